package search

import (
	"math"

	"pkc/format/number"
	"pkc/format/pdd"
)

// belief is the root as the strata's latest draws see it. It steers the work and
// checks the estimate, but is not the estimate.
type belief struct {
	value number.Approx
	// relativeError sums the strata's errors in quadrature, each by its share.
	relativeError float64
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
		}
	}
	return b
}

const (
	// negligibleShare of the count is too little to decide whether an estimate has settled.
	negligibleShare = 0.005
	// leastEffective even draws must stand behind each stratum that is not negligible.
	leastEffective = 20
)

// Audit holds the mean of all samples, for the problem's count, against what the strata now show.
func (s *Search) Audit(mean number.Approx, relativeError float64) pdd.Audit {
	s.updateBounds()
	now := s.believe()
	audit, isNew := pdd.Audit{Scouted: true}, false
	for _, n := range s.strata() {
		st := n.stratum
		audit.Scouted = audit.Scouted && (st.isSound() || s.potential(n) < negligibleShare)
		if isNew = isNew || st.portfolio == nil || st.belief.Mean.IsZero(); st.portfolio != nil {
			verdict := st.portfolio.Verdict()
			audit.Missed, audit.Disputed = audit.Missed+st.share*verdict.Excess, audit.Disputed+st.share*verdict.Shortfall
		}
	}
	const errors = 3
	if gap := math.Abs(min(now.value.Div(mean).Float64(), 1e9) - 1); !isNew && relativeError >= 0 && gap > errors*math.Hypot(now.relativeError, relativeError) {
		audit.Drift = gap
	}
	return audit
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
