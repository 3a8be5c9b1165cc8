// Package search is the method auto: one search over one partial diagram.
//
// The top of the diagram is certain. Each unknown leaf can be counted, split or
// estimated, and a round gives its work to those actions as [Search.Plan] decides.
// Nothing that threads share changes during a round.
package search

import (
	"slices"
	"sync"
	"sync/atomic"

	"pkc/compile/internal/component"
	"pkc/compile/internal/estimate"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Setup is what a search works on, and with.
type Setup struct {
	Problem *problem.Problem
	Tree    order.Tree
	// Inputs and Stages are for [estimate.NewOrders].
	Inputs   []cnf.Var
	Stages   []int32
	Settings pdd.Settings
	// Seed is that of the run's stream.
	Seed     uint64
	Jobs     int
	Memory   Memory
	Budgets  Budgets
	Counters Counters // may be nil
	// Epsilon, unless 0, is how close the run wants its confident bounds.
	Epsilon float64
	// Stream, unless nil, returns what the samples so far make of the problem's count.
	Stream    func() Stream
	Interrupt *atomic.Bool
}

// Stream sums up some samples. The error is negative if there is none.
type Stream struct {
	Samples       uint64
	Mean          number.Approx
	RelativeError float64
}

func (setup *Setup) stream() Stream {
	if setup.Stream == nil {
		return Stream{}
	}
	return setup.Stream()
}

// Memory is the search's shares of the cap, in bytes.
type Memory struct {
	// Cache is for all counters together, and SavedCache is how much of it a file may hold.
	Cache, SavedCache int64
	// WalkCache is for each thread's counts of small components.
	WalkCache int64
	// Trace is where counters stop keeping subdiagrams, and go on with counts alone.
	Trace int64
	// Nodes is for the top of the diagram.
	Nodes int64
	// Tables is for the samplers that eliminate variables.
	Tables int64
	// Copies is how many times over the strata may hold the formula.
	Copies float64
}

// Search is the diagram and the threads that improve it.
type Search struct {
	setup     Setup
	index     *component.Index
	heuristic *exact.Heuristic
	orders    func() estimate.Orders
	size      int // of the problem, in literals

	root  *node
	nodes map[component.Key]*node
	// model is one of the problem, by variable, or nil.
	model []bool
	trace exact.Trace
	// isTracing turns false for good once the trace is full.
	isTracing bool

	workers []*worker
	// news are counts that the threads' caches have yet to hear of, by their source.
	news     [][]component.Entry
	bounded  boundedPart
	schedule schedule
	marks    []mark
	isShard  bool
	// unread is the saved state of the counter, in a search that is only being merged.
	unread []byte
}

var rootKey = component.Key{1, 1}

// New returns a search whose diagram is one unknown leaf. The model, by variable, may be nil.
func New(setup Setup, model []bool) *Search {
	s := newEmpty(setup)
	s.model, s.isTracing = model, true
	s.root = s.leaf(rootKey, exact.NewStack(nil, setup.Problem.AllVariables(), model, true), 0)
	s.root.stratum = new(stratum)
	// A run may end before its first round, and a diagram must have no path past an empty clause.
	if slices.ContainsFunc(setup.Problem.Clauses, func(clause []sat.Lit) bool { return len(clause) == 0 }) {
		s.finish(s.root, new(exact.Result))
	}
	s.equip(s.workers[0])
	return s
}

func newEmpty(setup Setup) *Search {
	s := &Search{setup: setup, size: setup.Problem.Size(), nodes: map[component.Key]*node{}}
	s.heuristic = exact.NewHeuristic(setup.Problem, setup.Tree.Depth, setup.Tree.Width)
	s.orders = sync.OnceValue(func() estimate.Orders { return estimate.NewOrders(setup.Problem, setup.Inputs, setup.Stages) })
	for i := range setup.Jobs {
		s.workers = append(s.workers, newWorker(i, &s.setup))
	}
	return s
}

// Model returns a model of the problem by variable, or nil if none has been found.
func (s *Search) Model() []bool { return s.model }

// Ticks returns the work of the search's whole life.
func (s *Search) Ticks() float64 { return s.schedule.total() }

// HasHadFirstGo reports whether the search has drawn a sweep, or has had the time to. Under
// projection one sweep can take longer than a better core would, so that is not waited for.
func (s *Search) HasHadFirstGo() bool {
	// A new core would throw away a count that seems near its end.
	if s.schedule.total() < firstProbes*float64(s.setup.Budgets.HeadStart) && s.model != nil && s.backlog(s.root, map[*node]int{}) <= horizon {
		return false
	}
	return s.schedule.spent[sweeping] > 0 || s.hasHadFirstProbes() || s.hasHadHeadStart() && s.setup.Problem.HasHidden && s.schedule.drawLength == 0
}

// HasSampled reports whether the counters' head start is over.
func (s *Search) HasSampled() bool { return s.schedule.spent[sweeping]+s.schedule.spent[bounding] > 0 }

// IsTracing reports whether all that is counted keeps its subdiagram.
func (s *Search) IsTracing() bool { return s.isTracing }

// Count returns the problem's count once it is known.
func (s *Search) Count() (count number.Count, isKnown bool) {
	if s.root.result == nil {
		return count, false
	}
	return s.root.result.Count, true
}

// Bounds returns certain bounds on the problem's count.
func (s *Search) Bounds() (lower, upper number.Count) {
	s.updateBounds()
	return s.root.lower, s.root.upper
}

// Reorder has the counters go on in a better order. The cache stays, but a count
// that has far to go starts again, as its first decisions matter most.
func (s *Search) Reorder(tree order.Tree) {
	s.setup.Tree, s.heuristic = tree, exact.NewHeuristic(s.setup.Problem, tree.Depth, tree.Width)
	for _, w := range s.workers {
		if w.counter != nil {
			w.counter.SetHeuristic(s.heuristic)
		}
	}
	for _, n := range s.openNodes() {
		if n.stack != nil && n.stack.Backlog() > 2*horizon {
			n.setStack(exact.NewStack(n.stack.Path(), n.stack.Variables(), n.stack.Model(), s.isTracing))
		}
	}
}

func (s *Search) countsExactly() bool {
	limit := s.setup.Settings.ExactVars
	return limit == nil || *limit > 0
}
