// Package recovery reads a problem as a factor graph, and so undoes the usual encodings
// of networks. At-most-one groups become variables of many states, clauses become
// zeros in tables, and the variables that only weigh a table's entries go into it.
package recovery

import (
	"slices"
	"sync/atomic"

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

// size returns a problem's literals, where each of a long clause counts as the link and the tables that it may become.
func size(p *problem.Problem) int64 {
	const longestCompact, perLink = 6, 7
	literals := p.Size()
	for _, clause := range p.Long {
		if len(clause) > longestCompact {
			literals += perLink * len(clause)
		}
	}
	return int64(literals)
}

// Ticks returns most of what a recovery costs.
func Ticks(p *problem.Problem) int64 { return 150 * size(p) }

// Bytes returns about the memory that recovering and using a problem's network takes, beside the products of its tables.
func Bytes(p *problem.Problem) int64 { return 200 * size(p) }

// Of returns the network of a problem, which it recovers at the first call. It returns nil only after an interrupt.
func Of(p *problem.Problem, interrupt *atomic.Bool) *Network {
	// A formula of few clauses can afford larger tables for them.
	const spareEntries = 1 << 21
	return problem.View(p, func() *Network { return build(p, min(max(32, spareEntries/(len(p.Clauses)+1)), 1024), interrupt) })
}

func build(p *problem.Problem, entriesPerClause int, interrupt *atomic.Bool) *Network {
	n := &Network{problem: p}
	b := &builder{entriesPerClause: entriesPerClause, interrupt: interrupt, byScope: map[string]*table{}, shared: map[string][]number.Count{}}
	var clauses []clause
	var constant number.Count
	for _, step := range []func(){
		func() { n.members, b.graph.States = groupVariables(p) },
		func() { clauses = translate(p, n.members, b.graph.States) },
		func() { n.parameters = findParameters(p, n.members, clauses) },
		func() { b.countClauses(clauses, n.parameters) },
		func() { constant = n.absorbParameters(b) },
		func() { n.addTheRest(b, clauses) },
		func() { b.finish(constant) },
		func() { n.Graph = b.graph.Prune(nil) },
	} {
		if interrupt.Load() {
			return nil
		}
		step()
	}
	n.Ticks = b.ticks + Ticks(p) + 10*int64(b.graph.Entries())
	return n
}

// absorbParameters keeps those whose tables are compact, and returns the factor that they leave over.
func (n *Network) absorbParameters(b *builder) number.Count {
	constant := number.Integer(1)
	n.parameters = slices.DeleteFunc(n.parameters, func(a *parameter) bool { return !b.isCompact(b.tableOver(a.scope)) })
	for _, a := range n.parameters {
		b.graph.States[a.variable] = 1
		constant = constant.Mul(b.absorb(n.problem, a, n.members[a.variable][0]))
	}
	return constant
}

// addTheRest adds the weights and clauses of all but the parameters, which alone have one state.
func (n *Network) addTheRest(b *builder, clauses []clause) {
	for v, members := range n.members {
		if b.graph.States[v] > 1 {
			b.weigh(n.problem, int32(v), members)
		}
	}
	for _, c := range clauses {
		if b.interrupt.Load() {
			return
		}
		if !slices.ContainsFunc(c, func(part condition) bool { return b.graph.States[part.variable] == 1 }) {
			b.forbid(c)
		}
	}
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
