package sat

import "math/bits"

// pace decides when the search restarts. A question begins in focused mode, which
// restarts whenever the learnt clauses get worse, and suits refutations. If it
// lasts, it takes turns of equal work with stable mode, which seldom restarts, and
// suits models (Oh, 2015; Biere and Fleury, 2020).
type pace struct {
	questions    int64 // those that were decided, and took a conflict
	undecided    bool  // the last search ran out, so the next goes on with its question
	hasStruggled bool  // some question has outlasted its first turn

	isStable  bool
	turns     int64 // in this question
	began     budget
	firstTurn int64 // its ticks
	turnEnd   budget

	restartAt          int64 // in conflicts
	restarts           int64 // in this stable turn
	fastGlue, slowGlue float64
}

// These are in conflicts.
const (
	firstTurnLength = 1000
	focusedInterval = 10
	stableInterval  = 512
	fastWindow      = 33
	slowWindow      = 10_000
)

// glueMargin is how far the recent glue may rise above its mean (Audemard and Simon, 2012).
const glueMargin = 1.1

// beginQuestion forgets how the last one went, unless it is still undecided.
func (s *Solver) beginQuestion() {
	if s.undecided {
		return
	}
	s.isStable, s.turns, s.began = false, 0, budget{s.Conflicts, s.Ticks}
	s.turnEnd, s.restartAt = budget{s.Conflicts + firstTurnLength, Unlimited}, s.Conflicts+focusedInterval
	s.resetPhases()
}

func (s *Solver) endQuestion(result Result) {
	if s.undecided = result == Undecided; !s.undecided && s.Conflicts > s.began.conflicts {
		s.questions++
		s.began.conflicts = s.Conflicts
	}
}

func (s *Solver) noteGlue(glue int) {
	s.fastGlue += (float64(glue) - s.fastGlue) / float64(min(s.Conflicts, fastWindow))
	s.slowGlue += (float64(glue) - s.slowGlue) / float64(min(s.Conflicts, slowWindow))
}

func (s *Solver) shouldRestart() bool {
	return s.hasReached(s.turnEnd) || s.Conflicts >= s.restartAt && (s.isStable || s.fastGlue > glueMargin*s.slowGlue)
}

// restart returns false if it refutes the clauses.
func (s *Solver) restart(floor int) bool {
	s.undo(floor)
	if s.hasReached(s.turnEnd) {
		s.switchMode()
	}
	if s.restartAt = s.Conflicts + focusedInterval; s.isStable {
		s.restarts++
		s.restartAt = s.Conflicts + stableInterval*luby(s.restarts)
	}
	if floor == 0 && s.isDueForParities() {
		if s.AddUpParities(nil); s.refuted {
			return false
		}
	}
	if s.shouldRephase() {
		s.rephase()
	}
	if s.shouldWalk(floor) {
		s.walkForModel()
	}
	return true
}

func (s *Solver) switchMode() {
	if s.turns == 0 {
		s.firstTurn = s.Ticks - s.began.ticks
	}
	s.turns++
	s.isStable, s.restarts, s.hasStruggled = !s.isStable, 0, true
	pairs := s.turns/2 + 1
	s.turnEnd = budget{Unlimited, s.Ticks + s.firstTurn*pairs*pairs}
}

// luby returns term i ≥ 1 of the sequence 1 1 2 1 1 2 4 (Luby, Sinclair and Zuckerman, 1993).
func luby(i int64) int64 {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len64(uint64(i))-1) - 1
	}
	return (i + 1) / 2
}
