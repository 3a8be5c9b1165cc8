package sat

import (
	"cmp"
	"slices"

	"pkc/format/cnf"
)

// A dense hash implies nothing for long, and then all its variables at once. A
// conflict among them teaches a clause about the hash, which is of no use in the
// next cell. So in a hard question each of them opens a level, as if it were a
// decision. Conflicts then come sooner, and teach clauses about the formula alone.

// deferredAfter is the number of conflicts from which a question counts as hard.
const deferredAfter = 20

// deferred is the reason of such a literal, and is none to conflict analysis.
var deferred = reason{second: 1}

func (s *Solver) defersRows() bool {
	return s.values[guard] == True && s.Conflicts >= s.began.conflicts+deferredAfter
}

// pickDeferred returns the most active literal that a row implies, or 0.
func (s *Solver) pickDeferred() Lit {
	t := &s.tableau
	if len(t.due) == 0 {
		for r := t.lastUnitRow(t.open); r >= 0; r = t.lastUnitRow(r) {
			t.due = append(t.due, t.impliedLiteral(r))
		}
		slices.SortFunc(t.due, func(a, b Lit) int { return cmp.Compare(s.activity[a.Var()], s.activity[b.Var()]) })
		s.Ticks += int64(t.open/2 + 10*len(t.due))
	}
	for len(t.due) > 0 {
		l := t.due[len(t.due)-1]
		if t.due = t.due[:len(t.due)-1]; s.values[l] == Unassigned {
			return l
		}
	}
	return 0
}

// IsForced reports whether a decision that [Solver.Complete] made had no other side.
func (s *Solver) IsForced(v cnf.Var) bool { return s.origins[v].reason == deferred }
