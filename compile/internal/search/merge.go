package search

import (
	"slices"

	"pkc/compile/internal/exact"
	"pkc/compile/internal/wire"
)

// Merge returns one saved search with all that another on the same problem has
// counted, or nil if either is damaged. The result can be saved and looked at, but not run.
func Merge(setup Setup, ours, theirs *wire.Reader) *Search {
	s, other := restoreDiagram(setup, ours), restoreDiagram(setup, theirs)
	if s == nil || other == nil {
		return nil
	}
	m := merger{s, other, map[*node]bool{}}
	m.graft(s.root)
	if s.model == nil {
		s.model = other.model
	}
	s.fold()
	s.prune()
	return s
}

// LacksMergedSubdiagrams reports whether the count is known, and a new search would spell out leaves of it that another search counted.
func (s *Search) LacksMergedSubdiagrams() bool {
	return s.isTracing && s.root.result != nil && !s.canStandAlone(s.root)
}

// merger matches nodes by their keys. The other search's subdiagrams stay behind, as they lie in its own trace.
type merger struct {
	ours, theirs *Search
	seen         map[*node]bool
}

// graft brings into a node what the other search knows of it and of all below.
func (m merger) graft(n *node) {
	if m.seen[n] || n.result != nil {
		return
	}
	m.seen[n] = true
	twin := m.theirs.nodes[n.key]
	if twin != nil && twin.result == nil {
		n.proved = m.ours.provedBounds(n).Meet(m.theirs.provedBounds(twin))
	}
	switch {
	case twin == nil:
	case twin.result != nil && !(n.isAbove && m.ours.setup.Settings.KeepModels),
		!n.isAbove && (n.stack != nil || n.variable != twin.variable) && isAhead(twin, n):
		m.take(n, twin)
	}
	for _, child := range n.children {
		m.graft(child)
	}
}

// isAhead reports whether a node has proved more than another of the same key.
func isAhead(n, other *node) bool {
	if order := n.lower.Cmp(other.lower); order != 0 && (n.stack != nil) == (other.stack != nil) {
		return order > 0
	}
	hasFinished := func(n *node) bool {
		return slices.ContainsFunc(n.children, func(child *node) bool { return child.result != nil })
	}
	return n.lower.Cmp(other.lower) > 0 || other.stack != nil && (n.ticks > other.ticks || hasFinished(n) || n.isInner() && n.lower.Cmp(other.lower) == 0)
}

// take gives a node its twin's shape and counts. It stays a stratum if it was one.
func (m merger) take(n, twin *node) {
	n.variable, n.literals, n.free, n.children, n.isAbove = twin.variable, twin.literals, twin.free, nil, false
	if n.setStack(twin.stack); twin.stack != nil {
		twin.stack.Untrace()
	}
	if n.scope.model == nil {
		n.scope.model = twin.scope.model
	}
	if twin.result != nil {
		m.ours.finish(n, &exact.Result{Count: twin.result.Count})
		n.variable, n.literals, n.free = 0, nil, nil
		return
	}
	for _, child := range twin.children {
		own, found := m.ours.nodes[child.key]
		if !found {
			own = &node{key: child.key, scope: child.scope, place: child.place}
			m.ours.nodes[child.key] = own
			m.take(own, child)
		}
		n.children = append(n.children, own)
	}
}
