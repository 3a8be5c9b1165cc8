package sat

import (
	"slices"

	"pkc/format/cnf"
)

// Parity says that the number of its true variables is odd, or even. A variable
// that it lists twice cancels out.
type Parity struct {
	Variables []cnf.Var
	IsOdd     bool
}

// guard is the literal of the unused variable 0. It is true while temporary
// parities hold, and their reasons mention it. So does every clause that is
// learnt from them, and no other.
const guard Lit = 0

// A larger system costs more at each step than it is likely to save.
const (
	mostParities    = 1 << 13
	mostMatrixTicks = 1 << 26
)

// AddUpParities makes the solver reason by sums of the parities that its clauses
// encode, and readies it for temporary ones over a support. It must be at level 0.
// A solver that is not told so does it of its own accord once a question proves hard.
func (s *Solver) AddUpParities(support []cnf.Var) {
	parities, variables := s.usefulParities(support), slices.Clone(support)
	parities = parities[:min(len(parities), mostParities)]
	for _, parity := range parities {
		variables = append(variables, parity.Variables...)
	}
	m := newMatrix(variables, s.lastVariable())
	for _, parity := range parities {
		if m.ticks > mostMatrixTicks || s.Interrupt.Load() {
			break
		}
		s.refuted = !m.add(parity) || s.refuted
	}
	s.Ticks += m.ticks
	s.matrix = m
	s.refuted = s.refuted || !s.loadTableau(nil)
}

// Impose undoes all decisions, withdraws the temporary parities of its last call
// with all that was learnt from them, and opens level 1 with new ones. It returns
// false if that is a conflict. From then on only Impose may leave level 1.
// The parities must be over the support that AddUpParities was given.
func (s *Solver) Impose(temporary []Parity) bool {
	s.undo(0)
	s.tableau, s.undecided = tableau{}, false
	s.forgetGuarded()
	s.settleLateUnits()
	if !s.heap.inUse {
		// Questions will be many and of one scope, so the order is kept between them.
		s.heap.fill(s.unassigned(nil))
	}
	s.levels = append(s.levels, int32(len(s.trail)))
	if len(temporary) > 0 {
		s.assign(guard, noReason)
	}
	return !s.refuted && s.loadTableau(temporary)
}

// loadTableau returns false on a conflict.
func (s *Solver) loadTableau(temporary []Parity) bool {
	if len(s.matrix.rows)+len(temporary) == 0 {
		return true
	}
	m := s.matrix.clone()
	isConsistent := !slices.ContainsFunc(temporary, func(parity Parity) bool { return !m.add(parity) })
	s.tableau = m.tableau()
	s.Ticks += m.ticks
	return isConsistent && s.propagateParities() && s.propagate()
}

// isDueForParities is true at most once: when a question has outlasted its first turn.
func (s *Solver) isDueForParities() bool { return s.hasStruggled && s.matrix == nil }
