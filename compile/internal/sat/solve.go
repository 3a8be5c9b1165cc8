package sat

import (
	"math"
	"math/bits"

	"pkc/format/cnf"
)

// Result is the outcome of [Solver.Solve].
type Result int8

// The outcomes.
const (
	Undecided Result = iota // out of conflicts, or interrupted
	Satisfiable
	Unsatisfiable
)

// Unlimited is a conflict budget that never runs out.
const Unlimited = math.MaxInt64 / 2

const (
	// repairConflicts is how long Solve mends the last model before it searches by activity.
	repairConflicts = 2
	restartUnit     = 100
	// firstWalk is the number of conflicts after which local search joins the search for a first model.
	firstWalk = 1000
)

// Solve decides, within a budget of conflicts, whether the trail extends to a
// model. The last Decide must have returned true.
//
// scope names the variables to search over, nil meaning all. It is only a hint:
// the model that is found is always one of the whole formula.
//
// Solve returns at the level where it was called, and may have added implied
// literals to that level. After Unsatisfiable the caller must backtrack.
func (s *Solver) Solve(scope []cnf.Var, conflicts int64) Result {
	floor := len(s.levels)
	result := s.solve(scope, conflicts)
	if result == Satisfiable {
		s.adoptTrail()
		s.undo(floor)
	}
	return result
}

// Check is Solve, but keeps the model that the solver had. The caller must backtrack.
func (s *Solver) Check(scope []cnf.Var, conflicts int64) Result { return s.solve(scope, conflicts) }

// Complete extends the trail to a model, within about the given ticks, and leaves
// its own decisions on the trail. Unlike Solve it heeds temporary parities, and
// it keeps its order of variables between calls, which makes every backtrack
// dearer. A solver is used for one or the other.
func (s *Solver) Complete(ticks int64) Result {
	if s.refuted {
		return Unsatisfiable
	}
	if !s.heap.inUse {
		s.heap.fill(s.allVariables())
	}
	floor, before := len(s.levels), s.Conflicts
	for limit := s.Ticks + ticks; ; {
		s.restarts++
		result := s.search(floor, restartUnit*luby(s.restarts), limit)
		if result == Satisfiable {
			s.adoptTrail()
		}
		if result != Undecided {
			s.restarts = 0
			if s.Conflicts > before {
				s.questions++
			}
		}
		if result != Undecided || s.Ticks >= limit || s.Interrupt.Load() {
			return result
		}
	}
}

func (s *Solver) allVariables() []cnf.Var {
	variables := make([]cnf.Var, len(s.origins)-1)
	for i := range variables {
		variables[i] = cnf.Var(i + 1)
	}
	return variables
}

// solve leaves the decisions of a successful search on the trail.
func (s *Solver) solve(scope []cnf.Var, conflicts int64) Result {
	if s.refuted {
		return Unsatisfiable
	}
	floor, before := len(s.levels), s.Conflicts
	result := Undecided
	if s.hasModel {
		result = s.search(floor, min(conflicts, repairConflicts), Unlimited)
		conflicts -= repairConflicts
	}
	if result == Undecided && (conflicts > 0 || !s.hasModel) {
		result = s.searchByActivity(scope, floor, conflicts)
	}
	if floor == 0 && result == Unsatisfiable {
		s.refuted = true
	}
	if s.undecided = result == Undecided; !s.undecided && s.Conflicts > before {
		s.questions++
	}
	return result
}

func (s *Solver) searchByActivity(scope []cnf.Var, floor int, conflicts int64) Result {
	if scope == nil || !s.hasModel {
		scope = s.allVariables()
	}
	if s.hasModel && !s.undecided {
		s.restarts = 0
		for _, v := range scope {
			s.phases[v] = s.ModelLiteral(v)
		}
	}
	s.Ticks += int64(3 * len(scope))
	s.heap.fill(scope)
	defer s.heap.clear()
	for limit := s.Conflicts + conflicts; ; {
		if !s.hasModel && floor == 0 && s.Ticks >= s.walkAt && s.Conflicts >= firstWalk {
			s.walkForModel()
		}
		s.restarts++
		result := s.search(floor, min(limit-s.Conflicts, restartUnit*luby(s.restarts)), Unlimited)
		if result != Undecided || s.Conflicts >= limit || s.Interrupt.Load() {
			return result
		}
	}
}

// luby returns term i ≥ 1 of the sequence 1 1 2 1 1 2 4 (Luby, Sinclair and Zuckerman, 1993).
func luby(i int64) int64 {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len64(uint64(i))-1) - 1
	}
	return (i + 1) / 2
}

// search is CDCL from one restart to the next, above the caller's floor.
func (s *Solver) search(floor int, conflicts, lastTick int64) Result {
	limit := s.Conflicts + conflicts
	s.repaired = s.agreed
	for {
		l := s.pickLiteral()
		if l == 0 {
			return Satisfiable
		}
		s.levels = append(s.levels, int32(len(s.trail)))
		s.assign(l, 0)
		if s.propagate() {
			continue
		}
		for consistent := false; !consistent; consistent = s.propagate() {
			if !s.learnAndJump(floor) {
				return Unsatisfiable
			}
		}
		if s.shouldReduce() {
			s.reduce()
		}
		s.repaired = s.agreed
		if s.Conflicts >= limit || s.Ticks >= lastTick || s.Interrupt.Load() {
			s.undo(floor)
			return Undecided
		}
	}
}

func (s *Solver) pickLiteral() Lit {
	if len(s.trail)-int(s.values[guard]) == len(s.origins)-1 {
		return 0
	}
	for !s.heap.isEmpty() {
		s.Ticks += 8
		if l := s.phases[s.heap.pop()]; s.values[l] == Unassigned {
			return l
		}
	}
	if !s.hasModel {
		return 0
	}
	return s.pickRepair()
}

// learnAndJump learns from the conflict and asserts the result. It returns
// false when the conflict follows from the caller's decisions alone.
func (s *Solver) learnAndJump(floor int) bool {
	s.Conflicts++
	level := s.conflictLevel()
	if level == 0 {
		s.refuted = true
	}
	if level == 0 || level < floor {
		s.undo(floor)
		return false
	}
	s.undo(level)
	jumpLevel, glue := s.analyze()
	s.undo(max(jumpLevel, floor))

	var why reason
	asserted := s.learnt[0]
	if asserted == guard.Not() {
		return false
	}
	if len(s.learnt) <= 2 && s.learnt[len(s.learnt)-1] != guard.Not() {
		s.shortLearnts = append(s.shortLearnts, [2]Lit{asserted, s.learnt[len(s.learnt)-1]})
	}
	if len(s.learnt) > 1 {
		why = s.attach(s.learnt, glue)
	} else if floor > 0 {
		s.lateUnits = append(s.lateUnits, asserted)
	}
	if level == floor {
		return false
	}
	s.assign(asserted, why)
	if why == 0 {
		s.origins[asserted.Var()].level = 0
	}
	return true
}
