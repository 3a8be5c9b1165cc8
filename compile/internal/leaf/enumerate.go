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
// An estimate near what search has counted may only repeat that. The two then race, and
// search speeds up as its cache fills, so after a fair try the list must be clearly quicker.
func (e *Enumeration) TicksLeft(o Outlook) float64 {
	// The last refutation takes time too, and an estimate that has been passed may be far too low.
	const leastLeft, fairTry, leastLead = 0.25, 1.0 / 16, 2
	estimate, spent, found := o.Estimate, float64(e.meter.Ticks), e.bounds.Lower.Approx()
	isLosing := spent > fairTry*o.Ticks && found.Scale(o.Ticks).Cmp(o.Counted.Scale(leastLead*spent)) < 0
	switch {
	case estimate.IsZero(), isLosing && estimate.Cmp(o.Counted.Scale(leastLead)) < 0:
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
