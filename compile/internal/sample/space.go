package sample

import (
	"sync"
	"sync/atomic"

	"pkc/compile/internal/batch"
	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/proposal"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
)

// Thread is what one worker brings to its draws, in whichever space.
type Thread struct {
	Index int // from 0
	Meter *work.Meter
	// Cache holds the counts of small components.
	Cache *component.Cache
	// Conflicts is the solver's budget for a branch, where a walk can do without its answer.
	Conflicts int64
}

// Space is a problem made ready for sampling.
type Space struct {
	Problem  *problem.Problem
	Features *proposal.Features
	// Model, by variable, is needed by samplers that ask the solver. It may be set between rounds.
	Model []bool
	// Interrupt is that of all the threads.
	Interrupt *atomic.Bool

	index     *component.Index
	heuristic *exact.Heuristic
	messages  func() *proposal.Messages
	batches   func() *batch.Index
	locals    []local // by thread
}

// local is what one thread has built in a space.
type local struct {
	// Learnt clauses are safe only on a satisfiable trail, so walks that do not
	// ensure one have a solver of their own.
	propagating, solving *walker
	simulator            *simulator
	breeder              *breeder
	annealers            [terrains]*annealer
	mirror               mirror
}

// NewSpace returns a space for so many threads. Spaces whose threads share a cache need different salts.
func NewSpace(p *problem.Problem, salt component.Key, heuristic *exact.Heuristic, threads int, interrupt *atomic.Bool) *Space {
	features := proposal.NewFactors(p).NewFeatures()
	return &Space{
		Problem: p, Interrupt: interrupt, Features: features, index: component.NewSaltedIndex(p, salt), heuristic: heuristic, locals: make([]local, threads),
		messages: sync.OnceValue(features.Converge),
		batches:  sync.OnceValue(func() *batch.Index { return batch.NewIndex(p) }),
	}
}

func (s *Space) walker(t *Thread, solves bool) *walker {
	slot := &s.locals[t.Index].propagating
	if solves {
		slot = &s.locals[t.Index].solving
	}
	if *slot == nil {
		*slot = newWalker(s, t, solves)
	}
	return *slot
}

// Refutes reports whether the solver shows, within the thread's budget, that no
// model has a literal. The space must have a model.
func (s *Space) Refutes(t *Thread, l sat.Lit) bool {
	solver := s.walker(t, true).solver
	defer solver.Backtrack(0)
	return !solver.Decide(l) || solver.Solve(nil, t.Conflicts) == sat.Unsatisfiable
}
