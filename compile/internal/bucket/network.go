// Package bucket reads a problem as a factor graph and runs weighted mini-bucket
// elimination on it (Dechter and Rish, 2003; Liu and Ihler, 2011). The messages
// then guide a population of assignments, drawn in the opposite order.
package bucket

import (
	"math"
	"math/bits"
	"slices"

	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
)

// mostStates lets a set of states fit in a word.
const mostStates = 64

// Network is a problem without hidden variables, over variables of many states.
// These are numbered in the order of their elimination. It is read-only, and shared.
type Network struct {
	variables []variable
	// Ticks is the work that it took to build.
	Ticks int64
}

// variable stands for an at-most-one group, or for one variable of the problem.
type variable struct {
	members []sat.Lit
	// A state is the index of the member that is true, or len(members) if none is.
	// logWeights is by state, and leaves out that last one where a clause forbids it.
	logWeights []float64
	// clauses are those in which this variable is the first to be eliminated.
	clauses []clause
}

// clause is false where each of its variables has one of some states. They come in order.
type clause []condition

type condition struct {
	variable int32
	states   uint64
}

// NewNetwork spends about the given ticks on the order.
func NewNetwork(p *problem.Problem, effort int64) *Network {
	variables := groupVariables(p)
	clauses := translate(p, variables)
	edges := make([][]int32, len(clauses))
	for i, c := range clauses {
		for _, part := range c {
			edges[i] = append(edges[i], part.variable+1)
		}
	}
	sequence, ticks := order.Elimination(len(variables), edges, effort)
	n := &Network{Ticks: ticks + 60*int64(p.Size())}
	position := make([]int32, len(variables))
	for i, v := range sequence {
		position[v-1], n.variables = int32(i), append(n.variables, variables[v-1])
	}
	for _, c := range clauses {
		for i := range c {
			c[i].variable = position[c[i].variable]
		}
		slices.SortFunc(c, func(a, b condition) int { return int(a.variable - b.variable) })
		first := &n.variables[c[0].variable]
		first.clauses = append(first.clauses, c)
	}
	return n
}

// groupVariables takes disjoint groups, the largest first, and each other variable on its own.
func groupVariables(p *problem.Problem) (variables []variable) {
	isTaken := make([]bool, p.Variables+1)
	add := func(members []sat.Lit) {
		v := variable{members: members, logWeights: make([]float64, len(members)+1)}
		for i, l := range members {
			isTaken[l.Var()] = true
			for state := range v.logWeights {
				if state == i {
					v.logWeights[state] += logWeight(p, l)
				} else {
					v.logWeights[state] += logWeight(p, l.Not())
				}
			}
		}
		variables = append(variables, v)
	}
	// Any binary clause is a group of two, which is only worth a variable if one of them must hold.
	isPair := map[[2]sat.Lit]bool{}
	for _, group := range p.Groups {
		if len(group) == 2 {
			isPair[[2]sat.Lit{min(group[0], group[1]), max(group[0], group[1])}] = true
		}
	}
	for _, group := range slices.SortedStableFunc(slices.Values(p.Groups), func(a, b []sat.Lit) int { return len(b) - len(a) }) {
		isChoice := len(group) > 2 || isPair[[2]sat.Lit{min(group[0], group[1]).Not(), max(group[0], group[1]).Not()}]
		if isChoice && len(group) < mostStates && !slices.ContainsFunc(group, func(l sat.Lit) bool { return isTaken[l.Var()] }) {
			add(group)
		}
	}
	for _, v := range p.AllVariables() {
		if !isTaken[v] {
			add([]sat.Lit{sat.Positive(v)})
		}
	}
	return variables
}

func logWeight(p *problem.Problem, l sat.Lit) float64 {
	return p.Weights.Of(l.DIMACS()).Approx().Log2() * math.Ln2
}

// translate returns the clauses over two or more variables. Those over one go into its weights.
func translate(p *problem.Problem, variables []variable) (clauses []clause) {
	falsifying := make([]condition, 2*p.Variables+2) // by literal
	for i, v := range variables {
		for state, l := range v.members {
			all := uint64(1)<<len(v.logWeights) - 1
			falsifying[l], falsifying[l.Not()] = condition{int32(i), all &^ (1 << state)}, condition{int32(i), 1 << state}
		}
	}
	places := make([]int, len(variables)) // in the clause at hand, from 1
	for _, literals := range p.Clauses {
		c := make(clause, 0, len(literals))
		for _, l := range literals {
			if part := falsifying[l]; places[part.variable] > 0 {
				c[places[part.variable]-1].states &= part.states
			} else {
				c = append(c, part)
				places[part.variable] = len(c)
			}
		}
		for _, part := range c {
			places[part.variable] = 0
		}
		switch {
		case slices.ContainsFunc(c, func(part condition) bool { return part.states == 0 }):
		case len(c) == 1:
			for states := c[0].states; states != 0; states &= states - 1 {
				variables[c[0].variable].logWeights[bits.TrailingZeros64(states)] = never
			}
		case len(c) > 1:
			clauses = append(clauses, c)
		}
	}
	for i := range variables {
		if v := &variables[i]; v.logWeights[len(v.members)] == never {
			v.logWeights = v.logWeights[:len(v.members)]
		}
	}
	return clauses
}

// never is the logarithm of 0.
var never = math.Inf(-1)

func (n *Network) states(v int32) int { return len(n.variables[v].logWeights) }

// decode sets values, by variable of the problem, from a state for each variable.
func (n *Network) decode(states []uint8, values []bool) {
	for i, v := range n.variables {
		for state, l := range v.members {
			values[l.Var()] = (state == int(states[i])) != l.IsNegative()
		}
	}
}
