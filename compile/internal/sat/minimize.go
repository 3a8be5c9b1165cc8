package sat

import "pkc/format/cnf"

// deepestReason bounds the recursion through reasons.
const deepestReason = 200

// isRedundant reports whether the rest of the learnt clause implies one of its
// literals (Sörensson and Biere, 2009). The spans must be those of the clause.
func (s *Solver) isRedundant(v cnf.Var) bool {
	return s.spans[s.origins[v].level].literals > 1 && s.followsFromLearnt(v, 0)
}

// followsFromLearnt reports whether every path back from a variable's reason meets the learnt clause.
func (s *Solver) followsFromLearnt(v cnf.Var, depth int) bool {
	from := s.origins[v]
	if at := &s.spans[from.level]; from.reason.isNone() || at.stamp != s.stamp || from.position <= at.earliest || depth > deepestReason {
		return false
	}
	verdict, top := isImplied, len(s.reasons)
	antecedents := s.antecedents(v)
	s.Ticks += int64(4 + len(antecedents)/2)
	for _, l := range antecedents {
		if !s.isCovered(l.Var(), depth+1) {
			verdict = isNeeded
			break
		}
	}
	s.reasons = s.reasons[:top]
	s.mark(v, verdict)
	return verdict == isImplied
}

func (s *Solver) isCovered(v cnf.Var, depth int) bool {
	m := s.marks[v]
	return m&(isSeen|isImplied) != 0 || s.origins[v].level == 0 || m&isNeeded == 0 && s.followsFromLearnt(v, depth)
}
