package sat

import "pkc/format/cnf"

// phases are the values that decisions take (Biere and Fleury, 2020). Each is by variable.
type phases struct {
	saved []Lit // the literal that it last had
	// target and best are the longest trails without a conflict, since the last
	// rephasing and since the best was last taken up.
	target, best record

	rephases  int64 // in this question
	rephaseAt int64 // in conflicts
}

type record struct {
	literals []Lit // 0 for none
	length   int
}

const rephaseInterval = 1000

// followsTarget is true in stable mode and in every other focused turn: the target
// leads quickly to a model of most circuits, but on some it is a trap.
func (s *Solver) followsTarget() bool { return s.isStable || s.turns%4 == 2 }

func (s *Solver) phase(v cnf.Var) Lit {
	if s.followsTarget() && s.target.length > 0 && s.target.literals[v] != 0 {
		return s.target.literals[v]
	}
	return s.saved[v]
}

func (s *Solver) noteProgress(consistent []Lit) {
	if s.heap.inUse && s.followsTarget() {
		s.Ticks += s.target.offer(consistent, len(s.saved)) + s.best.offer(consistent, len(s.saved))
	}
}

func (r *record) offer(trail []Lit, variables int) (ticks int64) {
	if len(trail) <= r.length {
		return 0
	}
	if r.length == 0 {
		r.literals, ticks = append(r.literals[:0], make([]Lit, variables)...), int64(variables/16)
	}
	for _, l := range trail {
		r.literals[l.Var()] = l
	}
	r.length = len(trail)
	return ticks + int64(len(trail)/2)
}

func (s *Solver) resetPhases() {
	s.target.length, s.best.length, s.rephases, s.rephaseAt = 0, 0, 0, s.Conflicts+rephaseInterval
}

func (s *Solver) shouldRephase() bool { return s.isStable && s.Conflicts >= s.rephaseAt }

// rephase goes back to the best trail, and between times tries elsewhere: all true, or all false.
func (s *Solver) rephase() {
	for _, v := range s.heap.members {
		switch {
		case s.rephases%4 == 1:
			s.saved[v] = Positive(v)
		case s.rephases%4 == 3:
			s.saved[v] = Positive(v).Not()
		case s.best.length > 0 && s.best.literals[v] != 0:
			s.saved[v] = s.best.literals[v]
		}
	}
	if s.rephases%2 == 0 {
		s.best.length = 0
	}
	s.Ticks += int64(len(s.heap.members))
	s.rephases++
	s.target.length, s.rephaseAt = 0, s.Conflicts+rephaseInterval*s.rephases
}
