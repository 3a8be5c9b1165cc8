// Package cell lists the models of a problem that satisfy some parities. Random
// parities cut out a cell, whose count tells of the whole (Stockmeyer, 1983;
// Chakraborty, Meel and Vardi, 2013).
//
// No clause blocks a model. The decisions that led to one are turned over one by
// one, last first, and the solver searches beneath each (Gebser, Kaufmann and
// Schaub, 2009). So memory does not grow with the models, and what is learnt
// holds in later cells unless it came from a parity.
package cell

import (
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// Counter lists the models of one cell after another.
type Counter struct {
	solver  *sat.Solver
	support []cnf.Var
	// isFixed is by variable: whether models that agree on the support agree on it.
	isFixed []bool
	model   []bool

	// branches are the solver's decisions above the level of the parities.
	branches []branch
	// isSpent says that no model is left under all of them.
	isSpent bool
}

type branch struct {
	decision sat.Lit
	isSecond bool
}

// New returns a counter, with no cell yet. The support lists shown variables
// whose values determine those of all shown ones.
func New(p *problem.Problem, support []cnf.Var, meter *work.Meter) *Counter {
	s := p.NewSolver(meter)
	s.AddUpParities(support)
	return &Counter{solver: s, support: support, isFixed: p.Shown, model: make([]bool, p.Variables+1), isSpent: true}
}

// Suggest has the search begin near a model, by variable, where finding a first one is hard. Nil is none.
func (c *Counter) Suggest(model []bool) { c.solver.Suggest(model) }

// Start abandons the last cell and begins that of some parities over the
// support. With none, the cell is the whole problem.
func (c *Counter) Start(parities []sat.Parity) {
	c.branches, c.isSpent = c.branches[:0], !c.solver.Impose(parities)
}

// Next looks, for about the given ticks, for a model that differs on the support
// from the cell's earlier ones. The model is by variable, and belongs to the
// counter. Unsatisfiable means that there are no more. After Undecided, which an
// interrupt causes too, the next call goes on.
func (c *Counter) Next(ticks int64) (model []bool, result sat.Result) {
	s := c.solver
	for limit := s.Ticks + min(ticks, sat.Unlimited); ; {
		if !c.isSpent {
			switch s.Complete(limit - s.Ticks) {
			case sat.Undecided:
				return nil, sat.Undecided
			case sat.Satisfiable:
				c.takeModel()
				return c.model, sat.Satisfiable
			}
		}
		if !c.turnOver() {
			return nil, sat.Unsatisfiable
		}
		if s.Interrupt.Load() {
			return nil, sat.Undecided
		}
	}
}

// level returns the solver's level under the branches.
func (c *Counter) level() int { return 1 + len(c.branches) }

// takeModel adds branches until they leave the solver's model alone in the cell.
func (c *Counter) takeModel() {
	s := c.solver
	c.isSpent = true
	for _, v := range s.Flipped() {
		c.model[v] = s.Model(sat.Positive(v))
	}
	s.Ticks += int64(10 + len(s.Flipped()))
	for c.level() < s.Level() {
		decision := s.Between(c.level(), c.level()+1)[0]
		if !c.isFixed[decision.Var()] {
			c.branchOnSupport()
			return
		}
		c.branches = append(c.branches, branch{decision, s.IsForced(decision.Var())})
	}
}

// branchOnSupport replaces the solver's decisions from the first hidden one on,
// whose other side may hold the same model again.
func (c *Counter) branchOnSupport() {
	s := c.solver
	s.Backtrack(c.level())
	for _, v := range c.support {
		if l := s.ModelLiteral(v); s.Value(l) == sat.Unassigned {
			s.Decide(l)
			c.branches = append(c.branches, branch{decision: l})
		}
	}
	s.Ticks += int64(len(c.support))
}

// turnOver takes the other side of the last branch that has one, and reports whether any had.
func (c *Counter) turnOver() bool {
	for len(c.branches) > 0 {
		last := c.branches[len(c.branches)-1]
		if c.branches = c.branches[:len(c.branches)-1]; last.isSecond {
			continue
		}
		c.solver.Backtrack(c.level())
		c.branches = append(c.branches, branch{last.decision.Not(), true})
		c.isSpent = !c.solver.Decide(last.decision.Not())
		return true
	}
	c.isSpent = true
	return false
}
