package sat

import "slices"

// shrink replaces the literals of each level by their own unique implication point,
// where that brings in no other literal (Fleury and Biere, 2021). Elsewhere it drops the redundant ones.
func (s *Solver) shrink() {
	rest := s.learnt[1:]
	slices.SortFunc(rest, func(a, b Lit) int { return int(s.origins[b.Var()].position - s.origins[a.Var()].position) })
	s.Ticks += int64(4 * len(rest))
	kept := s.learnt[:1]
	for len(rest) > 0 {
		block := rest[:s.spans[s.origins[rest[0].Var()].level].literals]
		rest = rest[len(block):]
		if point, found := s.implicationPoint(block); found {
			kept = append(kept, point)
			continue
		}
		for _, l := range block {
			if !s.isRedundant(l.Var()) {
				kept = append(kept, l)
			}
		}
	}
	s.learnt = kept
}

// implicationPoint returns a false literal that can stand for those of one level, which come latest first.
func (s *Solver) implicationPoint(block []Lit) (point Lit, found bool) {
	if len(block) == 1 {
		return block[0], true
	}
	for _, l := range block {
		s.marks[l.Var()] |= isShrinking
	}
	from, open := s.origins[block[0].Var()], len(block)
	for at := from.position; ; at-- {
		v := s.trail[at].Var()
		if s.marks[v]&isShrinking == 0 {
			continue
		}
		if open--; open == 0 {
			s.Ticks += int64(from.position-at) / 2
			return s.trail[at].Not(), true
		}
		s.reasons = s.reasons[:0]
		antecedents := s.antecedents(v)
		s.Ticks += int64(4 + len(antecedents))
		for _, l := range antecedents {
			switch u := l.Var(); {
			case s.origins[u].level != from.level:
				if !s.isCovered(u, 1) {
					return 0, false
				}
			case s.marks[u]&isShrinking == 0:
				s.mark(u, isShrinking)
				open++
			}
		}
	}
}
