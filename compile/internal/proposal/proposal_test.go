package proposal

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

func prepare(formula *cnf.Formula) *problem.Problem {
	return problem.Prepare(context.Background(), formula)
}

func TestPartialOBDDLOnThePapersExample(t *testing.T) {
	p := prepare(&cnf.Formula{Variables: 6, Type: cnf.MC, Literals: []cnf.Lit{
		2, 4, 6, 0, 2, -4, -6, 0, 1, -2, 3, 5, 0, -1, 4, 6, 0, -1, -4, -6, 0, -1, 2, -4, 0, -1, 2, 4, 0, -1, -2, 5, 0,
	}})
	if got := NewOBDDL(p, work.NewMeter()).Marginal(nil, []cnf.Var{1, 2}); math.Abs(got-1.0/3) > 1e-12 {
		t.Errorf("the marginal of x1 is %v, want 1/3", got)
	}
}

// tree has each kind of factor, and no loop.
func tree() *cnf.Formula {
	return &cnf.Formula{
		Variables: 8, Type: cnf.WMC,
		Literals: []cnf.Lit{1, 2, 3, 0, -1, -2, 0, -1, -3, 0, -2, -3, 0, -3, 4, -5, 0, -5, -6, 0, -5, 7, 0, -6, 7, 0, 1, 8, 0},
		Weights:  map[cnf.Var]cnf.Weight{4: {Positive: big.NewRat(1, 5), Negative: big.NewRat(3, 1)}},
	}
}

func trueMarginal(formula *cnf.Formula, v cnf.Var) float64 {
	marginal, _ := new(big.Rat).Quo(cnftest.Count(formula, cnf.Lit(v)), cnftest.Count(formula)).Float64()
	return marginal
}

func TestBeliefsAreExactOnATree(t *testing.T) {
	formula := tree()
	p := prepare(formula)
	factors := NewFactors(p)
	beliefs := factors.NewBeliefs(p.NewSolver(work.NewMeter()), factors.Converge())
	for _, v := range p.AllVariables() {
		beliefs.Reset()
		if got, want := beliefs.Marginal(sat.Positive(v)), trueMarginal(formula, v); math.Abs(got-want) > 0.01 {
			t.Errorf("the marginal of %d is %.3f, want %.3f", v, got, want)
		}
	}
}

func TestLearnerFindsTheMarginalsAndKeepsThemWhenSaved(t *testing.T) {
	formula := tree()
	p := prepare(formula)
	features, solver := NewFactors(p).NewFeatures(), p.NewSolver(work.NewMeter())
	lookahead, learner := features.NewLookahead(solver), features.NewLearner()
	missOf := func(l *Learner) float64 {
		lookahead.Reset(l.Valuation())
		got, _, _ := lookahead.Weigh(sat.Positive(3))
		lookahead.Retract()
		return math.Abs(got - trueMarginal(formula, 3))
	}
	if miss := missOf(learner); miss < 0.05 {
		t.Fatalf("an untrained learner is off by only %.3f, so the test shows nothing", miss)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		lookahead.ResetLearning(learner)
		for _, v := range []cnf.Var{3, 1, 2, 4, 5, 6, 7, 8} {
			if l := sat.Positive(v); solver.Value(l) == sat.Unassigned {
				if chance, _, _ := lookahead.Weigh(l); rng.Float64() < chance {
					lookahead.Retract()
					solver.Decide(l)
				}
			}
		}
		solver.Backtrack(0)
		learner.Update()
	}
	var saved wire.Writer
	learner.Save(&saved)
	restored, reader := features.NewLearner(), wire.Reader{Bytes: saved.Bytes}
	restored.Restore(&reader)
	if trained, kept := missOf(learner), missOf(restored); trained > 0.01 || kept > 0.01 || reader.Err != nil {
		t.Errorf("off by %.3f after training and %.3f after a restore (%v)", trained, kept, reader.Err)
	}
}
