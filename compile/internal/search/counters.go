package search

import (
	"math"

	"pkc/compile/internal/exact"
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

// Counters returns the ways to count a stratum's problem, besides the stacks below it. The model is by variable, or nil.
type Counters func(p *problem.Problem, model []bool) []leaf.Counter

// quickestCounter returns the stratum's counter that is nearest to its end, or nil if none can finish.
func (st *stratum) quickestCounter(outlook leaf.Outlook) (quickest leaf.Counter, ticksLeft float64) {
	ticksLeft = math.Inf(1)
	for _, counter := range st.counters {
		if left := counter.TicksLeft(outlook); left < ticksLeft {
			quickest, ticksLeft = counter, left
		}
	}
	return quickest, ticksLeft
}

// parts returns the functions that advance a counter, one for each thread that can.
func parts(counter leaf.Counter) []func(ticks int64) int64 {
	if divisible, found := counter.(leaf.Divisible); found {
		return divisible.Parts()
	}
	return []func(int64) int64{counter.Advance}
}

func (st *stratum) saveCounters() []byte {
	w := wire.Writer{Bytes: st.savedCounters}
	for _, counter := range st.counters {
		if resumable, found := counter.(leaf.Resumable); found {
			w.Block(resumable.Save())
		}
	}
	return w.Bytes
}

func (st *stratum) restoreCounters() {
	r := wire.Reader{Bytes: st.savedCounters}
	for _, counter := range st.counters {
		if resumable, found := counter.(leaf.Resumable); found {
			resumable.Restore(r.Block())
		}
	}
	st.savedCounters = nil
}

// heedCounter takes over what a stratum's counter has proved.
func (s *Search) heedCounter(n *node, counter leaf.Counter) {
	bounds := counter.Bounds()
	if !bounds.IsExact() {
		n.proved = s.provedBounds(n).Meet(bounds)
		return
	}
	// What was under way below the stratum is no longer needed.
	n.variable, n.literals, n.free, n.children = 0, nil, nil, nil
	if n.stratum != nil {
		n.stratum.counters = nil
	}
	s.finish(n, &exact.Result{Count: bounds.Lower})
	s.announce(n)
}

// heedCeiling takes over an upper bound on a node's count, unless that is 0 for none.
func (s *Search) heedCeiling(n *node, ceiling number.Count) {
	if n.result == nil && !ceiling.IsZero() {
		n.proved = s.provedBounds(n).Meet(leaf.Bounds{Upper: ceiling})
	}
}

// provedBounds returns those of an open node that do not come from its stack or its children.
func (s *Search) provedBounds(n *node) leaf.Bounds {
	if n.proved.Upper.IsZero() {
		n.proved.Upper = s.setup.Problem.Ceiling(n.scope.variables)
	}
	return n.proved
}
