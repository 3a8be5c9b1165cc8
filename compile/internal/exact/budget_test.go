package exact

import (
	"math/big"
	"testing"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// A hidden component counts as 1 without a look, so only the solver's answer keeps out one that has no model.
func TestAnUndecidedBranchIsNotTakenForSatisfiable(t *testing.T) {
	const pigeons, holes = 6, 5
	f := &cnf.Formula{Variables: 1 + pigeons*holes, Type: cnf.PMC, Shown: []cnf.Var{1}}
	sits := func(pigeon, hole int) cnf.Lit { return cnf.Lit(2 + pigeon*holes + hole) }
	// With x1 true, every pigeon needs a hole of its own.
	for pigeon := range pigeons {
		somewhere := []cnf.Lit{-1}
		for hole := range holes {
			somewhere = append(somewhere, sits(pigeon, hole))
			for other := range pigeon {
				f.AddClause(-sits(pigeon, hole), -sits(other, hole))
			}
		}
		f.AddClause(somewhere...)
	}
	r := prepare(f).start(roomy, roomy)
	r.counter.ConflictSlice = 1
	r.advance(sat.Unlimited)
	r.check(t, f, big.NewRat(1, 1))
	if conflicts := r.counter.solver.Conflicts; conflicts < 10 {
		t.Errorf("the branch took only %d conflicts, so it may never have been undecided", conflicts)
	}
}
