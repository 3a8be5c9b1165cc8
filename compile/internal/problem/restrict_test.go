package problem

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// formulaOf spells a problem out, from its clauses or else from its units, long clauses and groups.
func formulaOf(p *Problem, byGroups bool) *cnf.Formula {
	f := &cnf.Formula{Type: cnf.PWMC, Variables: p.Variables, Weights: p.ratios}
	f.Shown = slices.DeleteFunc(p.AllVariables(), func(v cnf.Var) bool { return !p.Shown[v] })
	clauses := p.Clauses
	if byGroups {
		clauses = slices.Concat(p.Long, slices.DeleteFunc(slices.Clone(clauses), func(clause []sat.Lit) bool { return len(clause) > 1 }))
		for _, group := range p.Groups {
			for i, a := range group {
				for _, b := range group[:i] {
					clauses = append(clauses, []sat.Lit{a.Not(), b.Not()})
				}
			}
		}
	}
	for _, clause := range clauses {
		var literals []cnf.Lit
		for _, l := range clause {
			literals = append(literals, l.DIMACS())
		}
		f.AddClause(literals...)
	}
	return f
}

func TestTheTwoRestrictionsOfAVariableAddUpToTheCount(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 100 {
		f := counttest.HardFormula(rng, counttest.Types[round%2], 12+rng.IntN(10))
		p, v := New(f), cnf.Var(1+rng.IntN(f.Variables))
		others := slices.Delete(p.AllVariables(), int(v-1), int(v))
		for _, byGroups := range []bool{false, true} {
			sum := new(big.Rat)
			for _, l := range []cnf.Lit{cnf.Lit(v), -cnf.Lit(v)} {
				part := p.Restrict([]sat.Lit{sat.FromDIMACS(l)}, others)
				sum.Add(sum, new(big.Rat).Mul(f.Weight(l), counttest.Count(formulaOf(part, byGroups))))
				if last := cnf.Var(part.Variables); part.Origin.Variable(last) != others[last-1] {
					t.Fatalf("the last variable comes from %d, want %d", part.Origin.Variable(last), others[last-1])
				}
			}
			if want := counttest.Count(f); sum.Cmp(want) != 0 {
				t.Fatalf("by groups: %v; the parts add up to %v, want %v, in %+v", byGroups, sum, want, f)
			}
		}
	}
}
