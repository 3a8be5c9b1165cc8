package search

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// room returns how many more nodes may be open. Each holds lists as long as the formula's variables.
func (s *Search) room() int {
	const bytesPerVariable, fewest, most = 32, 8, 1024
	affordable := s.setup.Memory.Nodes / 2 / int64(bytesPerVariable*(s.setup.Problem.Variables+1))
	return int(max(fewest, min(affordable, most))) - len(s.openNodes())
}

// open solves and decomposes the new leaves, for about the given ticks, and makes
// conjunctions of those that fall apart. Each new leaf is then one component.
func (s *Search) open(ticks int64) {
	w := s.workers[0]
	recorders := s.record(s.workers[:1])
	started := w.meter.Ticks
	for pending := s.openNodes(); len(pending) > 0 && !w.meter.Interrupt.Load(); pending = pending[1:] {
		n := pending[0]
		// A leaf that is hard to solve must leave time for the others.
		if left := started + ticks - w.meter.Ticks; n.stack != nil && !n.stack.IsOpen() && left > 0 {
			w.counter.Open(n.stack, (left+1)/2)
			s.noteProgress(n)
		}
		if n.stack != nil && n.stack.IsOpen() && !n.stack.IsComponent() && s.factor(n) {
			pending = append(pending, n.children...)
		}
	}
	s.collect(recorders)
	s.schedule.charge(counting, w.meter.Ticks-started)
	s.fold()
}

// factor turns an open leaf into a conjunction, if there is room.
func (s *Search) factor(n *node) bool {
	room := min(s.room(), mostStrata/2)
	if room < min(n.stack.Waiting(), 2) {
		return false
	}
	product := n.stack.Factor(s.setup.Problem, room)
	n.stack, n.literals, n.free, n.children = nil, product.Literals, product.Free, []*node{}
	if counted := product.Counted; counted != nil {
		// Which components are finished differs from shard to shard, so the key covers those that are not.
		key := childKey(n.key, 0)
		for _, factor := range product.Factors {
			key = component.Key{key[0] ^ factor.Key[0], key[1] ^ factor.Key[1]}
		}
		known := &node{key: key, result: counted, lower: counted.Count, upper: counted.Count}
		n.children = append(n.children, known)
	}
	for _, factor := range product.Factors {
		n.children = append(n.children, s.leaf(factor.Key, factor.Stack, n.place))
	}
	return true
}

// childKey names a branch of a node.
func childKey(parent component.Key, l cnf.Lit) component.Key {
	return component.Key{sample.Scramble(parent[0] + sample.Scramble(uint64(l))), sample.Scramble(parent[1] ^ sample.Scramble(^uint64(l)))}
}

// split turns a leaf into a decision on the variable that its count branches on
// first. The count goes on in the branches. It reports whether the leaf has
// changed, as it also has if the search for that variable finished the count.
func (s *Search) split(n *node) bool {
	if n.stack == nil || !n.stack.IsComponent() || s.room() < 4 {
		return false
	}
	if !n.stack.CanFork() {
		w := s.workers[0]
		recorders := s.record(s.workers[:1])
		w.counter.Open(n.stack, 0)
		s.collect(recorders)
		if s.noteProgress(n); n.stack == nil || !n.stack.CanFork() {
			return n.stack == nil
		}
	}
	v, branches := n.stack.Fork()
	s.decide(n, v, branches)
	return true
}

// splitOn turns an open node into a decision on another variable. Only the cache keeps what was counted below it.
func (s *Search) splitOn(n *node, v cnf.Var) {
	if _, isOwn := slices.BinarySearch(n.scope.variables, v); !isOwn {
		return
	}
	whole := exact.NewStack(n.scope.path, n.scope.variables, n.scope.model, s.isTracing)
	s.decide(n, v, [2]*exact.Stack{whole.Under(sat.Positive(v).Not()), whole.Under(sat.Positive(v))})
}

func (s *Search) decide(n *node, v cnf.Var, branches [2]*exact.Stack) {
	n.stack, n.variable, n.literals, n.free, n.children = nil, v, nil, nil, nil
	for arc, stack := range branches {
		n.children = append(n.children, s.leaf(childKey(n.key, cnf.Lit(v)*cnf.Lit(2*arc-1)), stack, n.place))
	}
}

// grow stands in for counting where that is turned off. It splits, depth first, for
// about the given ticks and at most once for each sample, so the bounds still tighten.
func (s *Search) grow(ticks int64) {
	sc := &s.schedule
	end := sc.spent[counting] + float64(max(ticks, s.setup.Budgets.Round))
	for s.open(ticks); sc.splits < sc.sweeps && sc.spent[counting] < end && !s.setup.Interrupt.Load(); sc.splits++ {
		leaves := s.leaves()
		if !slices.ContainsFunc(leaves, s.split) {
			return
		}
		sc.charge(counting, int64(100*len(leaves)))
		s.open(ticks)
	}
}

// shardLeaves is how many leaves shards have to choose from.
const shardLeaves = 64

// Shard has the search count in an order that its seed sets. On a new stream it
// first splits the largest leaves, as every copy of the file will, so that the
// shards count different leaves of one diagram.
func (s *Search) Shard(isNewStream bool) {
	if s.isShard = true; !isNewStream || !s.countsExactly() || s.model == nil {
		return
	}
	for !s.setup.Interrupt.Load() {
		s.open(s.setup.Budgets.Round)
		leaves := s.leaves()
		slices.SortStableFunc(leaves, func(a, b *node) int { return len(b.scope.variables) - len(a.scope.variables) })
		if len(leaves) >= shardLeaves || !slices.ContainsFunc(leaves, s.split) {
			break
		}
	}
	leaves := s.leaves()
	for i, n := range leaves {
		n.place = float64(i) / float64(len(leaves))
	}
}

// leaves returns the unknown ones.
func (s *Search) leaves() []*node {
	return slices.DeleteFunc(s.openNodes(), func(n *node) bool { return n.stack == nil })
}
