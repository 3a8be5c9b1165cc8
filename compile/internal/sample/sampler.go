// Package sample draws unbiased estimates of one leaf's count.
//
// Every draw returns a weight whose expectation, given all that happened before,
// is the count. That holds for any proposal, since each probability is fixed
// before its flip and is 0 only for a branch that has been refuted.
package sample

import (
	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// Sampler is one way to estimate the count of a [Space]. Threads may share it.
type Sampler interface {
	// Draw's outcome means nothing if the thread has been interrupted.
	Draw(t *Thread, request Request) Outcome
}

// Request says what a draw is to estimate.
type Request struct {
	Source Source
	// Assumed, unless 0, confines the draw to the models in which it is true.
	Assumed sat.Lit
	// Skip, if set, leaves out the models, by variable, for which it returns true.
	Skip       func(model []bool) bool
	WantsModel bool
}

// Outcome is the result of one draw.
type Outcome struct {
	Weight number.Approx
	// Model, by variable, is set if it was wanted and Weight is above 0. The
	// expectation of Weight, where Model is in a set, is the count of that set.
	// It is valid until the thread's next draw in this space.
	Model []bool
	// Unmoved is the base sampler's outcome, if [Mirrored] has moved its model. It is valid for as long.
	Unmoved *Outcome
	// LeafTicks is the work that went on exact counts.
	LeafTicks int64
	// HasMetLeaves says that a walk got far enough to count a leaf, or to need none.
	HasMetLeaves bool
	// HasLeftUndecided says that the solver gave up on a branch, so that the walk has all but written it off.
	HasLeftUndecided bool
	// Models is how many a cell held.
	Models int
	// Violations is how many constraints the best replica still broke, where annealing reached no model.
	Violations int
}

// arrivals sums the paths of one draw that reach a model.
type arrivals struct {
	Request
	Outcome
	// values is the current path's model, if one is needed.
	values, chosen []bool
}

func newArrivals(variables int) arrivals {
	return arrivals{values: make([]bool, variables+1), chosen: make([]bool, variables+1)}
}

func (a *arrivals) reset(request Request) { a.Request, a.Outcome = request, Outcome{} }

func (a *arrivals) needsValues() bool { return a.WantsModel || a.Skip != nil }

// add counts a path. The paths compete for the draw's model in proportion to their weights.
func (a *arrivals) add(weight number.Approx) {
	if a.Skip != nil && a.Skip(a.values) {
		return
	}
	isFirst := a.Weight.IsZero()
	a.Weight = a.Weight.Add(weight)
	if a.WantsModel && (isFirst || a.Source.Flip(weight.Div(a.Weight).Float64())) {
		copy(a.chosen, a.values)
		a.Model = a.chosen
	}
}

// meetsAssumption is for a sampler that could not assume it, and has set the values.
func (a *arrivals) meetsAssumption() bool {
	return a.Assumed == 0 || a.values[a.Assumed.Var()] != a.Assumed.IsNegative()
}
