package search

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/number"
)

// node is a vertex of the diagram's top: an unknown leaf if it has a stack, a
// decision or a conjunction if it has children, and otherwise a known leaf.
type node struct {
	key   component.Key
	scope scope
	stack *exact.Stack

	// A decision has a variable, and its low and high branch as children.
	variable cnf.Var
	literals []cnf.Lit
	free     []cnf.Var
	children []*node

	// result is set once the count is known. That of an inner node lists no vertices.
	result *exact.Result
	// stratum is set where the node is sampled as a whole. Every unknown leaf is a
	// stratum or lies below one, and isAbove marks the nodes that lead to the strata.
	stratum *stratum
	isAbove bool
	// place, from 0 to 1, tells shards where to start counting.
	place float64

	// ticks is the work of the longest count under way in the node.
	ticks        float64
	lower, upper number.Count
	hasBounds    bool // of a leaf: they are those of its stack as it is now
	// proved are bounds by other means. An upper one of 0 has yet to be worked out.
	proved leaf.Bounds
}

// scope is the formula that a node stands for: what a path leaves of some variables.
type scope struct {
	path      []sat.Lit
	variables []cnf.Var // in order
	// model, of the whole problem, agrees with the path. It is nil until the node has been opened.
	model []bool
}

func (n *node) isInner() bool { return n.children != nil }

func (n *node) setStack(stack *exact.Stack) { n.stack, n.hasBounds = stack, false }

// leaf returns the node of a key, which it makes from the stack if there is none.
func (s *Search) leaf(key component.Key, stack *exact.Stack, place float64) *node {
	n, found := s.nodes[key]
	if !found {
		n = &node{key: key, place: place, scope: scope{path: slices.Clone(stack.Path()), variables: slices.Sorted(slices.Values(stack.Variables()))}}
		s.nodes[key] = n
	}
	if !found || n.stack != nil && (stack.Result() != nil || stack.Ticks() > n.stack.Ticks()) {
		n.setStack(stack)
	}
	s.noteProgress(n)
	return n
}

// noteProgress takes over what a counter has found in a leaf.
func (s *Search) noteProgress(n *node) {
	if n.stack == nil {
		return
	}
	if n.hasBounds = false; s.model == nil {
		s.model = n.stack.Model()
	}
	if n.stack.IsOpen() && n.scope.model == nil {
		n.scope.model = n.stack.Model()
	}
	if result := n.stack.Result(); result != nil {
		s.finish(n, result)
	}
}

func (s *Search) finish(n *node, result *exact.Result) {
	n.result, n.stack, n.lower, n.upper = result, nil, result.Count, result.Count
	if s.canStandAlone(n) {
		n.stratum, n.scope = nil, scope{}
	}
}

// canStandAlone reports whether a sweep needs no sampler for a node. Where a
// sweep must end with a model, that takes the subdiagram as well as the count.
func (s *Search) canStandAlone(n *node) bool {
	return n.result != nil && (!s.setup.Settings.KeepModels || n.result.IsTraced || n.result.Count.IsZero())
}

// walk returns the nodes that the root reaches through those that pass a test, children first.
func (s *Search) walk(descends func(*node) bool) (order []*node) {
	seen := map[*node]bool{}
	var visit func(*node)
	visit = func(n *node) {
		if seen[n] {
			return
		}
		if seen[n] = true; descends(n) {
			for _, child := range n.children {
				visit(child)
			}
		}
		order = append(order, n)
	}
	visit(s.root)
	return order
}

func (s *Search) allNodes() []*node { return s.walk(func(*node) bool { return true }) }

// openNodes returns those whose count is not known, children first.
func (s *Search) openNodes() []*node {
	return slices.DeleteFunc(s.walk(func(n *node) bool { return n.result == nil }), func(n *node) bool { return n.result != nil })
}

// weight returns the factor that an inner node gives a child of a decision, or the product of a conjunction.
func (s *Search) weight(n *node, arc int) number.Count {
	if n.variable != 0 {
		return s.setup.Problem.Weights.Of(cnf.Lit(n.variable) * cnf.Lit(2*arc-1))
	}
	return s.setup.Problem.Weights.Product(n.literals, n.free)
}

// combine is one step of a pass upwards: a sum at a decision, and a product at a conjunction.
func (s *Search) combine(n *node, value func(*node) number.Count) number.Count {
	if n.variable != 0 {
		return s.weight(n, 0).Mul(value(n.children[0])).Add(s.weight(n, 1).Mul(value(n.children[1])))
	}
	product := s.weight(n, 0)
	for _, child := range n.children {
		product = product.Mul(value(child))
	}
	return product
}

// fold finishes the inner nodes whose children are all finished, and tells the caches.
func (s *Search) fold() {
	for _, n := range s.openNodes() {
		if !n.isInner() || slices.ContainsFunc(n.children, func(child *node) bool { return child.result == nil }) {
			continue
		}
		count := s.combine(n, func(child *node) number.Count { return child.result.Count })
		isTraced := !slices.ContainsFunc(n.children, func(child *node) bool { return !child.result.IsTraced })
		s.finish(n, &exact.Result{Count: count, IsTraced: isTraced})
		if !s.isTracing && s.countsExactly() {
			s.announce(n)
		}
	}
}

// announce offers a finished node's count to every cache.
func (s *Search) announce(n *node) {
	const worth = 1 << 40
	s.news = append(s.news, []component.Entry{{Key: n.key, Count: n.result.Count, Vertex: component.NoVertex, Ticks: worth}})
}

func (s *Search) updateBounds() {
	for _, n := range s.openNodes() {
		if n.isInner() {
			n.lower = s.combine(n, func(child *node) number.Count { return child.lower })
			n.upper = s.combine(n, func(child *node) number.Count { return child.upper })
			for _, child := range n.children {
				n.ticks = max(n.ticks, child.ticks)
			}
		} else if !n.hasBounds {
			n.lower, n.upper = n.stack.Bounds(s.setup.Problem)
			n.hasBounds, n.ticks = true, float64(n.stack.Ticks())
		}
		bounds := leaf.Bounds{Lower: n.lower, Upper: n.upper}.Meet(s.provedBounds(n))
		n.lower, n.upper = bounds.Lower, bounds.Upper
	}
}

// prune forgets the nodes that the root no longer reaches. If the rest is over
// its share of memory, finished subdiagrams become known leaves.
func (s *Search) prune() {
	all, bytes := s.allNodes(), 0
	for _, n := range all {
		bytes += 400 + 4*(len(n.literals)+len(n.free))
	}
	if int64(bytes) > s.setup.Memory.Nodes/2 {
		for _, n := range all {
			if n.isInner() && s.canStandAlone(n) && !s.setup.Settings.KeepModels {
				*n = node{key: n.key, result: &exact.Result{Count: n.result.Count}, lower: n.lower, upper: n.upper}
			}
		}
		all = s.allNodes()
	}
	clear(s.nodes)
	for _, n := range all {
		s.nodes[n.key] = n
	}
}
