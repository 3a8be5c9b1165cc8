package sample

import (
	"math"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// conflicts returns the solver's budget for one branch. A walk that assigns
// every variable can do without an answer, but under projection it cannot.
func (w *walker) conflicts() int64 {
	if w.problem.HasHidden {
		return sat.Unlimited
	}
	return w.thread.Conflicts
}

// assume decides a literal with no flip, and reports whether it may have a model.
func (w *walker) assume(l sat.Lit) bool {
	if !w.solver.Decide(l) {
		return false
	}
	if !w.plan.Solves {
		return true
	}
	result := w.solver.Solve(nil, w.conflicts())
	w.mayBeDead = result == sat.Undecided
	return result != sat.Unsatisfiable
}

// branch draws a value for an unassigned literal and decides it. If the
// plan's check refutes one side, it takes the other. It returns the true
// literal and the chance that it had, which is 0 at a dead end.
//
// Which sides are refuted does not depend on the draw. Drawing first only spares
// the work of deciding a side twice.
func (w *walker) branch(l sat.Lit, scope []cnf.Var) (taken sat.Lit, chance float64) {
	level, propagatesOnly := w.solver.Level(), !w.plan.Solves || w.mayBeDead
	if w.plan.Guide == GuideValuation && propagatesOnly {
		return w.branchByLookahead(l)
	}
	l, p := w.draw(l, w.marginal(l))
	if propagatesOnly {
		hasRival := w.solver.Decide(l.Not())
		w.solver.Backtrack(level)
		switch isOpen := w.solver.Decide(l); {
		case isOpen && hasRival:
			return l, p
		case isOpen:
			return l, 1
		}
		return w.fallBack(l, level)
	}

	// The solver's model vouches for one side, so only the other needs a search.
	conflicts := w.conflicts()
	if w.solver.Model(l) {
		hasRival := w.solver.Decide(l.Not()) && w.solver.Check(scope, conflicts) != sat.Unsatisfiable
		w.solver.Backtrack(level)
		w.solver.Decide(l)
		if !hasRival {
			p = 1
		}
		return l, p
	}
	if w.solver.Decide(l) {
		if result := w.solver.Solve(scope, conflicts); result != sat.Unsatisfiable {
			w.mayBeDead = result == sat.Undecided
			return l, p
		}
	}
	return w.fallBack(l, level)
}

// branchByLookahead is branch where the proposal has already propagated both sides.
func (w *walker) branchByLookahead(l sat.Lit) (taken sat.Lit, chance float64) {
	p, canBeTrue, canBeFalse := w.lookahead.Weigh(l)
	switch taken, chance = l, 1; {
	case canBeTrue && canBeFalse:
		taken, chance = w.draw(l, p)
	case canBeFalse:
		taken = l.Not()
	case !canBeTrue:
		return l, 0
	}
	if taken == l {
		w.lookahead.Retract()
		if !w.solver.Decide(l) {
			return l, 0
		}
	}
	return taken, chance
}

// marginal returns the proposal's estimate of the probability that l is true.
func (w *walker) marginal(l sat.Lit) float64 {
	switch w.plan.Guide {
	case GuideBeliefs:
		return w.beliefs.Marginal(l)
	case GuideValuation:
		p, _, _ := w.lookahead.Weigh(l)
		w.lookahead.Retract()
		return p
	}
	return w.prior(l)
}

func (w *walker) prior(l sat.Lit) float64 {
	if l.IsNegative() {
		return 1 - w.problem.Prior[l.Var()]
	}
	return w.problem.Prior[l.Var()]
}

// draw returns l or its negation, and the chance that it had, which is never 0 or 1.
func (w *walker) draw(l sat.Lit, marginal float64) (sat.Lit, float64) {
	if math.IsNaN(marginal) {
		marginal = w.prior(l)
	}
	p, scripted := AwayFromEnds(marginal+w.plan.Floor*(w.prior(l)-marginal)), sat.Unassigned
	if len(w.script) > 0 {
		scripted = w.script[l]
	}
	if scripted == sat.True || scripted == sat.Unassigned && w.arrivals.Source.Flip(p) {
		return l, p
	}
	return l.Not(), 1 - p
}

// AwayFromEnds keeps a probability from 0 and 1, so that both outcomes can happen.
func AwayFromEnds(p float64) float64 {
	const least = 1e-9
	return max(least, min(p, 1-least))
}

// fallBack undoes a refuted literal and takes its negation.
func (w *walker) fallBack(refuted sat.Lit, level int) (taken sat.Lit, chance float64) {
	w.solver.Backtrack(level)
	if !w.solver.Decide(refuted.Not()) {
		return refuted.Not(), 0
	}
	return refuted.Not(), 1
}
