package sat

import (
	"cmp"
	"iter"
	"slices"
)

// clauseRef is the place in the arena of a clause of three or more literals:
// a header, then the literals, of which the first two are watched.
type clauseRef int32

const (
	sizeWord   = 0
	glueWord   = 1 // 0 for a given clause
	usedWord   = 2 // the reduction that was next when analysis last used the clause
	searchWord = 3 // where the last search for a new watch ended (Gent, 2013)
	headerSize = 4

	forgotten = -1 // as a glue
)

const (
	keptGlue       = 2 // learnt clauses this good survive while there is room
	firstReduction = 2000
	reductionStep  = 200
	leastInterval  = 300
	// keptQuestions is how many average questions may pass between reductions.
	keptQuestions = 50
	// maxLearntWords bounds the memory of learnt clauses, however long the run.
	maxLearntWords = 1 << 20
)

type watch struct {
	blocker Lit // another literal of the clause; when true, the clause need not be read
	clause  clauseRef
}

func (s *Solver) literals(c clauseRef) []Lit {
	start := int(c) + headerSize
	return s.arena[start : start+int(s.arena[c+sizeWord])]
}

// attach stores a clause of two or more literals, and returns it as the reason
// for its first literal.
func (s *Solver) attach(clause []Lit, glue int) reason {
	if len(clause) == 2 {
		a, b := clause[0], clause[1]
		s.implications[a.Not()] = append(s.implications[a.Not()], b)
		s.implications[b.Not()] = append(s.implications[b.Not()], a)
		return reason(-b)
	}
	c := clauseRef(len(s.arena))
	s.arena = append(append(s.arena, Lit(len(clause)), Lit(glue), Lit(s.reductions), 2), clause...)
	s.watch(c)
	if glue > 0 {
		s.learnts = append(s.learnts, c)
	} else {
		s.indexOccurrences(c)
	}
	return reason(c)
}

func (s *Solver) watch(c clauseRef) {
	clause := s.literals(c)
	s.watches[clause[0]] = append(s.watches[clause[0]], watch{clause[1], c})
	s.watches[clause[1]] = append(s.watches[clause[1]], watch{clause[0], c})
}

func (s *Solver) indexOccurrences(c clauseRef) {
	for _, l := range s.literals(c) {
		s.occurrences[l] = append(s.occurrences[l], c)
	}
}

func (s *Solver) isReason(c clauseRef) bool {
	first := s.literals(c)[0]
	return s.values[first] == True && s.origins[first.Var()].reason == reason(c)
}

func (s *Solver) shouldReduce() bool { return s.Conflicts >= s.reduceAt }

// reduce forgets the worse half of the learnt clauses, judged by recent use
// and by glue (Audemard and Simon, 2009).
func (s *Solver) reduce() {
	rank := func(c clauseRef) int {
		glue := int(s.arena[c+glueWord])
		if glue > keptGlue && int64(s.arena[c+usedWord]) < s.reductions {
			return glue + 1<<20
		}
		return glue
	}
	slices.SortFunc(s.learnts, func(a, b clauseRef) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(s.arena[a+sizeWord], s.arena[b+sizeWord]), cmp.Compare(b, a))
	})
	words := 0
	for i, c := range s.learnts {
		words += headerSize + int(s.arena[c+sizeWord])
		isPoor := i >= len(s.learnts)/2 && s.arena[c+glueWord] > keptGlue
		if (isPoor || words > maxLearntWords) && !s.isReason(c) {
			s.arena[c+glueWord] = forgotten
		}
	}
	s.reductions++
	// Where questions are easy, many learnt clauses slow propagation more than they shorten the search.
	wanted := leastInterval + keptQuestions*s.Conflicts/max(s.questions, 1)
	s.reduceAt = s.Conflicts + min(wanted, firstReduction+reductionStep*min(s.reductions, 60))
	s.collect()
}

// forgetGuarded drops all that was learnt from temporary parities. The solver must be at level 0.
func (s *Solver) forgetGuarded() {
	for _, l := range s.implications[guard] {
		s.implications[l.Not()] = slices.DeleteFunc(s.implications[l.Not()], func(implied Lit) bool { return implied == guard.Not() })
	}
	s.implications[guard] = s.implications[guard][:0]
	isAny := false
	for _, c := range s.learnts {
		s.Ticks += int64(4 + s.arena[c+sizeWord]/4)
		if slices.Contains(s.literals(c), guard.Not()) {
			s.arena[c+glueWord], isAny = forgotten, true
		}
	}
	if isAny {
		s.collect()
	}
}

// collect frees the room of the forgotten clauses.
func (s *Solver) collect() {
	for l := range s.watches {
		s.watches[l], s.occurrences[l] = s.watches[l][:0], s.occurrences[l][:0]
	}
	s.learnts = s.learnts[:0]
	to := clauseRef(1)
	for from := to; int(from) < len(s.arena); {
		length, glue := headerSize+clauseRef(s.arena[from+sizeWord]), s.arena[from+glueWord]
		if glue != forgotten {
			if s.isReason(from) {
				s.origins[s.literals(from)[0].Var()].reason = reason(to)
			}
			copy(s.arena[to:], s.arena[from:from+length])
			s.watch(to)
			if glue > 0 {
				s.learnts = append(s.learnts, to)
			} else {
				s.indexOccurrences(to)
			}
			to += length
		}
		from += length
	}
	s.Ticks += int64(len(s.arena) + len(s.watches))
	s.arena = s.arena[:to]
}

// Learnts yields the learnt clauses that are still held. The slices belong to the solver.
func (s *Solver) Learnts() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		for i := range s.shortLearnts {
			if !yield(s.shortLearnts[i][:]) {
				return
			}
		}
		for _, c := range s.learnts {
			if !yield(s.literals(c)) {
				return
			}
		}
	}
}
