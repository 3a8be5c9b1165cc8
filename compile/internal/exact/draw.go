package exact

import (
	"math"

	"pkc/compile/internal/component"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/number"
)

// Draw sets values, by variable, to a model of a component that Count has
// found to be above zero, with a chance in proportion to its weight. It returns
// false on an interrupt.
func (c *Counter) Draw(part component.Component, flip func(p float64) bool, values []bool) bool {
	defer c.solver.Backtrack(c.solver.Level())
	for pending := []component.Component{part}; len(pending) > 0; {
		part, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if part.Shown == 0 {
			continue
		}
		l := sat.Positive(c.heuristic.choose(part.Vars, c.splitter, c.solver))
		high, low := c.countBranch(part, l), c.countBranch(part, l.Not())
		if c.meter.Interrupt.Load() {
			return false
		}
		if !flip(high.Div(high.Add(low)).Float64()) {
			l = l.Not()
		}
		c.solver.Decide(l)
		var assigned, free []cnf.Var
		pending, assigned, free = c.splitter.Split(part.Vars, pending)
		c.splitter.DrawSettled(assigned, free, flip, values)
	}
	return true
}

func (c *Counter) countBranch(part component.Component, l sat.Lit) number.Approx {
	defer c.solver.Backtrack(c.solver.Level())
	if !c.solver.Decide(l) || c.guarded && c.solver.Solve(part.Vars, sat.Unlimited) != sat.Satisfiable {
		return number.Approx{}
	}
	parts, assigned, free := c.splitter.Split(part.Vars, nil)
	c.literals, c.free = c.splitter.Settled(assigned, free, 0, c.literals[:0], c.free[:0])
	product := c.problem.Weights.Product(c.literals, c.free)
	for _, child := range parts {
		count, _ := c.Count(child, math.MaxInt64/2)
		product = product.Mul(count)
	}
	return product.Approx()
}
