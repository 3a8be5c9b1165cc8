// Package proposal estimates the marginal probabilities that a sampler draws from.
package proposal

import (
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// OBDDL is the paper's proposal. It has a solver of its own that never learns,
// so that its answer depends on the component alone, as the estimate from
// frequencies requires.
type OBDDL struct {
	problem *problem.Problem
	solver  *sat.Solver
	copied  []sat.Lit // the caller's trail, one literal to a level
}

// NewOBDDL returns the paper's proposal for a problem.
func NewOBDDL(p *problem.Problem, meter *work.Meter) *OBDDL {
	return &OBDDL{problem: p, solver: p.NewSolver(meter)}
}

// Marginal estimates the probability that first[0] is true under a satisfiable
// trail, from a partial OBDD-L over the variables of first, in that order.
func (o *OBDDL) Marginal(trail []sat.Lit, first []cnf.Var) float64 {
	shared := 0
	for shared < min(len(trail), len(o.copied)) && trail[shared] == o.copied[shared] {
		shared++
	}
	o.solver.Backtrack(shared)
	o.copied = append(o.copied[:shared], trail[shared:]...)
	for _, l := range trail[shared:] {
		o.solver.Decide(l)
	}
	l := sat.Positive(first[0])
	high, low := o.branch(l, first[1:]), o.branch(l.Not(), first[1:])
	if high+low == 0 {
		return o.problem.Prior[first[0]]
	}
	return high / (high + low)
}

func (o *OBDDL) branch(l sat.Lit, variables []cnf.Var) float64 {
	defer o.solver.Backtrack(o.solver.Level())
	if !o.solver.Decide(l) {
		return 0
	}
	return o.share(l) * o.partialOBDDL(variables)
}

// partialOBDDL is the paper's PartialOBDDL, evaluated as it is built with ⊤ for
// each unknown leaf: the share of the variables' weight that survives. The caller backtracks.
func (o *OBDDL) partialOBDDL(variables []cnf.Var) float64 {
	if !o.implicitBCP(variables) {
		return 0
	}
	share := 1.0
	for i, v := range variables {
		l := sat.Positive(v)
		switch o.solver.Value(l) {
		case sat.True:
			share *= o.share(l)
		case sat.False:
			share *= o.share(l.Not())
		default:
			return share * (o.branch(l, variables[i+1:]) + o.branch(l.Not(), variables[i+1:]))
		}
	}
	return share
}

// implicitBCP asserts the negation of each literal of the variables that fails by propagation.
func (o *OBDDL) implicitBCP(variables []cnf.Var) (consistent bool) {
	for _, v := range variables {
		for _, l := range [2]sat.Lit{sat.Positive(v), sat.Positive(v).Not()} {
			if o.solver.Value(l) != sat.Unassigned {
				break
			}
			holds := o.solver.Decide(l)
			o.solver.Backtrack(o.solver.Level() - 1)
			if !holds && !o.solver.Decide(l.Not()) {
				return false
			}
		}
	}
	return true
}

func (o *OBDDL) share(l sat.Lit) float64 {
	if l.IsNegative() {
		return 1 - o.problem.Prior[l.Var()]
	}
	return o.problem.Prior[l.Var()]
}
