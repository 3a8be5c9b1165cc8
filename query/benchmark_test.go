package query_test

import (
	"math/big"
	"testing"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

// ladder returns a file whose full diagram has about 100,000 decisions: it holds
// the assignments to 2,500 variables whose true ones number a multiple of 40.
func ladder() *pdd.File {
	const variables, width = 2500, 40
	d := new(diagram.Diagram)
	below := make([]diagram.ID, width)
	below[0] = d.AddConjunction(diagram.Conjunction{})
	for i := 1; i < width; i++ {
		below[i] = d.AddKnown(number.Count{})
	}
	for v := range variables {
		level := make([]diagram.ID, width)
		for i := range level {
			level[i] = d.AddDecision(diagram.Decision{Var: cnf.Var(v + 1), Probability: 0.5, Child: [2]diagram.ID{below[i], below[(i+1)%width]}})
		}
		below = level
	}
	d.Root = below[0]
	formula := &cnf.Formula{Variables: variables, Type: cnf.MC}
	count, _ := query.ExactCount(d, formula)
	return &pdd.File{Formula: formula, Settings: pdd.Settings{KeepModels: true}, Reduction: identity(formula), Diagram: d,
		Status: pdd.StatusSatisfiable, Exact: true, Lower: count, Upper: count}
}

func BenchmarkQueries(b *testing.B) {
	file := ladder()
	models := must(query.Prepare(file))
	weights := map[cnf.Var]cnf.Weight{}
	for v := range cnf.Var(file.Formula.Variables) {
		weights[v+1] = cnf.Weight{Positive: big.NewRat(int64(v+1), 3000), Negative: big.NewRat(2, 7)}
	}
	weighted := must(models.Reweigh(weights))
	for _, c := range []struct {
		name string
		ask  func()
	}{
		{"Count", func() { query.ExactCount(file.Diagram, file.Formula) }},
		{"DiagramEstimate", func() { query.DiagramEstimate(file.Diagram, file.Formula) }},
		{"Prepare", func() { must(query.Prepare(file)) }},
		{"Assume", func() { must(models.Assume([]cnf.Lit{1250, -2000}, 0.99)) }},
		{"WeightedAssume", func() { must(weighted.Assume([]cnf.Lit{1250, -2000}, 0.99)) }},
		{"Reweigh", func() { must(must(models.Reweigh(weights)).Assume(nil, 0.99)) }},
		{"Marginals", func() { must(models.Marginals(nil)) }},
		{"ThousandSamples", func() {
			sampler := must(models.Sampler(nil, 1))
			for range 1000 {
				sampler.Sample()
			}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.ask()
			}
		})
	}
}
