package sat

import "pkc/format/cnf"

const (
	activityDecay = 0.95
	scoreCeiling  = 1e100
)

// antecedents returns the false literals that forced a variable, until the next
// call. scratch backs the result for a binary clause.
func (s *Solver) antecedents(v cnf.Var, scratch *[2]Lit) []Lit {
	why := s.origins[v].reason
	if why == byParity {
		s.explanation = s.explain(v, s.explanation[:0])
		return s.explanation
	}
	if why < 0 {
		scratch[0] = Lit(-why)
		return scratch[:1]
	}
	return s.literals(clauseRef(why))[1:]
}

func (s *Solver) conflictClause(scratch *[2]Lit) []Lit {
	if s.conflict == byParity {
		s.explanation = s.explain(s.conflictSecond.Var(), append(s.explanation[:0], s.conflictSecond))
		return s.explanation
	}
	if s.conflict < 0 {
		*scratch = [2]Lit{Lit(-s.conflict), s.conflictSecond}
		return scratch[:]
	}
	return s.literals(clauseRef(s.conflict))
}

// conflictLevel can be below the current level, because a literal that belongs
// under the caller's decisions is asserted above them.
func (s *Solver) conflictLevel() int {
	var scratch [2]Lit
	level := int32(0)
	for _, l := range s.conflictClause(&scratch) {
		level = max(level, s.origins[l.Var()].level)
	}
	return int(level)
}

// analyze resolves the conflict, which has a literal of the current level, to
// its first unique implication point. It leaves the clause in s.learnt, with the
// asserting literal first and one of the next highest level second.
func (s *Solver) analyze() (jumpLevel, glue int) {
	var scratch [2]Lit
	current := int32(len(s.levels))
	s.learnt = append(s.learnt[:0], 0)
	open, at := 0, len(s.trail)
	why, clause := s.conflict, s.conflictClause(&scratch)
	for {
		if why > 0 {
			s.arena[clauseRef(why)+usedWord] = Lit(s.reductions)
		}
		s.Ticks += int64(4 + 2*len(clause))
		for _, l := range clause {
			v := l.Var()
			if s.seen[v] || s.origins[v].level == 0 {
				continue
			}
			s.seen[v] = true
			s.bump(v)
			if s.origins[v].level == current {
				open++
			} else {
				s.learnt = append(s.learnt, l)
			}
		}
		for at--; !s.seen[s.trail[at].Var()]; {
			at--
		}
		pivot := s.trail[at]
		s.seen[pivot.Var()] = false
		if open--; open == 0 {
			s.learnt[0] = pivot.Not()
			break
		}
		why = s.origins[pivot.Var()].reason
		clause = s.antecedents(pivot.Var(), &scratch)
	}
	s.minimize()
	s.increment /= activityDecay
	return s.arrangeLearnt()
}

// minimize drops the literals that the rest of the learnt clause implies
// (Sörensson and Biere, 2009).
func (s *Solver) minimize() {
	s.marked = append(s.marked[:0], s.learnt[1:]...)
	var levels uint64
	for _, l := range s.marked {
		levels |= 1 << (s.origins[l.Var()].level & 63)
	}
	kept := s.learnt[:1]
	for _, l := range s.learnt[1:] {
		if s.origins[l.Var()].reason == 0 || !s.isRedundant(l, levels) {
			kept = append(kept, l)
		}
	}
	s.learnt = kept
	s.unmark(0)
}

func (s *Solver) isRedundant(literal Lit, levels uint64) bool {
	var scratch [2]Lit
	before := len(s.marked)
	s.stack = append(s.stack[:0], literal)
	for len(s.stack) > 0 {
		top := s.stack[len(s.stack)-1]
		s.stack = s.stack[:len(s.stack)-1]
		s.Ticks += 4
		for _, l := range s.antecedents(top.Var(), &scratch) {
			from := s.origins[l.Var()]
			if s.seen[l.Var()] || from.level == 0 {
				continue
			}
			if from.reason == 0 || levels>>(from.level&63)&1 == 0 {
				s.unmark(before)
				return false
			}
			s.seen[l.Var()] = true
			s.marked = append(s.marked, l)
			s.stack = append(s.stack, l)
		}
	}
	return true
}

func (s *Solver) unmark(keep int) {
	for _, l := range s.marked[keep:] {
		s.seen[l.Var()] = false
	}
	s.marked = s.marked[:keep]
}

func (s *Solver) arrangeLearnt() (jumpLevel, glue int) {
	for len(s.stamps) <= len(s.levels) {
		s.stamps = append(s.stamps, 0)
	}
	glue = 1
	for i := 1; i < len(s.learnt); i++ {
		level := int(s.origins[s.learnt[i].Var()].level)
		if s.stamps[level] != s.Conflicts {
			s.stamps[level] = s.Conflicts
			glue++
		}
		if level > jumpLevel {
			jumpLevel = level
			s.learnt[1], s.learnt[i] = s.learnt[i], s.learnt[1]
		}
	}
	return jumpLevel, glue
}

func (s *Solver) bump(v cnf.Var) {
	s.blame[v] += s.blameUnit
	if s.activity[v] += s.increment; s.activity[v] > scoreCeiling {
		for i := range s.activity {
			s.activity[i] /= scoreCeiling
		}
		s.increment /= scoreCeiling
	}
	s.heap.raise(v)
}
