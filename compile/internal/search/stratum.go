package search

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/estimate"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
)

// stratum is a node that is estimated in its own right, as a formula of its own.
type stratum struct {
	// portfolio is made when it is first needed: from saved, or else as an heir of parent.
	portfolio *estimate.Portfolio
	saved     []byte
	parent    *estimate.Portfolio
	// followsScout says that the stratum holds what its parent's scouts found.
	followsScout bool
	// wasSound says that the stratum's parent was, which vouches for it until it has draws of its own.
	wasSound bool
	// wantsRefining is set once the node has been split for its samples, and isParted if that was for its scouts.
	wantsRefining, isParted bool

	// counters are made with the portfolio. isCounting says that one of them is near its end.
	counters   []leaf.Counter
	isCounting bool
	// savedCounters is their state from an earlier run, until they are made.
	savedCounters []byte
	// counted is set while the draws leave out what has been counted.
	counted *region
	belief  estimate.Belief
	// share is how much the root's value moves with the stratum's, both relative to their size.
	share float64
	// rate is the number of draws in a sweep. Below 1 it is the chance of one.
	rate float64
	// trainingDue and scoutingDue are the ticks that the scheduler owes it.
	trainingDue, scoutingDue float64
}

const mostStrata = 256

// sampledNodes returns the nodes that a sweep passes through, children first:
// the strata, the nodes above them, and their known children.
func (s *Search) sampledNodes() []*node {
	return s.walk(func(n *node) bool { return n.isAbove && !s.canStandAlone(n) })
}

func (s *Search) strata() []*node {
	return slices.DeleteFunc(s.sampledNodes(), func(n *node) bool { return n.stratum == nil })
}

// refine hands a split stratum's sampling to its children, and reports whether it could.
func (s *Search) refine(n *node) bool {
	if !n.isInner() || n.result != nil {
		return false
	}
	var heirs []*node
	added := -len(n.scope.variables)
	for _, child := range n.children {
		switch {
		case s.canStandAlone(child) || child.stratum != nil || child.isAbove:
		case child.scope.model == nil:
			return false
		default:
			heirs, added = append(heirs, child), added+len(child.scope.variables)
		}
	}
	if !s.canAfford(len(heirs)-1, added) {
		return false
	}
	old := n.stratum
	for _, heir := range heirs {
		heir.stratum = &stratum{parent: old.parent, followsScout: old.followsScout}
		if old.portfolio != nil {
			found := old.portfolio.Verdict().Literal
			heir.stratum = &stratum{parent: old.portfolio, followsScout: found != 0 && heir.scope.model[found.Var()] != found.IsNegative(), wasSound: old.isSound()}
		}
	}
	n.stratum, n.isAbove = nil, true
	return true
}

// canAfford reports whether there is memory for more strata with so many variables in all.
func (s *Search) canAfford(strata, variables int) bool {
	all, held := s.strata(), 0
	for _, n := range all {
		held += len(n.scope.variables)
	}
	fits := float64(held+variables) <= s.setup.Memory.Copies*float64(s.setup.Problem.Variables)
	return len(all)+strata <= mostStrata && (fits || variables <= 0)
}

// prepare makes the stratum's portfolio, and reports whether it can be sampled.
func (s *Search) prepare(n *node) bool {
	st := n.stratum
	if st.portfolio == nil {
		if s.setup.Problem.HasHidden && n.scope.model == nil || s.setup.Interrupt.Load() {
			return false
		}
		st.portfolio = s.newPortfolio(n)
		if r := (&wire.Reader{Bytes: st.saved}); st.saved != nil {
			if st.portfolio.Restore(r); r.Err != nil {
				st.portfolio = s.newPortfolio(n)
			}
		} else if st.parent != nil {
			st.portfolio.Inherit(st.parent, float64(len(n.scope.variables))/float64(st.parent.Space().Problem.Variables))
			if st.followsScout {
				st.portfolio.FollowScout(st.parent)
			}
			w := s.workers[0]
			started := w.meter.Ticks
			st.portfolio.Probe(&w.thread, s.lessonSource(n.key[0]), int64(s.limits().LongestDraw))
			s.schedule.charge(training, w.meter.Ticks-started)
		}
		if st.saved, st.parent = nil, nil; s.setup.Counters != nil && s.countsExactly() {
			st.counters = s.setup.Counters(st.portfolio.Space().Problem, st.portfolio.Space().Model)
			st.restoreCounters()
		}
	}
	if space := st.portfolio.Space(); space.Model == nil {
		space.Model = problem.Project(space.Problem, n.scope.model)
	}
	return true
}

func (s *Search) newPortfolio(n *node) *estimate.Portfolio {
	p := s.setup.Problem.Restrict(n.scope.path, n.scope.variables)
	settings := estimate.Settings{ExactVars: s.setup.Settings.ExactVars, NoCache: s.setup.Settings.NoCache}
	return estimate.New(s.newSpace(p, n.key, n.scope.model), s.orders(), settings, s.limits())
}

// newSpace makes a restriction of the problem ready for sampling. The model is of the whole problem, or nil.
func (s *Search) newSpace(p *problem.Problem, salt component.Key, model []bool) *sample.Space {
	heuristic := exact.NewHeuristic(p, problem.Project(p, s.setup.Tree.Depth), min(s.setup.Tree.Width, p.Variables))
	space := sample.NewSpace(p, salt, heuristic, s.setup.Jobs, s.setup.Interrupt)
	space.Model = problem.Project(p, model)
	return space
}

// limits returns each stratum's equal share.
func (s *Search) limits() estimate.Limits {
	strata := max(len(s.strata()), 1)
	return estimate.Limits{
		// A draw that could take much of the run would too often be the one that the clock cuts off.
		LongestDraw: min(s.schedule.samplingTicks()/16, 2e9) / float64(strata),
		TableBytes:  s.setup.Memory.Tables / int64(strata),
	}
}
