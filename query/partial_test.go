package query_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

func TestKnownLeavesMayHideAssumedVariables(t *testing.T) {
	// The running example, with all that lies under ¬x1 x2, and the part on x4 and x6, folded into leaves.
	formula, _ := runningExample()
	d := new(diagram.Diagram)
	x4 := d.AddKnown(number.Integer(2))
	x2 := d.AddDecision(diagram.Decision{Var: 2, Probability: 0.6, Child: [2]diagram.ID{
		d.AddConjunction(diagram.Conjunction{Free: []cnf.Var{3, 5}, Children: []diagram.ID{x4}}), d.AddKnown(number.Integer(12)),
	}})
	d.Root = d.AddDecision(diagram.Decision{Var: 1, Probability: 1.0 / 6, Child: [2]diagram.ID{
		x2, d.AddConjunction(diagram.Conjunction{Literals: []cnf.Lit{2, 5}, Free: []cnf.Var{3}, Children: []diagram.ID{x4}}),
	}})
	models := must(query.Prepare(&pdd.File{
		Formula: formula, Settings: pdd.Settings{KeepModels: true}, Reduction: identity(formula), Diagram: d,
		Status: pdd.StatusSatisfiable, Exact: true, Lower: number.Integer(24), Upper: number.Integer(24),
	}))
	for text, want := range map[string][2]string{
		"": {"24", "24"}, "1": {"4", "4"}, "2": {"16", "16"}, "-2 3": {"4", "4"}, "1 -5": {"0", "0"},
		"-5": {"4", "16"}, "4": {"0", "24"}, "1 4": {"0", "4"}, "-1 2 -3 -5": {"0", "4"},
	} {
		answer := must(models.Assume(must(models.ParseAssumptions(text)), 0.99))
		if got := [2]string{answer.LowerBound.Value, answer.UpperBound.Value}; got != want || answer.Exact != (want[0] == want[1]) {
			t.Errorf("assuming %q: bounds %v, exact %v; want %v", text, got, answer.Exact, want)
		}
	}
}

func TestResamplingFollowsTheImportanceWeights(t *testing.T) {
	file, coin := sampledFile(), randomCoin{rand.New(rand.NewPCG(5, 5))}
	for i := range 20000 {
		if addSample(file, 1, coin); i == 10 && !warnsOfUnsettled(file) {
			t.Error("marginals from 11 samples come with no warning")
		}
	}
	models := must(query.Prepare(file))
	if warnsOfUnsettled(file) {
		t.Error("20,000 samples have not settled")
	}
	sampler := must(models.Sampler(nil, 1))
	// The three models of the core weigh 3, 1 and 3.
	if effective := 49.0 / 19; sampler.Exact || sampler.EffectiveModels < effective-0.1 || sampler.EffectiveModels > effective+0.1 {
		t.Errorf("exact %v, %v effective models; want about %v", sampler.Exact, sampler.EffectiveModels, effective)
	}
	const draws = 10000
	var sampled [5]float64
	for range draws {
		for i, l := range sampler.Sample() {
			sampled[i] += float64(count(l > 0)) / draws
		}
	}
	marginals := must(models.Marginals(nil)).Marginals
	for i, want := range []float64{4.0 / 7, 6.0 / 7, 3.0 / 7, 0.2, 1} {
		if max(sampled[i], marginals[i].Probability) > want+0.02 || min(sampled[i], marginals[i].Probability) < want-0.02 {
			t.Errorf("x%d: sampled %v, marginal %v; want %v", i+1, sampled[i], marginals[i].Probability, want)
		}
	}
	answer := must(models.Assume([]cnf.Lit{-2}, 0.99))
	if bound, _ := rat(answer.ConfidentLowerBound.Value).Float64(); !answer.Settled || bound < 0.9 || bound > 1 {
		t.Errorf("settled %v, confident bound %v on a count of 1: %q", answer.Settled, bound, answer.Notes)
	}
}

func warnsOfUnsettled(file *pdd.File) bool {
	return strings.Contains(strings.Join(must(must(query.Prepare(file)).Marginals(nil)).Notes, " "), "not settled")
}

type randomCoin struct{ *rand.Rand }

func (c randomCoin) Flip(p float64) bool { return c.Float64() < p }
