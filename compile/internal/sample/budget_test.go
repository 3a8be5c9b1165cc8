package sample

import (
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

// A scout's literal is often one that the solver finds hard, and giving up on it would hide the models that it marks.
func TestAnAssumptionThatTheSolverLeavesUndecidedKeepsItsModels(t *testing.T) {
	rng, undecided := rand.New(rand.NewPCG(4, 4)), 0
	for range 40 {
		f := newFixture("hard", counttest.HardFormula(rng, cnf.MC, 10+rng.IntN(4)))
		for v := cnf.Var(1); f.model != nil && int(v) <= f.problem.Variables; v++ {
			assumed := sat.Positive(v)
			if f.model[v] {
				assumed = assumed.Not()
			}
			space, thread := f.start()
			solver := space.walker(thread, true).solver
			want, _ := cnftest.Count(f.formula, assumed.DIMACS()).Float64()
			if want == 0 || !solver.Decide(assumed) || solver.Solve(nil, 0) != sat.Undecided {
				continue
			}
			undecided++
			mean, _ := f.mean(t, func(source Source) Outcome {
				walk, thread, _ := f.train(Walk{Solves: true, Order: Order{Rank: f.rank}}, 0)
				thread.Conflicts = 0
				return walk.Draw(thread, Request{Source: source, Assumed: assumed})
			})
			if !counttest.IsClose(mean, want) {
				t.Fatalf("assuming %d gives %v, want %v, in %+v", assumed.DIMACS(), mean, want, f.formula)
			}
		}
	}
	if undecided < 5 {
		t.Errorf("only %d assumptions were left undecided", undecided)
	}
}
