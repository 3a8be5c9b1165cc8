package exact

import (
	"math/big"

	"pkc/compile/internal/component"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
)

// isLoneClause reports whether a component is one clause, on which branching
// would take time quadratic in its length.
func (c *Counter) isLoneClause(part component.Component) bool {
	return part.Clause >= 0 && int(part.Shown) == len(part.Vars)
}

// countClause counts a lone clause in linear time.
func (c *Counter) countClause(part component.Component) (number.Count, diagram.ID) {
	c.meter.Ticks += int64(10 * len(part.Vars))
	weights := c.problem.Weights
	// Recording would add up ever longer integers, where probabilities need only the leading bits.
	count, all := number.Count{}, number.Rounded(0, 1, 0)
	vertex, allVertex := component.NoVertex, component.NoVertex
	r, isTraced := c.Recorder, c.stack.isTraced
	if isTraced {
		vertex, allVertex = contradiction, tautology
	}
	// Each literal goes on top of the clause so far: if true it frees the rest.
	for _, l := range c.problem.Long[part.Clause] {
		if c.solver.Value(l) != sat.Unassigned {
			continue
		}
		ifTrue, ifFalse := all.Mul(weights.Of(l.DIMACS())), count.Mul(weights.Of(-l.DIMACS()))
		free := []cnf.Var{l.Var()}
		count, all = ifTrue.Add(ifFalse), all.Mul(weights.Product(nil, free))
		if isTraced {
			vertex = r.decide(l, allVertex, vertex, ifTrue, ifFalse)
			allVertex = r.conjoin(nil, free, []diagram.ID{allVertex})
		}
	}
	if !c.problem.Weighted {
		one := big.NewInt(1)
		power := new(big.Int).Lsh(one, uint(len(part.Vars)))
		count = number.FromInt(power.Sub(power, one))
	}
	c.stack.isTraced = isTraced && !r.isFull()
	return count, vertex
}
