package bucket

import (
	"math"
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/work"
)

func TestMessagesBoundTheCountAndMeetItWhenExact(t *testing.T) {
	rng, exact := rand.New(rand.NewPCG(1, 1)), 0
	for round := range 60 {
		f := counttest.HardFormula(rng, counttest.Types[round%2], 14+rng.IntN(20))
		count, _ := counttest.Count(f).Float64()
		network := NewNetwork(problem.New(f), 10_000)
		for _, limit := range []float64{8, 1 << 6, 1 << 16} {
			m := network.Eliminate(limit, math.MaxInt, work.NewMeter())
			bound := math.Exp(m.logBound)
			if bound < count*(1-1e-9) || m.IsExact() && !counttest.IsClose(bound, count) {
				t.Fatalf("tables of %v give %v (exact: %v) for a count of %v, in %+v", limit, bound, m.IsExact(), count, f)
			}
			if m.IsExact() && count > 0 {
				exact++
			}
		}
	}
	if exact < 5 {
		t.Errorf("only %d eliminations were exact", exact)
	}
}

func TestEliminationKeepsToItsRoomAndStopsOnAnInterrupt(t *testing.T) {
	network, meter := NewNetwork(problem.New(counttest.HardFormula(rand.New(rand.NewPCG(2, 2)), counttest.Types[0], 40)), 10_000), work.NewMeter()
	entries := network.Eliminate(1<<10, math.MaxInt, meter).Entries
	if network.Eliminate(1<<10, entries, meter) == nil || network.Eliminate(1<<10, entries/2, meter) != nil {
		t.Errorf("%d entries do not fit in as many, or fit in half", entries)
	}
	if meter.Interrupt.Store(true); network.Eliminate(1<<10, entries, meter) != nil {
		t.Error("an interrupt was not noticed")
	}
}

func TestResamplingGivesEachMemberItsExpectedCopies(t *testing.T) {
	for _, weights := range [][]float64{{1, 1, 1}, {5, 0, 0, 0}, {0.3, 2.9, 0, 0.45, 1.1}, {1e-9, 1, 1e-3, 0.7, 0.2, 0.6}} {
		copies, total := make([]float64, len(weights)), 0.0
		counttest.Enumerate(t, 1000, func(source counttest.Flipper, chance *float64) {
			p := &Population{flip: source}
			for i, weight := range weights {
				p.states, p.logWeights = append(p.states, []uint8{uint8(i)}), append(p.logWeights, math.Log(weight))
			}
			total = math.Exp(logSum(p.logWeights, 1))
			p.resample(0, math.Log(total), work.NewMeter())
			for _, states := range p.states {
				copies[states[0]] += *chance
			}
		})
		for i, weight := range weights {
			if want := float64(len(weights)) * weight / total; math.Abs(copies[i]-want) > 1e-12 {
				t.Errorf("%v: member %d gets %v copies, want %v", weights, i, copies[i], want)
			}
		}
	}
}

// Too many members to enumerate are needed before a whole draw resamples.
func TestAResampledPopulationMeetsTheCount(t *testing.T) {
	rng, tried := rand.New(rand.NewPCG(3, 3)), 0
	for round := range 24 {
		f := counttest.HardFormula(rng, counttest.Types[round%2], 30)
		count, _ := counttest.Count(f).Float64()
		meter, flip := work.NewMeter(), counttest.Seeded(uint64(round))
		m := NewNetwork(problem.New(f), 10_000).Eliminate(1<<7, math.MaxInt, meter)
		// A loose bound means weights too uneven for a short test.
		if math.Exp(m.logBound) > 3000*count || m.IsExact() {
			continue
		}
		const draws = 1500
		var p Population
		var sum, squares float64
		for range draws {
			ratio := p.Draw(m, 16, flip, nil, meter).Float64() / count
			sum, squares = sum+ratio, squares+ratio*ratio
		}
		mean := sum / draws
		if tried++; math.Abs(mean-1) > 4*math.Sqrt((squares/draws-mean*mean)/draws) {
			t.Errorf("formula %d: the mean is %v of the count", round, mean)
		}
	}
	if tried < 3 {
		t.Errorf("only %d formulas were tried", tried)
	}
}
