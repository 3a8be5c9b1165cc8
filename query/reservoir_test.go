package query_test

import (
	"math"
	"slices"
	"testing"

	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

// sampledFile returns a file in which nothing is compiled. Its formula has x1
// or x2 as its core, x3 as an alias of ¬x1, x4 free and x5 forced.
func sampledFile() *pdd.File {
	formula := &cnf.Formula{Variables: 5, Type: cnf.WMC, Literals: []cnf.Lit{1, 2, 0, 1, 3, 0, -1, -3, 0, 5, 0},
		Weights: map[cnf.Var]cnf.Weight{2: weight("3", "1"), 4: weight("0.2", "0.8")}}
	core := &cnf.Formula{Variables: 2, Type: cnf.WMC, Literals: []cnf.Lit{1, 2, 0}, Weights: map[cnf.Var]cnf.Weight{2: weight("3", "1")}}
	d := new(diagram.Diagram)
	d.Root = d.AddUnknown(number.Integer(8))
	return &pdd.File{
		Audit:   pdd.Audit{Scouted: true},
		Formula: formula, Settings: pdd.Settings{KeepModels: true}, Status: pdd.StatusSatisfiable, Diagram: d, Upper: number.Integer(8),
		Reduction: &pdd.Reduction{Core: core, Origin: []cnf.Var{1, 2}, Aliases: []pdd.Alias{{Var: 3, Core: -1}}, Free: []cnf.Var{4}, Forced: []cnf.Lit{5}},
		Streams:   make([]pdd.Stream, 1),
	}
}

// addSample draws a model of sampledFile's formula from a poor proposal.
func addSample(file *pdd.File, share float64, coin query.Coin) {
	values, pathWeight := byte(0b10110), 3/0.7
	if coin.Flip(0.3) {
		if values, pathWeight = 0b10001, 1/0.3/0.6; coin.Flip(0.4) {
			values, pathWeight = 0b10011, 3/0.3/0.4
		}
	}
	stream := &file.Streams[0]
	stream.Add(share, number.NewApprox(pathWeight, 0))
	stream.Closed = stream.Sum
	file.Reservoir.Models = append(file.Reservoir.Models, pdd.Model{Weight: number.NewApprox(share*pathWeight, 0), Values: []byte{values}})
}

// overPriorities returns the mean of a measure over the uniform draws that
// decide which of three models a reservoir of two drops. In the draw u of the
// dropped one the integrand is at most quadratic between the points where the
// threshold passes another's weight, so Gauss's two-point rule is exact.
func overPriorities(models []pdd.Model, measure func(pdd.Reservoir) float64) (mean float64) {
	for dropped := range models {
		own := models[dropped].Weight.Float64()
		cuts := []float64{0}
		for _, model := range models {
			cuts = append(cuts, min(1, own/model.Weight.Float64()))
		}
		slices.Sort(cuts)
		for point := range 2 * (len(cuts) - 1) {
			from, width := cuts[point/2], cuts[point/2+1]-cuts[point/2]
			draw := from + width*(0.5+(float64(point%2)-0.5)/math.Sqrt(3))
			probability, threshold := width/2, own/draw
			reservoir := pdd.Reservoir{Models: slices.Clone(models)}
			for j, model := range models {
				priority := threshold
				if j != dropped {
					probability *= min(1, model.Weight.Float64()/threshold)
					priority = 2 * max(threshold, model.Weight.Float64())
				}
				reservoir.Models[j].Priority = number.NewApprox(priority, 0)
			}
			reservoir.Trim(2)
			mean += probability * measure(reservoir)
		}
	}
	return mean
}

func TestEstimateUnderAssumptionsIsUnbiased(t *testing.T) {
	meanEstimate := func(assumptions []cnf.Lit, useThreshold bool) float64 {
		return expectation(func(coin query.Coin) float64 {
			file := sampledFile()
			for _, share := range []float64{0.25, 0.5, 1} {
				addSample(file, share, coin)
			}
			return overPriorities(file.Reservoir.Models, func(reservoir pdd.Reservoir) float64 {
				if file.Reservoir = reservoir; !useThreshold {
					file.Reservoir.Threshold = number.Approx{}
				}
				return valueOf(*must(must(query.Prepare(file)).Assume(assumptions, 0.99)).Estimate)
			})
		})
	}
	for _, assumptions := range [][]cnf.Lit{{}, {1}, {-2}, {3, 2}, {-3, 4, 5}, {-4}, {-1, -2}, {1, 3}} {
		want, _ := cnftest.Count(sampledFile().Formula, assumptions...).Float64()
		if got := meanEstimate(assumptions, true); !near(got, want) {
			t.Errorf("assuming %v: mean %v, want %v", assumptions, got, want)
		}
	}
	if got := meanEstimate([]cnf.Lit{1}, false); math.Abs(got-4) < 0.1 {
		t.Errorf("ignoring the threshold goes unnoticed: mean %v", got)
	}
}
