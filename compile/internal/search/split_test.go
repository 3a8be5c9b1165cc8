package search

import (
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Below x1 only hidden variables are left, so an attempt to split a branch finishes it.
func TestALeafThatASplitFinishesIsNotHandedToAThread(t *testing.T) {
	f := &cnf.Formula{Variables: 3, Type: cnf.PMC, Shown: []cnf.Var{1}, Literals: []cnf.Lit{1, 2, 3, 0, -1, 2, -3, 0}}
	for ticks := range 100 {
		s := New(newSetup(f, pdd.Settings{}, 3), nil)
		s.open(1000)
		round := &Round{search: s, lanes: make([]lane, 1), counters: 1}
		round.lanes[0].leaves, round.lanes[0].countTicks = s.leaves(), float64(ticks)
		round.Run(ignored{}, ignored{}, true)
		s.split(s.root)
		leaves, _ := s.leavesToCount(3)
		for _, n := range leaves {
			if n.stack == nil {
				t.Fatalf("after %d ticks a thread is to count a finished leaf", ticks)
			}
		}
		if countFor(s, 1e6); s.root.result.Count != number.Integer(2) {
			t.Fatalf("after %d ticks the count is %+v, want 2", ticks, s.root.result.Count)
		}
	}
}
