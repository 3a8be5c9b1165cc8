package query

import (
	"math"
	"math/rand/v2"
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

func payoff(grains, value float64, doubt side, caution float64) float64 {
	return boundedBin{low: math.Log2(grains), high: math.Log2(grains)}.wagerAgainst(value, doubt).payoff(caution)
}

// Among all laws with a given mean and variance, one on two points pays most.
func TestNoLawWithinItsGrainGainsFromABet(t *testing.T) {
	best := 0.0
	for logMu := -12.0; logMu < 14; logMu += 0.7 {
		mu := math.Exp2(logMu)
		for below := mu; below > mu/1e4; below *= 0.9 {
			above := mu / below // so that the variance is mu
			for i, caution := range []float64{1, 1, 3, 3, 100, 100} {
				pays := func(y float64) float64 { return payoff(y, logMu, side(i%2), caution) }
				mean := (above*pays(mu-below) + below*pays(mu+above)) / (above + below)
				if best = max(best, mean); mean > 1+1e-9 {
					t.Fatalf("at a mean of %v, draws %v below and %v above it pay %v", mu, below, above, mean)
				}
			}
		}
	}
	if best < 0.999 {
		t.Errorf("the best law pays only %v, so the bets give evidence away", best)
	}
}

// Bisection finds the bounds only if a value that is farther from the draws is refuted sooner.
func TestPayoffsAreMonotoneInTheValue(t *testing.T) {
	for _, y := range []float64{0, 1e-6, 0.3, 1, 2, 7, 100, 1e5} {
		for _, caution := range []float64{1, 1.6, 50} {
			for value := -20.0; value < 80; value += 0.05 {
				growth := func(doubt side) float64 {
					return (payoff(y, value+0.05, doubt, caution) + 1) / (payoff(y, value, doubt, caution) + 1)
				}
				if growth(countIsLower) < 1-1e-12 || growth(countIsHigher) > 1+1e-12 {
					t.Fatalf("a draw of %v, at 2^%v with caution %v", y, value, caution)
				}
			}
		}
	}
}

func newBoundedFile() *pdd.File {
	return &pdd.File{Formula: &cnf.Formula{Type: cnf.MC}, Status: pdd.StatusSatisfiable, Upper: number.Integer(1).Shift(200), Streams: []pdd.Stream{{}}}
}

// addBounded adds a draw, in grains of 2^100.
func addBounded(s *pdd.Stream, grains float64, isSample bool) {
	weight := number.NewApprox(grains, 100)
	if s.Bounded.Add(number.NewApprox(1, 100), weight, isSample); isSample {
		s.Add(1, weight)
		s.Closed = s.Sum
	} else {
		s.Bounded.Draws++
	}
}

func TestConfidentBoundsHoldAtEveryLook(t *testing.T) {
	const runs, confidence = 100, 0.8
	for name, law := range map[string]struct {
		mean float64
		draw func(*rand.Rand) float64
	}{
		"rare hits":     {0.05, func(rng *rand.Rand) float64 { return math.Floor(rng.Float64() + 0.05) }},
		"a cell of all": {4, func(rng *rand.Rand) float64 { return 5 * math.Floor(rng.Float64()+0.8) }},
		"no spread":     {1.5, func(*rand.Rand) float64 { return 1.5 }},
		"a rare flood":  {4, func(rng *rand.Rand) float64 { return 3.6 + 10.4*math.Floor(rng.Float64()+1.0/26) }},
	} {
		var tooHigh, tooLow, close int
		for seed := range uint64(runs) {
			rng, f := rand.New(rand.NewPCG(seed, 1)), newBoundedFile()
			lowest, highest, count := math.Inf(1), 0.0, math.Ldexp(law.mean, 100)
			var band Band
			for draws, next := 1, 1; draws <= 1024; draws++ {
				if addBounded(&f.Streams[0], law.draw(rng), seed%2 == 0); draws == next {
					band, next = ConfidentBand(f, confidence), 4*next
					lowest, highest = min(lowest, band.Upper.Float64()), max(highest, band.Lower.Float64())
				}
			}
			if highest > count {
				tooHigh++
			}
			if lowest < count {
				tooLow++
			}
			if math.Log(band.Upper.Div(band.Lower).Float64()) < 0.02+8/math.Sqrt(1024*law.mean) {
				close++
			}
		}
		if most := int(runs * (1 - confidence)); tooHigh > most || tooLow > most || close < runs*9/10 {
			t.Errorf("%s: of %d runs, %d had a lower bound too high, %d an upper one too low, and %d closed in", name, runs, tooHigh, tooLow, close)
		}
	}
}

func TestADrawThatIsASampleIsBetOnOnce(t *testing.T) {
	asSamples, apart := newBoundedFile(), newBoundedFile()
	for _, grains := range []float64{3, 0, 5, 4, 6, 4, 2} {
		addBounded(&asSamples.Streams[0], grains, true)
		addBounded(&apart.Streams[0], grains, false)
	}
	if got, want := ConfidentBand(asSamples, 0.9), ConfidentBand(apart, 0.9); got.Lower != want.Lower || got.Upper != want.Upper || got.Guarantee == nil || want.Guarantee != nil {
		t.Errorf("as samples they give %+v, and apart %+v", got, want)
	}
	apart.Streams[0].Bounded.Cut = 1
	if whole, cut := ConfidentBand(asSamples, 0.9), ConfidentBand(apart, 0.9); cut.Lower.Cmp(whole.Lower) >= 0 || cut.Upper.Cmp(whole.Upper) <= 0 {
		t.Errorf("with a draw cut off the band is %+v, and without %+v", cut, whole)
	}
}

func TestAnEstimateOutsideTheBandIsNotSettled(t *testing.T) {
	for _, test := range []struct {
		sample    float64
		isSettled bool
	}{{4, true}, {6, false}, {2.5, false}} {
		f := newBoundedFile()
		s := &f.Streams[0]
		for i := range 400 {
			s.Add(1, number.NewApprox(test.sample+float64(i%3-1)/10, 100))
			addBounded(s, float64(2+i%5), false)
		}
		s.Closed, f.Audit.Scouted = s.Sum, true
		report, err := Summarize(f, 0.99)
		if err != nil || report.Settled != test.isSettled {
			t.Fatalf("samples of %v beside cells of 4: %v, %+v", test.sample, err, report)
		}
		estimate, lower, upper := *report.Estimate.Log10, *report.ConfidentLowerBound.Log10, *report.ConfidentUpperBound.Log10
		if want := math.Pow(10, max(upper-estimate, estimate-lower)) - 1; math.Abs(report.Guarantee.Epsilon-want) > 1e-4 || report.Guarantee.Delta != 0.02 {
			t.Errorf("the guarantee is %+v, want %v and 0.02", report.Guarantee, want)
		}
	}
}
