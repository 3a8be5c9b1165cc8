// Package sat is a CDCL solver whose trail belongs to its caller.
//
// A counter or sampler makes decisions with [Solver.Decide] and asks
// [Solver.Solve] whether they extend to a model. Decisions are the assumptions
// of that call: it never undoes them. A solver that is never asked to solve
// learns nothing, and is plain unit propagation on the clauses it was given.
package sat

import (
	"math"
	"slices"

	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// Solver is not safe for concurrent use, except for its Interrupt flag.
type Solver struct {
	// Meter is charged for the solver's work. Its Interrupt makes Solve return Undecided.
	*work.Meter
	// Conflicts counts the conflicts that Solve has analysed.
	Conflicts int64

	values  []Value // by literal
	origins []origin
	trail   []Lit
	levels  []int32 // where each decision level starts on the trail
	head    int     // trail[:head] has been propagated

	implications [][]Lit   // by true literal, from the binary clauses
	watches      [][]watch // by watched literal
	occurrences  [][]clauseRef
	arena        []Lit
	learnts      []clauseRef
	lateUnits    []Lit    // units learnt above level 0, which hold at every level
	shortLearnts [][2]Lit // learnt binary clauses, and units with one literal twice
	reduceAt     int64
	questions    int64 // those that were decided, and took a conflict
	reductions   int64
	refuted      bool

	parities    []Parity // those that the clauses imply
	tableau     tableau
	explanation []Lit

	conflict       reason
	conflictSecond Lit // with a binary conflict, its other literal; with a parity, that of the basic variable

	model    []bool // by literal; satisfies every clause when hasModel
	hasModel bool
	agreed   int // trail[:agreed] is true in the model
	flipped  []cnf.Var
	repaired int // the clauses that trail[:repaired] could break have been checked

	activity  []float64
	increment float64
	blame     []float64
	blameUnit float64
	heap      heap
	phases    []Lit // by variable: the literal it last had
	restarts  int64
	walkAt    int64 // the meter's ticks at the next local search
	walked    int64 // ticks spent in it
	undecided bool  // the last Solve ran out of conflicts, so the next goes on from it

	seen     []bool
	learnt   []Lit
	marked   []Lit
	stack    []Lit
	stamps   []int64 // by level, to count glue
	incoming []Lit
}

// origin says when and why a variable was assigned.
type origin struct {
	level  int32
	reason reason
}

// reason is 0 for a decision or unit, a clauseRef when positive, and minus the
// false literal of a binary clause when negative.
type reason int32

// byParity is the reason of a basic variable of the tableau.
const byParity reason = math.MinInt32

// New returns a solver for the variables 1 to variables, with no clauses.
func New(variables int, meter *work.Meter) *Solver {
	size := variables + 1
	s := &Solver{
		Meter:        meter,
		values:       make([]Value, 2*size),
		origins:      make([]origin, size),
		trail:        make([]Lit, 0, size),
		implications: make([][]Lit, 2*size),
		watches:      make([][]watch, 2*size),
		occurrences:  make([][]clauseRef, 2*size),
		arena:        make([]Lit, 1),
		reduceAt:     firstReduction,
		model:        make([]bool, 2*size),
		activity:     make([]float64, size),
		increment:    1,
		blame:        make([]float64, size),
		blameUnit:    1,
		phases:       make([]Lit, size),
		seen:         make([]bool, size),
	}
	s.heap = heap{activity: s.activity, position: make([]int32, size)}
	for v := range s.phases {
		s.phases[v] = Positive(cnf.Var(v)).Not()
	}
	return s
}

// AddClause adds a clause at level 0. It returns false once the clauses are
// known to be unsatisfiable.
func (s *Solver) AddClause(literals ...Lit) bool { return s.add(literals, 0) }

// AddLearnt is AddClause for a clause that the others imply, and that the
// solver may therefore forget.
func (s *Solver) AddLearnt(literals ...Lit) bool { return s.add(literals, keptGlue+1) }

func (s *Solver) add(literals []Lit, glue int) bool {
	clause := append(s.incoming[:0], literals...)
	s.incoming = clause
	slices.Sort(clause)
	clause = slices.Compact(clause)
	s.Ticks += int64(4 * len(clause))
	for i, l := range clause {
		if s.values[l] == True || i > 0 && clause[i-1] == l.Not() {
			return !s.refuted
		}
	}
	clause = slices.DeleteFunc(clause, func(l Lit) bool { return s.values[l] == False })
	s.hasModel = s.hasModel && slices.ContainsFunc(clause, s.Model)
	switch len(clause) {
	case 0:
		s.refuted = true
	case 1:
		s.assign(clause[0], 0)
		s.refuted = s.refuted || !s.propagate()
	default:
		s.attach(clause, glue)
	}
	return !s.refuted
}

// Refuted reports whether the clauses are known to be unsatisfiable.
func (s *Solver) Refuted() bool { return s.refuted }

// Value returns the state of a literal.
func (s *Solver) Value(l Lit) Value { return s.values[l] }

// Values returns the state of every literal, as a live view for hot loops.
func (s *Solver) Values() []Value { return s.values }

// Trail returns the true literals in the order of their assignment.
func (s *Solver) Trail() []Lit { return s.trail }

// Between returns the literals of the levels above low, up to and including high.
func (s *Solver) Between(low, high int) []Lit {
	start := func(level int) int {
		if level < len(s.levels) {
			return int(s.levels[level])
		}
		return len(s.trail)
	}
	return s.trail[start(low):start(high)]
}

// Level returns the number of decisions on the trail.
func (s *Solver) Level() int { return len(s.levels) }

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

// Decide opens a level, makes l true unless it is already, and propagates. It
// returns false on a conflict, after which the caller must backtrack.
func (s *Solver) Decide(l Lit) bool {
	s.levels = append(s.levels, int32(len(s.trail)))
	if s.refuted || s.values[l] == False {
		return false
	}
	if s.values[l] == Unassigned {
		s.assign(l, 0)
	}
	return s.assertLateUnits() && s.propagate()
}

// Open opens a level with no decision. Below it the trail stays as it is,
// whereas at level 0 it gains each unit that is learnt.
func (s *Solver) Open() bool {
	s.levels = append(s.levels, int32(len(s.trail)))
	return !s.refuted
}

// Backtrack undoes every decision above level.
func (s *Solver) Backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	s.undo(level)
	s.undecided = false
	if level == 0 && len(s.lateUnits) > 0 {
		s.settleLateUnits()
	}
}

// settleLateUnits moves the units to level 0, where the solver must be.
func (s *Solver) settleLateUnits() {
	s.refuted = s.refuted || !s.assertLateUnits() || !s.propagate()
	s.lateUnits = s.lateUnits[:0]
}

func (s *Solver) undo(level int) {
	if level >= len(s.levels) {
		return
	}
	keep := int(s.levels[level])
	for _, l := range s.trail[keep:] {
		s.values[l], s.values[l^1] = Unassigned, Unassigned
	}
	if s.heap.inUse {
		for _, l := range s.trail[keep:] {
			s.phases[l.Var()] = l
			s.heap.restore(l.Var())
		}
		s.Ticks += int64(3 * (len(s.trail) - keep))
	}
	if s.tableau.head > keep {
		s.tableau.undo(s.trail, keep)
	}
	s.trail, s.levels = s.trail[:keep], s.levels[:level]
	s.head, s.agreed = keep, min(s.agreed, keep)
}

func (s *Solver) assign(l Lit, why reason) {
	s.values[l], s.values[l^1] = True, False
	s.origins[l>>1] = origin{int32(len(s.levels)), why}
	s.trail = append(s.trail, l)
}

// assertLateUnits records the units as facts of level 0, so that conflict
// analysis never looks for their reasons.
func (s *Solver) assertLateUnits() bool {
	for _, l := range s.lateUnits {
		switch s.values[l] {
		case False:
			return false
		case Unassigned:
			s.assign(l, 0)
			s.origins[l.Var()].level = 0
		}
	}
	s.Ticks += int64(len(s.lateUnits) / 2)
	return true
}
