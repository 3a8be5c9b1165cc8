package simplify

import (
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// Each formula has a model, so a question that runs out must not be answered with a refutation.
func TestAQuestionThatRunsOutStaysUndecided(t *testing.T) {
	var formulas []*cnf.Formula
	for rng := rand.New(rand.NewPCG(1, 1)); len(formulas) < 25; {
		if f := counttest.HardFormula(rng, cnf.MC, 24); counttest.Count(f).Sign() > 0 {
			formulas = append(formulas, f)
		}
	}
	start := func(f *cnf.Formula, ticks int64) *problem {
		p := load(f, false)
		p.conflictSlice, p.limit, p.patience = 1, ticks, ticks
		return p
	}
	for name, runsOut := range map[string]func(*cnf.Formula) (isUndecided, isRefuted bool){
		"of conflicts": func(f *cnf.Formula) (bool, bool) {
			p := start(f, ample)
			p.loadSolver()
			result := p.ask(nil)
			return result == sat.Undecided, result == sat.Unsatisfiable
		},
		"of ticks": func(f *cnf.Formula) (bool, bool) {
			p := start(f, ample)
			p.loadSolver()
			p.budget, p.limit = ample, 0
			result := p.ask(nil)
			return result == sat.Undecided, result == sat.Unsatisfiable
		},
		"before the first model": func(f *cnf.Formula) (bool, bool) {
			loaded := start(f, ample)
			loaded.loadSolver()
			p := start(f, loaded.spent()+1)
			p.findModel()
			return p.unsolvedSize > 0, p.refuted
		},
	} {
		undecided := 0
		for _, f := range formulas {
			if isUndecided, isRefuted := runsOut(f); isRefuted {
				t.Fatalf("running out %s refutes %+v", name, f)
			} else if isUndecided {
				undecided++
			}
		}
		if undecided < 5 {
			t.Errorf("only %d questions ran out %s", undecided, name)
		}
	}
}
