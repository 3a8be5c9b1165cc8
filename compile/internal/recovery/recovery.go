// Package recovery reads a problem as a factor graph, and so undoes the usual encodings
// of networks. At-most-one groups become variables of many states, clauses become
// zeros in tables, and the variables that only weigh a table's entries go into it.
package recovery

import (
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/number"
	"pkc/query/factor"
)

// Network has the count of a problem without hidden variables as its sum. It is read-only, and shared.
type Network struct {
	Graph *factor.Pruned
	// Ticks is the work that it took to build.
	Ticks int64

	problem *problem.Problem
	// members is by variable of the graph, but for the links of long clauses, which come last.
	// A state is the index of the member that is true, or len(members) if none is.
	members    [][]sat.Lit
	parameters []*parameter
}

// Of returns the network of a problem, which it recovers at the first call.
func Of(p *problem.Problem) *Network {
	// A formula of few clauses can afford larger tables for them.
	const spareEntries = 1 << 21
	return problem.View(p, func(p *problem.Problem) *Network {
		return build(p, min(max(32, spareEntries/(len(p.Clauses)+1)), 1024))
	})
}

func build(p *problem.Problem, entriesPerClause int) *Network {
	n := &Network{problem: p}
	b := &builder{entriesPerClause: entriesPerClause, byScope: map[string]*table{}, shared: map[string][]number.Count{}}
	n.members, b.graph.States = groupVariables(p)
	clauses := translate(p, n.members, b.graph.States)
	n.parameters = findParameters(p, n.members, clauses)
	for _, c := range clauses {
		b.tableOver(c.scope()).clauses++
	}
	for _, a := range n.parameters {
		b.tableOver(a.scope).clauses += len(a.needs[0]) + len(a.needs[1])
	}
	isAbsorbed, constant := make([]bool, len(n.members)), number.Integer(1)
	n.parameters = slices.DeleteFunc(n.parameters, func(a *parameter) bool { return !b.isCompact(b.tableOver(a.scope)) })
	for _, a := range n.parameters {
		isAbsorbed[a.variable], b.graph.States[a.variable] = true, 1
		constant = constant.Mul(b.absorb(p, a, n.members[a.variable][0]))
	}
	for v, members := range n.members {
		if !isAbsorbed[v] {
			b.weigh(p, int32(v), members)
		}
	}
	for _, c := range clauses {
		if !slices.ContainsFunc(c, func(part condition) bool { return isAbsorbed[part.variable] }) {
			b.forbid(c)
		}
	}
	n.Graph = b.finish(constant).Prune(nil)
	n.Ticks = b.ticks + 150*int64(p.Size()) + 10*int64(b.graph.Entries())
	return n
}

// Decode sets values, by variable of the problem, from a state for each variable of the graph.
// It draws the variables that have gone into tables, where the states leave them a choice.
func (n *Network) Decode(states []int, flip func(p float64) bool, values []bool) {
	original := func(v int32) int { return n.Graph.Original[v][states[v]] }
	for v, members := range n.members {
		for state, l := range members {
			values[l.Var()] = (state == original(int32(v))) != l.IsNegative()
		}
	}
	isFalse := func(c clause) bool {
		return !slices.ContainsFunc(c, func(part condition) bool { return !part.states.has(original(part.variable)) })
	}
	for _, a := range n.parameters {
		v := n.members[a.variable][0].Var()
		values[v] = slices.ContainsFunc(a.needs[1], isFalse) || !slices.ContainsFunc(a.needs[0], isFalse) && flip(n.problem.Prior[v])
	}
}
