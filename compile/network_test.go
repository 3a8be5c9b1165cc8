package compile_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"pkc/compile"
	"pkc/format/network"
	"pkc/format/network/networktest"
	"pkc/format/pdd"
	"pkc/query"
)

// compileNetwork returns the file as another process would load it.
func compileNetwork(t *testing.T, ctx context.Context, n *network.Network, settings pdd.Settings, o compile.Options) *pdd.File {
	t.Helper()
	file, err := compile.NewNetwork(n, settings, 1)
	if err != nil {
		t.Fatal(err)
	}
	var saved bytes.Buffer
	if err = errors.Join(compile.Run(ctx, file, o), pdd.Write(&saved, file)); err == nil {
		file, err = pdd.Read(&saved)
	}
	if err != nil || pdd.Verify(file) != nil || !file.Network.Equal(n) {
		t.Fatalf("%v, or the file is unsound or of another network: %+v", err, n)
	}
	return file
}

func checkSum(t *testing.T, report *query.Report, want *big.Float) {
	t.Helper()
	parse := func(q query.Quantity) *big.Float {
		value, _, _ := big.ParseFloat(q.Value, 10, 256, big.ToNearestEven)
		return value
	}
	if !report.Counted || report.CertainDigits < 9 || !networktest.Encloses(parse(report.LowerBound), parse(report.UpperBound), want) ||
		math.Abs(networktest.Ratio(parse(*report.Estimate), want)-1) > max(math.Pow(10, 1-float64(report.CertainDigits)), 1e-15) {
		t.Fatalf("got %+v, want %v", report, want)
	}
}

func checkMarginals(t *testing.T, got *query.Posteriors, total *big.Float, masses [][]*big.Float) {
	t.Helper()
	if total.Sign() == 0 != (len(got.Marginals) == 0) {
		t.Fatalf("%d marginals for a sum of %v", len(got.Marginals), total)
	}
	for v, m := range got.Marginals {
		for state, p := range m.States {
			want, isNever := networktest.Ratio(masses[v][state], total), masses[v][state].Sign() == 0
			if p.Certain == query.Never && !isNever || p.Certain == query.Always && want != 1 ||
				got.Exact && (math.Abs(p.Probability-want) > 1e-9 || isNever != (p.Certain == query.Never) || isNever != (p.Probability == 0)) {
				t.Fatalf("variable %d, state %d: got %+v, want %v", v, state, p, want)
			}
		}
	}
}

func TestNetworksAgreeWithBruteForce(t *testing.T) {
	searched := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n, options, memory := networktest.Random(rng, 7), compile.Options{Jobs: 1 + rng.IntN(2)}, int64(1<<20)
		// Past the digits of a float64 a search takes over. With no memory, its diagram answers the questions.
		if seed%3 == 0 {
			options.Digits, memory = 18, 0
		}
		file := compileNetwork(t, t.Context(), n, pdd.Settings{}, options)
		whole, _ := networktest.Sum(n, nil)
		report, _ := query.Summarize(file, 0.99)
		if checkSum(t, report, whole); report.CertainDigits < options.Digits {
			t.Fatalf("%d digits are certain", report.CertainDigits)
		}
		if file.Reduction == nil {
			memory = 1 << 20
		} else {
			searched++
		}
		asked, _ := query.PrepareNetwork(file, memory)
		observations := networktest.Observations(rng, n)
		total, masses := networktest.Sum(n, observations)
		conditional, err := asked.Assume(observations, 0.99)
		marginals, otherErr := asked.Marginals(observations)
		if err != nil || otherErr != nil || !marginals.Exact {
			t.Fatalf("%v, %v, or not exact, of %+v", err, otherErr, n)
		}
		checkSum(t, &conditional.Report, total)
		checkMarginals(t, marginals, total, masses)
		if p := conditional.Probability; (p == nil) != (whole.Sign() == 0) || p != nil && p.Log10 != nil && math.Abs(math.Pow(10, *p.Log10)-networktest.Ratio(total, whole)) > 1e-9 {
			t.Fatalf("the probability is %+v, want %v over %v", p, total, whole)
		}
		sampler, err := asked.Sampler(observations, seed)
		if errors.Is(err, query.ErrNoModels) != (total.Sign() == 0) {
			t.Fatalf("%v, for a sum of %v", err, total)
		} else if err != nil {
			continue
		}
		for states := range sampler.Samples(5) {
			for v, state := range states {
				if networktest.Ratio(masses[v][state], total) < 1e-9 {
					t.Fatalf("%v was drawn", states)
				}
			}
		}
	}
	if searched < 25 {
		t.Errorf("only %d networks were searched", searched)
	}
}

func TestANetworkThatIsOnlySampledStillHasBoundsAndExactMarginals(t *testing.T) {
	n := networktest.Grid(rand.New(rand.NewPCG(1, 1)), 4, 2)
	total, masses := networktest.Sum(n, nil)
	for _, settings := range []pdd.Settings{{ExactVars: new(0)}, {Method: pdd.MethodPaper, ExactVars: new(0)}} {
		file := compileNetwork(t, t.Context(), n, settings, compile.Options{Jobs: 1, Samples: 20})
		asked, _ := query.PrepareNetwork(file, 1<<20)
		marginals, err := asked.Marginals(nil)
		if err != nil || !marginals.Exact || file.HasItsDigits() || !networktest.Encloses(file.Lower.Float(), file.Upper.Ceiling().Float(), total) {
			t.Fatalf("%v, between %v and %v", err, file.Lower.Float(), file.Upper.Float())
		}
		checkMarginals(t, marginals, total, masses)
	}
}

func TestAnInterruptedNetworkIsResumedAndMerged(t *testing.T) {
	n := networktest.Grid(rand.New(rand.NewPCG(2, 2)), 3, 3)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	stopped, searched := compileNetwork(t, ended, n, pdd.Settings{}, compile.Options{}), compileNetwork(t, t.Context(), n, pdd.Settings{}, compile.Options{Digits: 20})
	want, _ := networktest.Sum(n, nil)
	if stopped.HasItsDigits() || !networktest.Encloses(stopped.Lower.Float(), stopped.Upper.Float(), want) {
		t.Fatalf("with no work the bounds are %v and %v", stopped.Lower.Float(), stopped.Upper.Float())
	}
	if err := compile.Run(t.Context(), stopped, compile.Options{}); err != nil || !stopped.HasItsDigits() || stopped.Reduction != nil {
		t.Fatalf("%v, or it was not eliminated", err)
	}
	if _, err := compile.Merge(stopped, searched); err != nil || !stopped.Exact || pdd.Verify(stopped) != nil {
		t.Fatalf("%v, or the merged file is not exact and sound", err)
	}
	observed := *n
	observed.Evidence = []network.Observation{{Variable: 1}}
	if _, err := compile.Merge(stopped, compileNetwork(t, t.Context(), &observed, pdd.Settings{}, compile.Options{})); !errors.Is(err, compile.ErrDifferentFormula) {
		t.Errorf("merging under other evidence: %v", err)
	}
}

func TestAWeightedFormulaIsEliminatedAndStopsAtItsDigits(t *testing.T) {
	n := networktest.Grid(rand.New(rand.NewPCG(3, 3)), 7, 6)
	want := compileNetwork(t, t.Context(), n, pdd.Settings{}, compile.Options{})
	file, _ := compile.New(n.Encode(), pdd.Settings{}, 1)
	if err := compile.Run(t.Context(), file, compile.Options{Jobs: 1, Digits: 9, Samples: 1 << 20}); err != nil || !file.HasItsDigits() || file.Exact {
		t.Fatalf("%v, with the bounds %v and %v", err, file.Lower.Float(), file.Upper.Float())
	}
	if file.Lower.Cmp(want.Upper) > 0 || file.Upper.Cmp(want.Lower) < 0 {
		t.Errorf("got %v, want %v", file.Lower.Float(), want.Lower.Float())
	}
}

func TestMiniBucketsBoundAWeightedCountFromAbove(t *testing.T) {
	n := networktest.Grid(rand.New(rand.NewPCG(4, 4)), 8, 4)
	want := compileNetwork(t, t.Context(), n, pdd.Settings{}, compile.Options{}).Lower.Log10()
	file, _ := compile.New(n.Encode(), pdd.Settings{ExactVars: new(0)}, 1)
	if err := compile.Run(t.Context(), file, compile.Options{Jobs: 1, Epsilon: 0.2, Samples: 1 << 20}); err != nil {
		t.Fatal(err)
	}
	report, _ := query.Summarize(file, 0.99)
	certain, atMost, atLeast := *report.UpperBound.Log10-want, *report.ConfidentUpperBound.Log10-want, *report.ConfidentLowerBound.Log10-want
	if certain > 2 || atMost < 0 || atMost >= certain || atLeast > 0 || report.Guarantee.Epsilon > 0.2 {
		t.Errorf("in decades, the bounds are %v and %v from the count, and certainly %v", atLeast, atMost, certain)
	}
}

// The golden network has been searched, so it pins the encoding too.
func TestTheGoldenNetworkLoadsAndAnswers(t *testing.T) {
	const path = "../testdata/golden/v2-network.pdd"
	file, err := pdd.Load(path)
	if err != nil || pdd.Verify(file) != nil || file.Reduction == nil || len(file.Network.Evidence) != 1 {
		t.Fatalf("%v, or the file is not whole", err)
	}
	total, masses := networktest.Sum(file.Network, nil)
	if got, _ := total.Float64(); math.Abs(got-0.57675) > 1e-15 {
		t.Errorf("the network sums to %v", got)
	}
	for _, memory := range []int64{0, 1 << 20} {
		asked, _ := query.PrepareNetwork(file, memory)
		marginals, err := asked.Marginals(nil)
		if err != nil || !marginals.Exact || marginals.Marginals[2].States[1].Name != "drizzle" {
			t.Fatalf("got %+v, %v", marginals, err)
		}
		checkMarginals(t, marginals, total, masses)
	}
}
