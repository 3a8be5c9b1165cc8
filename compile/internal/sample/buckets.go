package sample

import (
	"pkc/compile/internal/bucket"
)

// Buckets is a sampler that follows the messages of a mini-bucket elimination
// with a population. It needs no hidden variables.
type Buckets struct {
	Space *Space
	// Messages returns nil only after an interrupt.
	Messages func() *bucket.Messages
	Members  int
}

// breeder holds one thread's population in one space.
type breeder struct {
	bucket.Population
	arrivals arrivals
}

// Draw implements [Sampler].
func (plan *Buckets) Draw(t *Thread, request Request) Outcome {
	slot, messages := &plan.Space.locals[t.Index].breeder, plan.Messages()
	if messages == nil {
		return Outcome{}
	}
	if *slot == nil {
		*slot = &breeder{arrivals: newArrivals(plan.Space.Problem.Variables)}
	}
	a, assumed := &(*slot).arrivals, request.Assumed
	var values []bool
	if a.reset(request); a.needsValues() || assumed != 0 {
		values = a.values
	}
	t.Meter.Ticks += 150
	weight := (*slot).Draw(messages, plan.Members, request.Source.Flip, values, t.Meter)
	if !weight.IsZero() && (assumed == 0 || values[assumed.Var()] != assumed.IsNegative()) {
		a.add(weight)
	}
	return a.Outcome
}
