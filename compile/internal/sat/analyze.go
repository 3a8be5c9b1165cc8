package sat

import "pkc/format/cnf"

// analysis is the scratch space of conflict analysis.
type analysis struct {
	learnt []Lit
	marks  []mark    // by variable
	marked []cnf.Var // those with a mark
	// reasons is a stack of the reasons that are not stored as clauses.
	reasons []Lit
	spans   []span // by level
	stamp   int64
}

type mark uint8

const (
	isSeen      mark = 1 << iota // met on the way to the first unique implication point
	isImplied                    // by the learnt clause's other literals
	isNeeded                     // known not to be
	isShrinking                  // met on the way to the implication point of a lower level
)

// span describes a clause's literals of one level. It is valid while its stamp is the latest.
type span struct {
	stamp    int64
	literals int32
	earliest int32 // on the trail
}

func (a *analysis) mark(v cnf.Var, m mark) {
	if a.marks[v] == 0 {
		a.marked = append(a.marked, v)
	}
	a.marks[v] |= m
}

func (a *analysis) unmark() {
	for _, v := range a.marked {
		a.marks[v] = 0
	}
	a.marked, a.reasons = a.marked[:0], a.reasons[:0]
}

// antecedents returns the false literals that forced a variable. They may lie on top of s.reasons.
func (s *Solver) antecedents(v cnf.Var) []Lit {
	why, start := s.origins[v].reason, len(s.reasons)
	if c := why.clause(); c > 0 {
		return s.literals(c)[1:]
	}
	s.spellOut(v, why)
	return s.reasons[start:]
}

func (s *Solver) conflictClause() []Lit {
	if c := s.conflict.clause(); c > 0 {
		return s.literals(c)
	}
	s.reasons = append(s.reasons[:0], s.conflictLiteral)
	s.spellOut(s.conflictLiteral.Var(), s.conflict)
	return s.reasons
}

// spellOut pushes the literals of a reason that is not a long clause.
func (s *Solver) spellOut(v cnf.Var, why reason) {
	switch {
	case why.second != 0:
		s.reasons = append(s.reasons, why.first, why.second)
	case why == byParity:
		s.reasons = s.explain(v, s.reasons)
	default:
		s.reasons = append(s.reasons, why.first)
	}
}

// highestLevel of a conflict can be below the current level, because a literal
// that belongs under the caller's decisions is asserted above them.
func (s *Solver) highestLevel(clause []Lit) int {
	level := int32(0)
	for _, l := range clause {
		level = max(level, s.origins[l.Var()].level)
	}
	return int(level)
}

// analyze resolves a conflict, which has a literal of the current level, to
// its first unique implication point. It leaves the clause in s.learnt, with the
// asserting literal first and one of the next highest level second.
func (s *Solver) analyze(clause []Lit) (jumpLevel, glue int) {
	current, marks := int32(len(s.levels)), s.marks
	s.learnt = append(s.learnt[:0], 0)
	open, at := 0, len(s.trail)
	for why := s.conflict; ; {
		if c := why.clause(); c > 0 {
			s.noteUse(c)
		}
		s.Ticks += int64(4 + 2*len(clause))
		for _, l := range clause {
			v := l.Var()
			level := s.origins[v].level
			if marks[v] != 0 || level == 0 {
				continue
			}
			marks[v], s.marked = isSeen, append(s.marked, v)
			if level == current {
				open++
			} else {
				s.learnt = append(s.learnt, l)
			}
		}
		for at--; marks[s.trail[at].Var()] == 0; {
			at--
		}
		pivot := s.trail[at]
		if open--; open == 0 {
			s.learnt[0] = pivot.Not()
			break
		}
		s.reasons = s.reasons[:0]
		why, clause = s.origins[pivot.Var()].reason, s.antecedents(pivot.Var())
	}
	s.bump(s.marked)
	glue = 1 + s.countLevels(s.learnt[1:])
	s.shrink()
	s.unmark()
	for i := 1; i < len(s.learnt); i++ {
		if level := int(s.origins[s.learnt[i].Var()].level); level > jumpLevel {
			jumpLevel = level
			s.learnt[1], s.learnt[i] = s.learnt[i], s.learnt[1]
		}
	}
	return jumpLevel, glue
}

// countLevels returns the number of levels among assigned literals, and fills in their spans.
func (s *Solver) countLevels(literals []Lit) (levels int) {
	for len(s.spans) <= len(s.levels) {
		s.spans = append(s.spans, span{})
	}
	s.stamp++
	for _, l := range literals {
		from := &s.origins[l.Var()]
		if at := &s.spans[from.level]; at.stamp != s.stamp {
			*at = span{s.stamp, 1, from.position}
			levels++
		} else {
			at.literals, at.earliest = at.literals+1, min(at.earliest, from.position)
		}
	}
	s.Ticks += int64(len(literals))
	return levels
}
