package sat

import "pkc/format/cnf"

const (
	activityDecay = 0.95
	scoreCeiling  = 1e100
)

// bump favours the variables of a conflict over those of earlier ones (Moskewicz and others, 2001).
func (s *Solver) bump(variables []cnf.Var) {
	for _, v := range variables {
		s.blame[v] += s.blameUnit
		s.activity[v] += s.increment
		s.heap.raise(v)
	}
	s.Ticks += int64(2 * len(variables))
	if s.increment /= activityDecay; s.increment > scoreCeiling {
		for v := range s.activity {
			s.activity[v] /= scoreCeiling
		}
		s.increment /= scoreCeiling
	}
}

// Blame returns, by variable, the conflicts that it took part in, in multiples
// of unit. It is the caller's counterpart of activity, and fades at the caller's pace.
func (s *Solver) Blame() (blame []float64, unit float64) { return s.blame, s.blameUnit }

// FadeBlame divides all blame by a factor of 1 or more.
func (s *Solver) FadeBlame(factor float64) {
	if s.blameUnit *= factor; s.blameUnit > scoreCeiling {
		for v := range s.blame {
			s.blame[v] /= scoreCeiling
		}
		s.blameUnit /= scoreCeiling
	}
}
