package sample

import (
	"pkc/compile/internal/recovery"
	"pkc/query/factor"
)

// Buckets is a sampler that follows the messages of a mini-bucket elimination
// with a population. It needs no hidden variables.
type Buckets struct {
	Space   *Space
	Network func() *recovery.Network
	// Messages returns nil only after an interrupt.
	Messages func() *factor.MiniBuckets
	Members  int
}

// breeder holds one thread's population in one space.
type breeder struct {
	factor.Population
	states   []int
	arrivals arrivals
}

// Draw implements [Sampler].
func (plan *Buckets) Draw(t *Thread, request Request) Outcome {
	slot, messages := &plan.Space.locals[t.Index].breeder, plan.Messages()
	if messages == nil {
		return Outcome{}
	}
	if *slot == nil {
		*slot = &breeder{states: make([]int, len(plan.Network().Graph.States)), arrivals: newArrivals(plan.Space.Problem.Variables)}
	}
	a, assumed := &(*slot).arrivals, request.Assumed
	var states []int
	if a.reset(request); a.needsValues() || assumed != 0 {
		states = (*slot).states
	}
	t.Meter.Ticks += 150
	weight := (*slot).Draw(messages, plan.Members, request.Source.Flip, states, (*factor.Meter)(t.Meter))
	if weight.IsZero() {
		return a.Outcome
	}
	if states != nil {
		plan.Network().Decode(states, request.Source.Flip, a.values)
		t.Meter.Ticks += 4 * int64(len(a.values))
	}
	if assumed == 0 || a.values[assumed.Var()] != assumed.IsNegative() {
		a.add(weight)
	}
	return a.Outcome
}
