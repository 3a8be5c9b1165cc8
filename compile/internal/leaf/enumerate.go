package leaf

import (
	"math"
	"sync/atomic"

	"pkc/compile/internal/cell"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/number"
)

// Enumeration counts a leaf by listing its models. Where they are few it beats
// depth-first search, which looks for components at every step.
type Enumeration struct {
	problem *problem.Problem
	model   []bool
	meter   work.Meter
	counter *cell.Counter // nil until the first slice
	bounds  Bounds
	// fewestTicks, times the count, is what the models would take with no search.
	fewestTicks number.Approx
}

// NewEnumeration returns one that has listed nothing. It starts from the model, by variable, unless that is nil.
func NewEnumeration(p *problem.Problem, model []bool, interrupt *atomic.Bool) *Enumeration {
	return &Enumeration{
		problem: p, model: model, meter: work.Meter{Interrupt: interrupt}, bounds: Bounds{Upper: p.Ceiling(p.AllVariables())},
		fewestTicks: number.NewApprox(float64(50+p.Variables), 0).Div(p.Heaviest().Approx()),
	}
}

// TicksLeft implements [Counter]. The work so far has found a known share of the estimate.
func (e *Enumeration) TicksLeft(estimate number.Approx) float64 {
	// The last refutation takes time too, and an estimate that has been passed may be far too low.
	const leastLeft = 0.25
	spent, found := float64(e.meter.Ticks), e.bounds.Lower.Approx()
	switch {
	case estimate.IsZero():
		return math.Inf(1)
	case found.IsZero():
		return max(estimate.Mul(e.fewestTicks).Float64(), 1) * max(1, spent/float64(e.problem.Size()+1))
	}
	ratio := estimate.Div(found).Float64()
	return spent * max(ratio-1, leastLeft/ratio)
}

// Advance implements [Counter].
func (e *Enumeration) Advance(ticks int64) (spent int64) {
	started := e.meter.Ticks
	if e.counter == nil {
		e.counter = cell.New(e.problem, e.problem.Support(), &e.meter)
		e.counter.Suggest(e.model)
		e.counter.Start(nil)
		e.meter.Ticks += int64(e.problem.Size())
	}
	for limit := e.meter.Ticks + ticks; e.meter.Ticks < limit && !e.bounds.IsExact(); {
		switch model, result := e.counter.Next(limit - e.meter.Ticks); result {
		case sat.Satisfiable:
			e.bounds.Lower = e.bounds.Lower.Add(e.problem.Weigh(model, &e.meter))
		case sat.Unsatisfiable:
			e.bounds.Upper = e.bounds.Lower
		default:
			limit = 0
		}
	}
	return e.meter.Ticks - started
}

// Bounds implements [Counter].
func (e *Enumeration) Bounds() Bounds { return e.bounds }
