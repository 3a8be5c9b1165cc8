package compile_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
	"pkc/format/pdd"
	"pkc/query"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// weighed returns the models that fit some literals and do not weigh 0, with their signed weights.
func weighed(f *cnf.Formula, assumed []cnf.Lit) map[uint64]*big.Rat {
	models := map[uint64]*big.Rat{}
	for _, model := range cnftest.Models(f) {
		weight := big.NewRat(1, 1)
		if f.Multiplier != nil {
			weight.Set(f.Multiplier)
		}
		for _, v := range f.ShownVariables() {
			l := cnf.Lit(v) * cnf.Lit(2*int(model>>(v-1)&1)-1)
			if weight.Mul(weight, f.SignedWeight(l)); slices.Contains(assumed, -l) {
				weight.SetInt64(0)
			}
		}
		if weight.Sign() != 0 {
			models[model] = weight
		}
	}
	return models
}

func total(models map[uint64]*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for _, weight := range models {
		sum.Add(sum, weight)
	}
	return sum
}

// chances returns each model's probability.
func chances(models map[uint64]*big.Rat) map[uint64]float64 {
	shares, sum := map[uint64]float64{}, total(models)
	for model, weight := range models {
		shares[model], _ = new(big.Rat).Quo(weight, sum).Float64()
	}
	return shares
}

func marginalOf(shares map[uint64]float64, v cnf.Var) (sum float64) {
	for model, share := range shares {
		sum += share * float64(model>>(v-1)&1)
	}
	return sum
}

func bitsOf(model []cnf.Lit) (bits uint64) {
	for _, l := range model {
		if l > 0 {
			bits |= 1 << (l - 1)
		}
	}
	return bits
}

func listed(listing *query.Listing) (models []uint64) {
	for model := range listing.All {
		models = append(models, bitsOf(model))
	}
	slices.Sort(models)
	return models
}

func someFormula(rng *rand.Rand, trial int) *cnf.Formula {
	if trial%5 == 0 {
		return extended(rng, everyType[trial%4])
	}
	return cnftest.Random(rng, everyType[trial%4], 11)
}

// someLiterals returns up to three of distinct shown variables, and those in order.
func someLiterals(rng *rand.Rand, f *cnf.Formula) (literals []cnf.Lit, variables []cnf.Var) {
	shown := f.ShownVariables()
	for _, i := range rng.Perm(len(shown))[:min(rng.IntN(4), len(shown))] {
		literals, variables = append(literals, cnf.Lit(shown[i])*cnf.Lit(1-2*rng.IntN(2))), append(variables, shown[i])
	}
	slices.Sort(variables)
	return literals, variables
}

// small keeps a run from spending its time on clearing tables.
var small = compile.Options{Jobs: 1, Memory: 64 << 20}

func compiled(t testing.TB, f *cnf.Formula, settings pdd.Settings, samples uint64) *pdd.File {
	t.Helper()
	file, options := mustStart(t, f, settings, 1), small
	options.Samples = samples
	mustRun(t, file, options)
	return throughBytes(t, file)
}

// answering does what a caller does whose file lacks the diagram.
func answering(t testing.TB, file *pdd.File, samples uint64) *query.Models {
	t.Helper()
	models := must(query.Prepare(file))
	if _, err := models.List(nil); !errors.Is(err, query.ErrDiagramNotKept) {
		return models
	}
	file, options := compile.WithDiagram(file), small
	options.Samples = samples
	mustRun(t, file, options)
	return must(query.Prepare(throughBytes(t, file)))
}

// checkCount compares a report's digits, bounds and sign with the true count.
func checkCount(t *testing.T, report *query.Report, want *big.Rat) {
	t.Helper()
	parse := func(q query.Quantity) *big.Rat { return must(parseRat(q.Value)) }
	if parse(report.LowerBound).Cmp(want) > 0 || parse(report.UpperBound).Cmp(want) < 0 ||
		report.Exact && (parse(report.ConfidentLowerBound.Quantity).Cmp(want) > 0 || parse(report.ConfidentUpperBound.Quantity).Cmp(want) < 0) {
		t.Fatalf("%v is not within the bounds of %+v", want, report)
	}
	if !report.Exact {
		return
	}
	gap, allowed := new(big.Rat).Sub(parse(*report.Estimate), want), new(big.Rat).Mul(want, big.NewRat(1, 1e18))
	if gap.Abs(gap).Cmp(allowed.Abs(allowed)) > 0 {
		t.Fatalf("the count is %s, want %v", report.Estimate.Value, want)
	}
}

func parseRat(text string) (*big.Rat, error) {
	if r, ok := new(big.Rat).SetString(text); ok {
		return r, nil
	}
	return nil, fmt.Errorf("%q is no number", text)
}

// checkAnswers puts every question to a diagram that holds every model.
func checkAnswers(t *testing.T, models *query.Models, f *cnf.Formula, assumed []cnf.Lit) {
	t.Helper()
	want := weighed(f, assumed)
	answer := must(models.Assume(assumed, 0.99))
	checkCount(t, &answer.Report, total(want))
	if got := must(models.Fraction(assumed)); !answer.Exact || got.Cmp(total(want)) != 0 {
		t.Fatalf("under %v the fraction is %v (exact: %v), want %v: %+v", assumed, got, answer.Exact, total(want), f)
	}
	listing := must(models.List(assumed))
	if got := listed(listing); !listing.Complete || !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
		t.Fatalf("under %v the models are %b, want %v: %+v", assumed, got, want, f)
	}
	sampler, err := models.Sampler(assumed, 1)
	switch {
	case f.IsSigned():
		if _, refusal := models.Marginals(assumed); !errors.Is(err, query.ErrSigned) || !errors.Is(refusal, query.ErrSigned) {
			t.Fatalf("negative weights give %v and %v", err, refusal)
		}
		return
	case len(want) == 0 && errors.Is(err, query.ErrNoModels):
		return
	}
	for model := range must(sampler, err).Samples(70) {
		if want[bitsOf(model)] == nil || !sampler.Exact {
			t.Fatalf("under %v it drew %v: %+v", assumed, model, f)
		}
	}
	shares := chances(want)
	for _, m := range must(models.Marginals(assumed)).Marginals {
		share := marginalOf(shares, m.Variable)
		isConstant := !slices.ContainsFunc(listed(listing), func(model uint64) bool { return model>>(m.Variable-1)&1 == 1 != (share > 0.5) })
		if math.Abs(m.Probability-share) > 5*m.StandardError+1e-12 || (m.Certain != "") != (isConstant && m.StandardError == 0) {
			t.Fatalf("under %v: %+v, want %v: %+v", assumed, m, share, f)
		}
	}
}

func TestAnyFileAnswersAsBruteForceDoes(t *testing.T) {
	rng, undone, refused := rand.New(rand.NewPCG(14, 2)), 0, 0
	for trial := range 400 {
		f := someFormula(rng, trial)
		assumed, variables := someLiterals(rng, f)
		var settings pdd.Settings
		if trial%7 == 0 {
			settings.Method = pdd.MethodPaper
		}
		file := compiled(t, f, settings, 0)
		undone += len(file.Reduction.Definitions)
		models := answering(t, file, 0)
		checkAnswers(t, models, f, nil)

		_, err := models.List(assumed)
		if gone, ok := errors.AsType[*query.NotKeptError](err); ok && slices.Contains(file.Reduction.Defined, gone.Variables[0]) {
			settings.Keep, refused = pdd.NewVarSet(variables...), refused+1
			models = must(query.Prepare(compiled(t, f, settings, 0)))
		}
		checkAnswers(t, models, f, assumed)
	}
	if undone < 100 || refused < 5 {
		t.Errorf("only %d definitions and %d refusals were tried", undone, refused)
	}
}

func someWeights(rng *rand.Rand, f *cnf.Formula, variables []cnf.Var, areSigned bool) map[cnf.Var]cnf.Weight {
	draw := func(l cnf.Lit) *big.Rat {
		weight := big.NewRat(rng.Int64N(5)*int64(f.Weight(l).Sign()), 1+rng.Int64N(3))
		if areSigned && rng.IntN(2) == 0 {
			weight.Neg(weight)
		}
		return weight
	}
	weights := map[cnf.Var]cnf.Weight{}
	for _, v := range variables {
		weights[v] = cnf.Weight{Positive: draw(cnf.Lit(v)), Negative: draw(-cnf.Lit(v))}
	}
	return weights
}

func TestNewWeightsEqualBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 3))
	for trial := range 200 {
		f := someFormula(rng, trial)
		assumed, variables := someLiterals(rng, f)
		original := answering(t, compiled(t, f, pdd.Settings{Keep: pdd.NewVarSet(variables...)}, 0), 0)
		models, present := original, f
		for round := range 3 {
			weights := someWeights(rng, f, variables[min(round, len(variables)):], round == trial%3)
			models, present = must(models.Reweigh(weights)), must(present.WithWeights(weights))
			checkAnswers(t, models, present, assumed[:len(assumed)*round/2])
		}
		checkAnswers(t, original, f, assumed)
	}
}

func TestNewWeightsThatTheDiagramCannotBearAreRefused(t *testing.T) {
	weight := func(v cnf.Var, positive, negative int64) map[cnf.Var]cnf.Weight {
		return map[cnf.Var]cnf.Weight{v: {Positive: big.NewRat(positive, 1), Negative: big.NewRat(negative, 1)}}
	}
	// Variable 3 is the conjunction of 1 and 2.
	gate := &cnf.Formula{Type: cnf.WMC, Variables: 4, Literals: []cnf.Lit{-3, 1, 0, -3, 2, 0, 3, -1, -2, 0}, Weights: weight(4, 0, 1)}
	models := must(query.Prepare(compiled(t, gate, pdd.Settings{}, 0)))
	if _, err := models.Reweigh(weight(3, 2, 1)); !errors.Is(err, query.ErrModelsNotKept) {
		t.Errorf("a variable that is gone gives %v", err)
	}
	if _, err := models.Reweigh(weight(4, 1, 1)); !errors.Is(err, query.ErrWeightRaised) {
		t.Errorf("a weight that was 0 gives %v", err)
	}
	if got := must(must(models.Reweigh(weight(3, -2, -2))).Fraction(nil)); got.RatString() != "-8" {
		t.Errorf("equal weights on a variable that is gone give %v, want -8", got)
	}
	unfinished := must(query.Prepare(compiled(t, queens(9), samplingOnly(pdd.MethodAuto), 5)))
	if _, err := unfinished.Reweigh(weight(1, 2, 1)); !errors.Is(err, query.ErrUnfinished) {
		t.Errorf("an unfinished file gives %v", err)
	}
}

func TestSignedCountsEqualBruteForce(t *testing.T) {
	rng, negative, unfinished := rand.New(rand.NewPCG(14, 4)), 0, 0
	for trial := range 300 {
		f := someFormula(rng, trial)
		assumed, variables := someLiterals(rng, f)
		f = must(f.WithWeights(someWeights(rng, f, variables, true)))
		want, settings := total(weighed(f, nil)), pdd.Settings{}
		if trial%3 == 0 {
			settings.Method = pdd.MethodPaper
		}
		file := compiled(t, f, settings, 0)
		report := must(query.Summarize(file, 0.99))
		if checkCount(t, report, want); !report.Exact {
			t.Fatalf("no exact count of %+v", f)
		}
		if want.Sign() < 0 {
			negative++
		}
		if !f.IsSigned() {
			continue
		}
		checkAnswers(t, must(query.Prepare(file)), f, slices.DeleteFunc(assumed, func(l cnf.Lit) bool { return slices.Contains(file.Reduction.Defined, l.Var()) }))
		report = must(query.Summarize(compiled(t, f, samplingOnly(pdd.MethodPaper), 1), 0.99))
		if checkCount(t, report, want); !report.Exact {
			if unfinished++; report.Estimate != nil || report.Guarantee != nil {
				t.Fatalf("an unfinished signed count has an estimate: %+v", report)
			}
		}
	}
	if negative < 20 || unfinished < 20 {
		t.Errorf("only %d negative and %d unfinished counts were tried", negative, unfinished)
	}
}

// The terms are 10^100 times the count, far beyond the digits of any bound.
func TestASignedCountSurvivesCancellation(t *testing.T) {
	huge := must(parseRat("1e100"))
	f := must((&cnf.Formula{Type: cnf.MC, Variables: 2, Literals: []cnf.Lit{1, 2, 0}}).WithWeights(map[cnf.Var]cnf.Weight{
		1: {Positive: huge, Negative: new(big.Rat).Sub(big.NewRat(-1, 3), new(big.Rat).Add(huge, huge))},
	}))
	if got := must(query.Summarize(compiled(t, f, pdd.Settings{}, 0), 0.99)).Estimate.Value; got != "-0.33333333333333333333" {
		t.Errorf("the count is %s, want -1/3", got)
	}
}

func TestSamplesOfASimplifiedFormulaFollowTheWeights(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 5))
	var chiSquared, freedom float64
	for trial := 0; freedom < 3000; trial++ {
		f := someFormula(rng, trial)
		shares := chances(weighed(f, nil))
		file := compiled(t, f, pdd.Settings{}, 0)
		const draws = 10_000
		if len(file.Reduction.Definitions) == 0 || len(shares) < 2 || slices.Min(slices.Collect(maps.Values(shares))) < 10.0/draws {
			continue
		}
		seen := map[uint64]float64{}
		for model := range must(answering(t, file, 0).Sampler(nil, uint64(trial))).Samples(draws) {
			seen[bitsOf(model)]++
		}
		for model, share := range shares {
			chiSquared += math.Pow(seen[model]-draws*share, 2) / (draws * share)
		}
		freedom += float64(len(shares) - 1)
	}
	if math.Abs(chiSquared-freedom) > 4*math.Sqrt(2*freedom) {
		t.Errorf("chi-squared is %.0f with %.0f degrees of freedom", chiSquared, freedom)
	}
}

// gatedQueens has a free variable, and gates over it and the squares, which simplification removes.
func gatedQueens() *cnf.Formula {
	f := queens(7)
	f.Variables++
	for _, input := range []cnf.Lit{2, 11, 20, 33, 50} {
		f.Variables++
		output, other := cnf.Lit(f.Variables), input/2+1
		f.Literals = append(f.Literals, output, -input, 0, output, -other, 0, -output, input, other, 0)
	}
	return f
}

func TestUnfinishedFilesGiveModelsAndHonestErrors(t *testing.T) {
	f := gatedQueens()
	var within, estimates int
	for seed, assumed := range [][]cnf.Lit{nil, {50}, {-50, -1}, {-25}} {
		want := weighed(f, assumed)
		file, options := mustStart(t, f, samplingOnly(pdd.MethodAuto), uint64(seed)), small
		options.Samples = 3
		mustRun(t, file, options)
		if _, err := must(query.Prepare(file)).Assume([]cnf.Lit{1}, 0.99); !errors.Is(err, query.ErrDiagramNotKept) || len(file.Reduction.Definitions) == 0 {
			t.Fatalf("a file without models gives %v, and has %d definitions", err, len(file.Reduction.Definitions))
		}
		// The paper's method never finishes with so few samples, and works on the core that it is given.
		if seed%2 == 0 {
			file.Settings.Method = pdd.MethodPaper
		}
		models := answering(t, file, 40)
		listing := must(models.List(assumed))
		got := listed(listing)
		for model := range must(models.Sampler(assumed, 1)).Samples(100) {
			got = append(got, bitsOf(model))
		}
		if some := got[:len(got)-100]; listing.Complete || len(some) == 0 || len(slices.Compact(slices.Clone(some))) < len(some) ||
			slices.ContainsFunc(got, func(model uint64) bool { return want[model] == nil }) {
			t.Fatalf("under %v the models are %x (complete: %v)", assumed, got, listing.Complete)
		}
		shares := chances(want)
		for _, m := range must(models.Marginals(assumed)).Marginals {
			gap := math.Abs(m.Probability - marginalOf(shares, m.Variable))
			if m.StandardError == 0 && gap > 1e-12 || m.StandardError > 0.3 {
				t.Errorf("under %v: %+v is off by %v", assumed, m, gap)
			}
			if m.StandardError > 0 {
				if estimates++; gap <= 2*m.StandardError {
					within++
				}
			}
		}
	}
	if estimates < 150 || 10*within < 9*estimates {
		t.Errorf("%d of %d estimates are within two errors", within, estimates)
	}
}

func TestALargeDiagramIsSpelledOutAfterItsCount(t *testing.T) {
	file := compiled(t, queens(11), pdd.Settings{}, 0)
	if _, err := must(query.Prepare(file)).Sampler(nil, 1); !errors.Is(err, query.ErrDiagramNotKept) {
		t.Fatalf("a default file of this size gives %v", err)
	}
	if file.Progress == nil {
		t.Error("the order of the count is not saved")
	}
	listing := must(answering(t, file, 0).List(nil))
	var count float64
	for range listing.All {
		count++
	}
	if !listing.Complete || count != queensCounts[11] || file.Settings.KeepDiagram {
		t.Errorf("%v models (complete: %v), and the file has %+v", count, listing.Complete, file.Settings)
	}
}

// Quantum circuits weigh 1 and -1. By magnitudes alone, simplification could remove any such variable.
func TestSignsAloneKeepAVariable(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 7))
	for trial := range 100 {
		f, signs := cnftest.Random(rng, everyType[trial%2*2], 11), map[cnf.Var]cnf.Weight{}
		for _, v := range f.ShownVariables() {
			signs[v] = cnf.Weight{Positive: big.NewRat(1-2*rng.Int64N(2), 1), Negative: big.NewRat(1-2*rng.Int64N(2), 1)}
		}
		f = must(f.WithWeights(signs))
		checkAnswers(t, answering(t, compiled(t, f, pdd.Settings{}, 0), 0), f, nil)
	}
}
