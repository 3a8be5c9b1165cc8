package query

import (
	"iter"
	"slices"

	"pkc/format/network"
)

// List yields each assignment that fits the observations and has a product above 0, in
// the slice of the one before: a state for each variable. It backtracks over the tables
// that have zeros, so it needs no finished count, but tight ones can make it slow.
func (n *Network) List(observations []network.Observation) (iter.Seq[[]int], error) {
	model := n.file.Network
	if err := model.Check(observations); err != nil {
		return nil, badAssumption(err)
	}
	return func(yield func([]int) bool) {
		if !n.file.Upper.IsZero() {
			newStateLister(model, observations).list(yield)
		}
	}, nil
}

// A stateLister keeps only the states that some entry above 0 of each table supports,
// which is generalised arc consistency (Mackworth, 1977).
type stateLister struct {
	*network.Network
	allowed [][]bool
	// tablesOf lists, by variable, its tables that have a 0.
	tablesOf [][]int
	// struck are the states that are no longer allowed, oldest first.
	struck []network.Observation
}

func newStateLister(n *network.Network, observations []network.Observation) *stateLister {
	l := &stateLister{Network: n, allowed: n.Allowed(observations), tablesOf: make([][]int, len(n.Variables))}
	for i, t := range n.Tables {
		if slices.Contains(t.Values, 0) {
			for _, v := range t.Scope {
				l.tablesOf[v] = append(l.tablesOf[v], i)
			}
		}
	}
	return l
}

func (l *stateLister) list(yield func([]int) bool) {
	for _, t := range l.Tables {
		if slices.Contains(t.Values, 0) && !l.revise(t) {
			return
		}
	}
	if slices.ContainsFunc(l.allowed, func(states []bool) bool { return !slices.Contains(states, true) }) || !l.propagate(0) {
		return
	}
	states := make([]int, len(l.Variables))
	var extend func(v int) (goesOn bool)
	extend = func(v int) bool {
		if v == len(states) {
			return yield(states)
		}
		for state, isAllowed := range l.allowed[v] {
			if !isAllowed {
				continue
			}
			before := len(l.struck)
			l.keepOnly(v, func(other int) bool { return other == state })
			if states[v] = state; l.propagate(before) && !extend(v+1) {
				return false
			}
			for _, o := range l.struck[before:] {
				l.allowed[o.Variable][o.State] = true
			}
			l.struck = l.struck[:before]
		}
		return true
	}
	extend(0)
}

func (l *stateLister) keepOnly(v int, isKept func(state int) bool) {
	for state, isAllowed := range l.allowed[v] {
		if isAllowed && !isKept(state) {
			l.allowed[v][state], l.struck = false, append(l.struck, network.Observation{Variable: v, State: state})
		}
	}
}

// propagate follows up the states struck from an index on, and reports whether each table still has an entry.
func (l *stateLister) propagate(from int) bool {
	for ; from < len(l.struck); from++ {
		v := l.struck[from].Variable
		if from+1 < len(l.struck) && l.struck[from+1].Variable == v {
			continue
		}
		if slices.ContainsFunc(l.tablesOf[v], func(i int) bool { return !l.revise(l.Tables[i]) }) {
			return false
		}
	}
	return true
}

// revise strikes the states that a table does not support, and reports whether it has an entry left.
func (l *stateLister) revise(t network.Table) bool {
	supported := make([][]bool, len(t.Scope))
	var visit func(place, entry int) bool
	visit = func(place, entry int) (found bool) {
		if place == len(t.Scope) {
			return t.Values[entry] > 0
		}
		states := l.allowed[t.Scope[place]]
		if supported[place] == nil {
			supported[place] = make([]bool, len(states))
		}
		for state, isAllowed := range states {
			if isAllowed && visit(place+1, entry*len(states)+state) {
				supported[place][state], found = true, true
			}
		}
		return found
	}
	if !visit(0, 0) {
		return false
	}
	for place, v := range t.Scope {
		l.keepOnly(int(v), func(state int) bool { return supported[place][state] })
	}
	return true
}
