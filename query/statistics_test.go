package query_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

var calibrate = flag.Bool("calibrate", false, "simulate the long runs behind the table in docs/guarantees.md")

// A family draws path weights whose mean is 1.
type family struct {
	name string
	draw func(*rand.Rand) float64
}

func lognormal(sigma float64) family {
	return family{fmt.Sprint("lognormal ", sigma), func(r *rand.Rand) float64 { return math.Exp(sigma * (r.NormFloat64() - sigma/2)) }}
}

func pareto(alpha float64) family {
	return family{fmt.Sprint("Pareto ", alpha), func(r *rand.Rand) float64 { return math.Pow(1-r.Float64(), -1/alpha) * (alpha - 1) / alpha }}
}

func mostlyZero(p float64) family {
	return family{fmt.Sprint("nonzero ", p), func(r *rand.Rand) float64 { return r.ExpFloat64() / p * math.Floor(r.Float64()+p) }}
}

var (
	equal    = family{"equal", func(*rand.Rand) float64 { return 1 }}
	even     = family{"even", func(r *rand.Rand) float64 { return 0.5 + r.Float64() }}
	families = []family{even, mostlyZero(0.1), mostlyZero(0.01), lognormal(1), lognormal(1.5), lognormal(2), lognormal(3), pareto(3), pareto(2.2), pareto(1.5), pareto(1.2)}
)

// simulatedFile is a file whose count is 1, and whose certain bounds say nothing.
func simulatedFile() *pdd.File {
	return &pdd.File{
		Formula: &cnf.Formula{Type: cnf.WMC, Weights: map[cnf.Var]cnf.Weight{1: weight("1e-3000", "1")}},
		Status:  pdd.StatusSatisfiable, Upper: number.Integer(1 << 60), Streams: make([]pdd.Stream, 1),
		Audit: pdd.Audit{Scouted: true},
	}
}

// simulate goes on to the given number of samples, with the shares of method auto.
func simulate(s *pdd.Stream, f family, rng *rand.Rand, samples uint64) {
	for s.Samples < samples {
		ramp := float64(min(s.Samples+1, 1024)) / 1024
		s.Add(ramp*ramp, number.NewApprox(f.draw(rng), 0))
	}
	s.Closed = s.Sum
}

func simulatedReport(f family, samples uint64) *query.Report {
	file := simulatedFile()
	simulate(&file.Streams[0], f, rand.New(rand.NewPCG(1, 1)), samples)
	return must(query.Summarize(file, 0.99))
}

func valueOf(q query.Quantity) float64 {
	if q.Log10 == nil {
		return 0
	}
	return math.Pow(10, *q.Log10)
}

func TestPathMean(t *testing.T) {
	var first, second pdd.Stream
	first.Add(0, number.NewApprox(1000, 5000))
	if mean, relativeError := query.PathMean([]pdd.Stream{first}); !mean.IsZero() || relativeError >= 0 {
		t.Errorf("a pilot gives %v ± %v", mean, relativeError)
	}
	first.Add(1, number.NewApprox(2, 5000))
	if _, relativeError := query.PathMean([]pdd.Stream{first}); relativeError >= 0 {
		t.Errorf("one sample has an error of %v", relativeError)
	}
	for _, w := range []float64{0, 0, 14} {
		second.Add(1, number.NewApprox(w, 5000))
	}
	mean, relativeError := query.PathMean([]pdd.Stream{first, second})
	if want := math.Sqrt((4+16+16+100)/3.0/4) / 4; mean != number.NewApprox(4, 5000) || !near(relativeError, want) {
		t.Errorf("got %v ± %v, want 4·2^5000 ± %v", mean, relativeError, want)
	}
}

// At a confidence of 80% a bound that is too bold shows within few runs. The
// bound of estimate minus 0.84 errors, looked at as often, must fail the test.
func TestConfidentBoundHoldsUnderRepeatedLooks(t *testing.T) {
	const runs, confidence = 60, 0.8
	rng := rand.New(rand.NewPCG(2, 2))
	for _, f := range []family{even, mostlyZero(0.1), lognormal(1)} {
		overshot, naiveOvershot := 0, 0
		for range runs {
			file := simulatedFile()
			file.Streams = make([]pdd.Stream, 2)
			var highest, naiveHighest float64
			for look := range uint64(12) {
				simulate(&file.Streams[look%2], f, rng, 1+look*look)
				highest = max(highest, valueOf(must(query.Summarize(file, confidence)).ConfidentLowerBound.Quantity))
				if mean, relativeError := query.PathMean(file.Streams); relativeError >= 0 {
					naiveHighest = max(naiveHighest, mean.Float64()*(1-0.84*relativeError))
				}
			}
			overshot += count(highest > 1)
			naiveOvershot += count(naiveHighest > 1)
		}
		if allowed := int(runs * (1 - confidence)); overshot > allowed || naiveOvershot <= allowed {
			t.Errorf("%s: %d of %d runs overshot, and %d with the naive bound", f.name, overshot, runs, naiveOvershot)
		}
	}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func TestConfidentBoundClosesIn(t *testing.T) {
	for _, c := range []struct {
		family      family
		samples     uint64
		least, most float64
	}{
		{equal, 1, 0.002, 0.01}, // K samples cannot certify more than 0.01^(1/K)
		{equal, 7, 0.4, 1 / 1.9307},
		{even, 300, 0.9, 1},
		{lognormal(1), 500, 0.75, 1},
		{lognormal(2), 100000, 0.9, 1},
		{mostlyZero(0.01), 100000, 0.75, 1},
	} {
		if got := valueOf(simulatedReport(c.family, c.samples).ConfidentLowerBound.Quantity); got < c.least || got > c.most {
			t.Errorf("%s, %d samples: bound %v, want %v to %v", c.family.name, c.samples, got, c.least, c.most)
		}
	}
}

func TestUnsettledReportsSayWhy(t *testing.T) {
	for _, c := range []struct {
		family  family
		samples uint64
		note    string
	}{{equal, 1, "Too few"}, {equal, 150, "Too few"}, {equal, 300, ""}, {lognormal(4), 5000, "probably low"}} {
		report := simulatedReport(c.family, c.samples)
		if !strings.HasPrefix(report.Notes[len(report.Notes)-1], "No upper bound near the estimate") {
			t.Errorf("%s: the notes %q pass over the missing upper bound", c.family.name, report.Notes)
		}
		if report.Settled != (c.note == "") || report.Settled != (len(report.Notes) == 1) || !strings.Contains(report.Notes[0], c.note) {
			t.Errorf("%s, %d samples: settled %v, notes %q", c.family.name, c.samples, report.Settled, report.Notes)
		}
	}
}

type tally struct{ looks, settled, covered, close, closeSettled, runs, overshot int }

func (t *tally) look(report *query.Report) {
	estimate := valueOf(*report.Estimate)
	miss := math.Abs(estimate - 1)
	t.looks++
	t.settled += count(report.Settled)
	t.covered += count(report.Settled && miss <= 2**report.RelativeError*estimate)
	t.close += count(miss < 0.02)
	t.closeSettled += count(miss < 0.02 && report.Settled)
}

func (t tally) String() string {
	return fmt.Sprintf("settled %d/%d, of which within two errors %d; within 2%% %d, of which settled %d; bound overshot in %d/%d runs",
		t.settled, t.looks, t.covered, t.close, t.closeSettled, t.overshot, t.runs)
}

func TestSettledIsCalibrated(t *testing.T) {
	runs, looks := 15, []uint64{300, 5000}
	if *calibrate {
		runs, looks = 100, []uint64{100, 1000, 10000, 100000}
	}
	rng := rand.New(rand.NewPCG(3, 3))
	var all tally
	for _, f := range families {
		var own tally
		for range runs {
			file, overshot := simulatedFile(), false
			for _, samples := range looks {
				simulate(&file.Streams[0], f, rng, samples)
				report := must(query.Summarize(file, 0.99))
				overshot = overshot || valueOf(report.ConfidentLowerBound.Quantity) > 1
				own.look(report)
				all.look(report)
			}
			for _, t := range []*tally{&own, &all} {
				t.runs++
				t.overshot += count(overshot)
			}
		}
		t.Logf("%s: %v", f.name, own)
	}
	t.Logf("all: %v", all)
	if 10*all.covered < 9*all.settled || 3*all.closeSettled < 2*all.close || 100*all.overshot > all.runs {
		t.Error("poor calibration")
	}
}

func BenchmarkSummarize(b *testing.B) {
	file := simulatedFile()
	simulate(&file.Streams[0], lognormal(3), rand.New(rand.NewPCG(1, 1)), 1e6)
	for b.Loop() {
		must(query.Summarize(file, 0.99))
	}
}
