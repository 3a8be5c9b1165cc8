package search

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/scramble"
	"pkc/compile/internal/task"
	"pkc/format/cnf"
)

// roomForSplit is the nodes of two branches, and of a factor in each.
const roomForSplit = 4

// room returns how many more nodes may be open. Each holds lists as long as the formula's variables.
func (s *Search) room() int {
	const bytesPerVariable, fewest, most = 32, 8, 1024
	affordable := s.setup.Memory.Nodes / 2 / int64(bytesPerVariable*(s.setup.Problem.Variables+1))
	return int(max(fewest, min(affordable, most))) - len(s.openNodes())
}

// open solves and decomposes the new leaves among some nodes, for about the given ticks,
// and makes conjunctions of those that fall apart. Each new leaf is then one component.
func (s *Search) open(pending []*node, ticks int64, payer *task.Account) {
	w := s.workers[0]
	recorders := s.record(s.workers[:1])
	started := w.meter.Ticks
	for ; len(pending) > 0 && !s.isInterrupted(); pending = pending[1:] {
		n := pending[0]
		left := started + ticks - w.meter.Ticks
		if n.stack != nil && !n.stack.IsOpen() && left > 0 {
			// A leaf that is hard to solve must leave time for the others.
			w.counter.Open(n.stack, (left+1)/2)
			s.noteProgress(n)
		}
		fallsApart := n.stack != nil && n.stack.IsOpen() && !n.stack.IsComponent()
		if fallsApart && s.factor(n) {
			pending = append(pending, n.children...)
		}
	}
	s.collect(recorders)
	payer.Charge(w.meter.Ticks - started)
	s.fold()
}

// factor turns an open leaf into a conjunction, if there is room.
func (s *Search) factor(n *node) bool {
	room := min(s.room(), mostStrata/2)
	if room < min(n.stack.Waiting(), 2) {
		return false
	}
	product := n.stack.Factor(s.setup.Problem, room)
	n.stack = nil
	n.shape = shape{literals: product.Literals, free: product.Free, children: []*node{}}
	if product.Counted != nil {
		n.children = append(n.children, knownLeaf(countedKey(n.key, product.Factors), product.Counted))
	}
	for _, factor := range product.Factors {
		n.children = append(n.children, s.leaf(factor.Key, factor.Stack, n.place))
	}
	return true
}

// countedKey names the product of a node's finished components. Which
// those are differs from shard to shard, so the key covers the open ones.
func countedKey(parent component.Key, open []exact.Factor) component.Key {
	key := childKey(parent, 0)
	for _, factor := range open {
		key = component.Key{key[0] ^ factor.Key[0], key[1] ^ factor.Key[1]}
	}
	return key
}

// childKey names a branch of a node.
func childKey(parent component.Key, l cnf.Lit) component.Key {
	return component.Key{
		scramble.Word(parent[0] + scramble.Word(uint64(l))),
		scramble.Word(parent[1] ^ scramble.Word(^uint64(l))),
	}
}

// split turns a leaf into a decision on the variable that its count branches on
// first. The count goes on in the branches. It reports whether the leaf has
// changed, as it also has if the search for that variable finished the count.
func (s *Search) split(n *node) bool {
	if n.stack == nil || !n.stack.IsComponent() || s.room() < roomForSplit {
		return false
	}
	if !n.stack.CanFork() {
		recorders := s.record(s.workers[:1])
		s.workers[0].counter.Open(n.stack, 0)
		s.collect(recorders)
		s.noteProgress(n)
	}
	if n.stack == nil || !n.stack.CanFork() {
		return n.stack == nil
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
	n.stack = nil
	n.shape = shape{variable: v}
	for arc, stack := range branches {
		n.children = append(n.children, s.leaf(childKey(n.key, n.literalOf(arc)), stack, n.place))
	}
}
