package search

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
)

// ticksPerSavedByte keeps the cache entries that took longer to compute than to save.
const ticksPerSavedByte = 100

// Save writes all that another process needs to go on: the trace, the diagram's
// top with its stacks and portfolios, and the first worker's learnt clauses and dearest counts.
func (s *Search) Save(w *wire.Writer) {
	cacheBytes := int(min(s.setup.Memory.SavedCache, int64(s.schedule.spent[counting]/ticksPerSavedByte)))
	s.schedule.transfer(w)
	s.bounded.save(w)
	w.Bits(s.model)
	w.Bool(s.isTracing)
	s.trace.Save(w, cacheBytes)
	nodes := s.allNodes()
	index := map[*node]int32{}
	w.Len(len(nodes))
	for i, n := range nodes {
		index[n] = int32(i)
		n.save(w, index)
	}
	first := s.workers[0]
	if s.unread != nil {
		w.Bytes = append(w.Bytes, s.unread...)
		return
	}
	for clause := range first.solver.Learnts() {
		wire.WriteList(w, clause)
	}
	w.Len(0)
	first.cache.Save(w, cacheBytes)
}

func (sc *schedule) transfer(c wire.Codec) {
	for a := range sc.spent {
		c.Measures(&sc.spent[a])
	}
	c.Measures(&sc.sweeps, &sc.rounds, &sc.splits, &sc.markedTicks, &sc.markedBacklog, &sc.backlog, &sc.drawLength)
	c.Floats(&sc.fall)
}

// transfer keeps the belief, which labels the diagram until the portfolio is next needed.
func (st *stratum) transfer(c wire.Codec) {
	c.Approxes(&st.belief.Mean)
	c.Measures(&st.belief.RelativeError, &st.belief.Draws)
}

func (n *node) save(w *wire.Writer, index map[*node]int32) {
	w.Word(n.key[0])
	w.Word(n.key[1])
	w.Floats(&n.place)
	wire.WriteList(w, n.scope.path)
	wire.WriteList(w, n.scope.variables)
	w.Bits(n.scope.model)
	w.Count(n.proved.Lower)
	w.Count(n.proved.Upper)
	if w.Bool(n.result != nil); n.result != nil {
		n.result.Save(w)
	}
	if w.Bool(n.stack != nil); n.stack != nil {
		n.stack.Save(w)
	}
	if w.Bool(n.isInner()); n.isInner() {
		w.Int(int64(n.variable))
		wire.WriteList(w, n.literals)
		wire.WriteList(w, n.free)
		w.Len(len(n.children))
		for _, child := range n.children {
			w.Int(int64(index[child]))
		}
	}
	w.Bool(n.isAbove)
	if w.Bool(n.stratum != nil); n.stratum != nil {
		portfolio := wire.Writer{Bytes: n.stratum.saved}
		if n.stratum.portfolio != nil {
			n.stratum.portfolio.Save(&portfolio)
		}
		w.Block(portfolio.Bytes)
		w.Block(n.stratum.saveCounters())
		n.stratum.transfer(w)
	}
}

// Restore undoes Save. It returns nil if the bytes are damaged, or on an interrupt.
func Restore(setup Setup, r *wire.Reader) *Search {
	s := restoreDiagram(setup, r)
	if s == nil {
		return nil
	}
	first := s.workers[0]
	s.equip(first)
	for clause := exact.ReadLiterals(r, setup.Problem); len(clause) > 0; clause = exact.ReadLiterals(r, setup.Problem) {
		first.solver.AddLearnt(clause...)
	}
	if first.cache.Restore(r, s.trace.Has); r.Err != nil {
		return nil
	}
	s.unread = nil
	return s
}

// restoreDiagram reads all but the counter's state.
func restoreDiagram(setup Setup, r *wire.Reader) *Search {
	s, p := newEmpty(setup), setup.Problem
	s.schedule.transfer(r)
	s.bounded.restore(r, p.Variables)
	s.model, s.isTracing = r.Bits(), r.Bool()
	r.Require(s.model == nil || p.IsModel(s.model))
	s.trace.Restore(r, p.Variables, setup.Interrupt)
	var nodes []*node
	for count := r.Len(); len(nodes) < count && r.Err == nil; {
		nodes = append(nodes, s.restoreNode(r, nodes))
	}
	if !r.Require(len(nodes) > 0) {
		return nil
	}
	s.root, s.unread = nodes[len(nodes)-1], r.Bytes
	// Every node that a sweep reaches must have a way to its value.
	if !r.Require(!slices.ContainsFunc(s.sampledNodes(), func(n *node) bool { return !s.canStandAlone(n) && n.stratum == nil && !n.isAbove })) {
		return nil
	}
	s.prune()
	s.updateBounds()
	return s
}

func (s *Search) restoreNode(r *wire.Reader, earlier []*node) *node {
	p := s.setup.Problem
	n := &node{key: component.Key{r.Word(), r.Word()}, place: r.Float()}
	n.scope = scope{exact.ReadLiterals(r, p), exact.ReadVariables(r, p), r.Bits()}
	n.proved.Lower, n.proved.Upper = r.Count(), r.Count()
	r.Require(slices.IsSorted(n.scope.variables) && (n.scope.model == nil || p.IsModel(n.scope.model)))
	if r.Bool() {
		n.result = exact.RestoreResult(r, &s.trace)
		n.lower, n.upper = n.result.Count, n.result.Count
	}
	if r.Bool() {
		n.stack = exact.RestoreStack(r, p, &s.trace)
	}
	if r.Bool() {
		n.variable, n.literals, n.free = cnf.Var(r.Index(0, p.Variables)), wire.ReadList[cnf.Lit](r, -p.Variables, p.Variables), exact.ReadVariables(r, p)
		n.children = []*node{}
		for count := r.Len(); count > 0 && r.Require(len(earlier) > 0); count-- {
			n.children = append(n.children, earlier[r.Index(0, len(earlier)-1)])
		}
		r.Require(!slices.Contains(n.literals, 0) && (n.variable == 0 || len(n.children) == 2))
	}
	if n.isAbove = r.Bool(); r.Bool() {
		n.stratum = &stratum{saved: append([]byte(nil), r.Block()...), savedCounters: slices.Clone(r.Block())}
		n.stratum.transfer(r)
	}
	isUnknownLeaf := n.result == nil && !n.isInner()
	r.Require(isUnknownLeaf == (n.stack != nil) && (n.isInner() && n.stratum == nil || !n.isAbove) && (n.stratum == nil || !s.canStandAlone(n)))
	r.Require(n.result == nil || !slices.ContainsFunc(n.children, func(child *node) bool { return child.result == nil }))
	return n
}
