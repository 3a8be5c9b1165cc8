package query_test

import (
	"context"
	"errors"
	"fmt"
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

func compiled(formula *cnf.Formula, settings pdd.Settings, samples uint64) *pdd.File {
	file := must(compile.New(formula, settings, 1))
	if err := compile.Run(context.Background(), file, compile.Options{Samples: samples, Jobs: 1}); err != nil {
		panic(err)
	}
	return file
}

var (
	keepModels   = pdd.Settings{KeepModels: true}
	samplingOnly = pdd.Settings{KeepModels: true, ExactVars: new(0)}
)

// A question is a set of assumptions about a small formula.
type question struct {
	*testing.T
	formula     *cnf.Formula
	shown       []cnf.Lit
	models      *query.Models
	assumptions []cnf.Lit
	mustBeExact bool
}

func (q question) count(more ...cnf.Lit) *big.Rat {
	return cnftest.Count(q.formula, slices.Concat(q.assumptions, more)...)
}

func (q question) fail(format string, arguments ...any) {
	q.Helper()
	q.Fatalf("%s\nassuming %v of %+v", fmt.Sprintf(format, arguments...), q.assumptions, q.formula)
}

func ratio(a, b *big.Rat) float64 {
	quotient, _ := new(big.Rat).Quo(a, b).Float64()
	return quotient
}

func TestQueriesAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	estimates := 0
	for i := range 800 {
		q := question{T: t, formula: cnftest.Random(rng, []cnf.Type{cnf.MC, cnf.WMC, cnf.PMC, cnf.PWMC}[i%4], 10)}
		for v := range q.formula.Variables {
			if q.formula.IsShown(cnf.Var(v + 1)) {
				q.shown = append(q.shown, cnf.Lit(v+1))
			}
		}
		settings, samples := samplingOnly, 1+rng.Uint64N(4)
		switch i / 4 % 4 {
		case 0:
			settings, samples, q.mustBeExact = keepModels, 1000, true
		case 1:
			settings.Method = pdd.MethodPaper
		case 2:
			settings.Method, settings.ExactVars = pdd.MethodPaper, new(3)
		}
		q.models = must(query.Prepare(compiled(q.formula, settings, samples)))
		for range min(4, len(q.shown)) + 1 {
			estimates += count(!q.checkCount())
			q.checkMarginals()
			q.checkSamples()
			if len(q.shown) > 0 {
				q.assumptions = append(q.assumptions, q.shown[rng.IntN(len(q.shown))]*cnf.Lit(1-2*rng.IntN(2)))
			}
		}
	}
	if estimates < 100 {
		t.Errorf("only %d answers came from partial diagrams", estimates)
	}
}

func (q question) checkCount() (exact bool) {
	answer, want := must(q.models.Assume(q.assumptions, 0.99)), q.count()
	lower, confident, upper := rat(answer.LowerBound.Value), rat(answer.ConfidentLowerBound.Value), rat(answer.UpperBound.Value)
	if lower.Cmp(want) > 0 || upper.Cmp(want) < 0 || confident.Cmp(lower) < 0 || confident.Cmp(upper) > 0 {
		q.fail("bounds %v, %v and %v on %v", lower, confident, upper, want)
	}
	unweighted := *q.formula
	unweighted.Weights = nil
	satisfiable := cnftest.Count(&unweighted, q.assumptions...).Sign() > 0
	if answer.Status != pdd.StatusUnknown && satisfiable != (answer.Status == pdd.StatusSatisfiable) {
		q.fail("status %s", answer.Status)
	}
	if q.mustBeExact && !answer.Exact {
		q.fail("not exact")
	}
	if answer.Exact {
		got := rat(answer.Estimate.Value)
		if got.Cmp(want) != 0 && (!q.formula.Type.Weighted() || want.Sign() == 0 || ratio(got, want) != 1) {
			q.fail("count %v, want %v", got, want)
		}
	}
	if all := cnftest.Count(q.formula); answer.ProbabilityExact {
		if all.Sign() == 0 || !near(ratio(rat(answer.Probability.Value), big.NewRat(1, 1)), ratio(want, all)) {
			q.fail("probability %s, want %v over %v", answer.Probability.Value, want, all)
		}
	} else if q.mustBeExact && all.Sign() > 0 {
		q.fail("no exact probability")
	}
	return answer.Exact
}

func (q question) checkMarginals() {
	result, err := q.models.Marginals(q.assumptions)
	all := q.count()
	switch {
	case errors.Is(err, query.ErrNoSamples) && !q.mustBeExact:
		return
	case err != nil || q.mustBeExact && !result.Exact:
		q.fail("marginals %+v: %v", result, err)
	case all.Sign() == 0 && len(result.Marginals) > 0, all.Sign() > 0 && len(result.Marginals) != len(q.shown):
		q.fail("%d marginals with a count of %v", len(result.Marginals), all)
	}
	for i, marginal := range result.Marginals {
		positive := q.count(q.shown[i])
		var certain query.Certainty
		if positive.Sign() == 0 {
			certain = query.Never
		} else if positive.Cmp(all) == 0 {
			certain = query.Always
		}
		wrongMark := marginal.Certain != certain && (result.Exact || marginal.Certain != "")
		wrongValue := (result.Exact || certain != "") && !near(marginal.Probability, ratio(positive, all))
		if wrongMark || wrongValue || marginal.Variable != q.shown[i].Var() {
			q.fail("marginal %+v, want %v over %v", marginal, positive, all)
		}
	}
}

func (q question) checkSamples() {
	sampler, err := q.models.Sampler(q.assumptions, 1)
	if errors.Is(err, query.ErrNoSamples) && !q.mustBeExact || errors.Is(err, query.ErrNoModels) && q.count().Sign() == 0 {
		return
	}
	if err != nil || q.mustBeExact && !sampler.Exact || !sampler.Exact && (sampler.EffectiveModels < 0.999 || len(sampler.Notes) == 0) {
		q.fail("sampler %+v: %v", sampler, err)
	}
	for range 3 {
		model := sampler.Sample()
		if q.count(model...).Sign() == 0 || !slices.EqualFunc(model, q.shown, func(a, b cnf.Lit) bool { return a.Var() == b.Var() }) {
			q.fail("%v is no model", model)
		}
	}
}

// chiSquare returns how many standard deviations Pearson's statistic of a
// sampler's output lies above its mean.
func chiSquare(sampler *query.Sampler, formula *cnf.Formula, assumptions []cnf.Lit, draws float64) float64 {
	seen := map[string]float64{}
	models := map[string][]cnf.Lit{}
	for range int(draws) {
		model := sampler.Sample()
		key := fmt.Sprint(model)
		seen[key]++
		models[key] = model
	}
	// Written so, the sum also covers the models that never came up.
	statistic, all := -draws, cnftest.Count(formula, assumptions...)
	for key, times := range seen {
		statistic += times * times / (draws * ratio(cnftest.Count(formula, models[key]...), all))
	}
	freedom := float64(len(seen) - 1)
	return (statistic - freedom) / math.Sqrt(2*freedom)
}

func TestSamplerFollowsTheWeights(t *testing.T) {
	plain, _ := runningExample()
	plain.Variables = 8 // x7 is free, and x8 an alias
	plain.AddClause(8, 3)
	plain.AddClause(-8, -3)
	projected := weighted(plain)
	projected.Type, projected.Shown = cnf.PWMC, []cnf.Var{1, 4, 5, 7, 8}
	for _, formula := range []*cnf.Formula{plain, weighted(plain), projected} {
		models := must(query.Prepare(compiled(formula, keepModels, 1000)))
		for _, assumptions := range [][]cnf.Lit{nil, {-8, 4}} {
			if excess := chiSquare(must(models.Sampler(assumptions, 7)), formula, assumptions, 10000); math.Abs(excess) > 3.5 {
				t.Errorf("%s assuming %v: %.1f standard deviations out", formula.Type, assumptions, excess)
			}
		}
	}
	uniform := must(must(query.Prepare(compiled(plain, keepModels, 1000))).Sampler(nil, 7))
	if excess := chiSquare(uniform, weighted(plain), nil, 10000); excess < 10 {
		t.Errorf("the wrong distribution passes, at %.1f standard deviations", excess)
	}
}

func TestQueriesNeedKeptModels(t *testing.T) {
	formula, _ := runningExample()
	if _, err := must(query.Prepare(must(compile.New(formula, pdd.Settings{}, 1)))).Marginals(nil); !errors.Is(err, query.ErrModelsNotKept) {
		t.Errorf("got %v", err)
	}
	unstarted := must(query.Prepare(must(compile.New(formula, keepModels, 1))))
	if answer := must(unstarted.Assume([]cnf.Lit{1}, 0.99)); answer.Estimate != nil || answer.UpperBound.Value != "32" {
		t.Errorf("before any run: %+v", answer)
	}
	formula.AddClause()
	models := must(query.Prepare(compiled(formula, pdd.Settings{}, 10)))
	if answer := must(models.Assume([]cnf.Lit{1}, 0.99)); !answer.Exact || answer.Estimate.Value != "0" || answer.Probability != nil {
		t.Errorf("unsatisfiable: %+v", answer)
	}
}
