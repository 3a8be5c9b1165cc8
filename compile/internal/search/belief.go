package search

import (
	"math"
	"slices"

	"pkc/format/number"
	"pkc/format/pdd"
)

// belief is the root as the strata's latest draws see it. It steers the work and
// checks the estimate, but is not the estimate.
type belief struct {
	value number.Approx
	// relativeError sums the strata's errors in quadrature, each by its share.
	relativeError float64
	// loss is the ticks in which the error would come down to 1.
	loss float64
}

// gapTo returns by what share of another value this one differs from it, or 0 if chance can explain that.
func (b belief) gapTo(other belief) float64 {
	const errors = 3
	gap := math.Abs(min(b.value.Div(other.value).Float64(), 1e9) - 1)
	if other.value.IsZero() || gap <= errors*math.Hypot(other.relativeError, b.relativeError*min(1, b.value.Div(other.value).Float64())) {
		return 0
	}
	return gap
}

// believe passes the strata's means upwards, and gives each stratum its share.
func (s *Search) believe() (b belief) {
	sw := s.newSweep()
	values := make([]number.Approx, len(sw.terms))
	b.value = sw.passUp(values, func(index int) number.Approx {
		n := sw.terms[index].node
		if st := n.stratum; st.portfolio != nil {
			st.belief = st.portfolio.Belief()
		}
		if lower := n.lower.Approx(); lower.Cmp(n.stratum.belief.Mean) > 0 {
			return lower
		}
		return n.stratum.belief.Mean
	})
	for i, share := range sw.passDown(values) {
		if st := sw.terms[i].node.stratum; st != nil {
			st.share, b.relativeError = share, math.Hypot(b.relativeError, share*st.belief.RelativeError)
			b.loss += share * st.belief.RelativeError * math.Sqrt(st.belief.Draws*st.belief.Ticks)
		}
	}
	b.loss *= b.loss
	return b
}

const (
	// negligibleShare of the count is too little to decide whether an estimate has settled.
	negligibleShare = 0.005
	// leastEffective even draws must stand behind each stratum that is not negligible.
	leastEffective = 20
)

// Audit holds the mean of all samples against what the strata and the bounded draws now show.
func (s *Search) Audit() pdd.Audit {
	s.updateBounds()
	stream, now, bounded := s.setup.stream(), s.believe(), s.bounded.belief()
	drift := func(from belief) float64 {
		if stream.RelativeError < 0 || from.value.IsZero() {
			return 0
		}
		return from.gapTo(belief{value: stream.Mean, relativeError: stream.RelativeError})
	}
	if s.schedule.drawLength > 0 {
		// Bounded draws have no proposal that could miss a group.
		return pdd.Audit{Scouted: bounded.relativeError <= steadyError, Drift: drift(bounded)}
	}
	audit, isNew := pdd.Audit{Scouted: !s.hasLatelyRisen(stream)}, false
	for _, n := range s.strata() {
		st := n.stratum
		audit.Scouted = audit.Scouted && (st.isSound() || s.potential(n) < negligibleShare)
		if isNew = isNew || st.portfolio == nil || st.belief.Mean.IsZero(); st.portfolio != nil {
			verdict := st.portfolio.Verdict()
			audit.Missed, audit.Disputed = audit.Missed+st.share*verdict.Excess, audit.Disputed+st.share*verdict.Shortfall
		}
	}
	if audit.Disputed = max(audit.Disputed, drift(bounded)); !isNew {
		audit.Drift = drift(now)
	}
	return audit
}

// A mark is the mean of all samples after so many ticks.
type mark struct {
	ticks float64
	belief
}

// markStream keeps a few marks from the last two thirds of the work.
func (s *Search) markStream() {
	const spacing, reach = 1.2, 3
	ticks := s.schedule.total()
	s.marks = slices.DeleteFunc(s.marks, func(m mark) bool { return reach*m.ticks < ticks })
	if len(s.marks) > 0 && ticks < spacing*s.marks[len(s.marks)-1].ticks {
		return
	}
	if stream := s.setup.stream(); stream.RelativeError >= 0 && stream.Samples >= 2*leastEffective {
		s.marks = append(s.marks, mark{ticks, belief{value: stream.Mean, relativeError: stream.RelativeError}})
	}
}

// hasLatelyRisen reports whether the estimate has outgrown an error that it claimed
// not long ago. Where one group of models has turned up late, others may follow.
func (s *Search) hasLatelyRisen(now Stream) bool {
	const errors, least = 5, 0.25
	return slices.ContainsFunc(s.marks, func(m mark) bool {
		return now.Mean.Div(m.value).Float64()-1 > max(least, errors*math.Hypot(m.relativeError, now.RelativeError))
	})
}

// isSound reports whether a stratum has enough even draws, and has passed its scouts.
func (st *stratum) isSound() bool {
	if st.wasSound && st.belief.Draws < 2*leastEffective {
		return true
	}
	return st.portfolio != nil && st.portfolio.Verdict().IsScouted && st.belief.Effective >= leastEffective && st.counted == nil
}

// potential returns the share of the root that a stratum could turn out to have.
func (s *Search) potential(n *node) float64 {
	const fewest = 5
	b := n.stratum.belief
	if b.Mean.IsZero() {
		return 1
	}
	growth := n.upper.Approx().Div(b.Mean).Float64()
	if b.Alive >= fewest && n.stratum.counted == nil {
		growth = min(growth, math.Exp(b.Unevenness))
	}
	return n.stratum.share * min(growth, 1e300)
}
