package sat

import (
	"math/rand/v2"
	"slices"

	"pkc/format/cnf"
)

// walker is local search with clause weights, after PAWS (Thornton, Pham, Bain and
// Ferreira, 2004). It makes the flip that most lowers the weight of the false
// clauses. Where none does, they get heavier, and now and then all weights fade.
type walker struct {
	clauses     [][]Lit
	occurrences [][]int32     // by literal
	states      []clauseState // by clause
	falsified   []int32
	heavy       []int32 // the clauses of weight above 1

	chosen    []Lit   // by variable: its true literal
	gains     []int32 // by variable: the weight that its flip would mend, less what it would break
	flippedAt []int64 // by variable, in ticks
	ticks     int64
}

type clauseState struct {
	count    int32   // of true literals
	critical cnf.Var // the exclusive or of their variables
	weight   int32
	place    int32 // in falsified, when count is 0
}

// walks is the local search's account.
type walks struct {
	turns, spent int64
	dueAt        int64 // on the meter
}

// fadePeriods are how many raises pass between two fadings. The best depends on
// the formula, and sharply, so each turn takes another.
var fadePeriods = [...]int{4, 10, 3, 6, 30}

const (
	// firstWalk is the number of conflicts after which local search joins the search for a first model.
	firstWalk = 1000
	// longestLook is the most false clauses that are read for one flip.
	longestLook = 30
	// sidewaysPercent is the chance of a flip that gains nothing.
	sidewaysPercent = 15
)

func (s *Solver) shouldWalk(floor int) bool {
	return floor == 0 && !s.hasModel && s.Conflicts >= firstWalk && s.Ticks >= s.walks.dueAt
}

// walkForModel gives local search ever longer turns. It gets up to a third of the
// work, and the less the further it stays from a model, as it does on circuits.
func (s *Solver) walkForModel() {
	const shortestTurn, longestTurn, longestWait = 1 << 19, 1 << 25, 20
	started, account := s.Ticks, &s.walks
	fewest := s.walk(min(shortestTurn+account.spent/4, longestTurn), fadePeriods[account.turns%int64(len(fadePeriods))], uint64(started))
	took := s.Ticks - started
	*account = walks{account.turns + 1, account.spent + took, s.Ticks + took*int64(min(1+fewest, longestWait))}
}

// walk looks for a model for about the given ticks, starting from the saved phases,
// and returns the fewest false clauses that it met. A model becomes the phases, but
// a near miss would mislead the search. The solver must be at level 0.
func (s *Solver) walk(ticks int64, fadePeriod int, seed uint64) (fewest int) {
	w, random := s.newWalker(), rand.New(rand.NewPCG(seed, 0))
	fewest, ticks = len(w.falsified), ticks+w.ticks
	for raises := 0; fewest > 0 && w.ticks < ticks && !s.Interrupt.Load(); fewest = min(fewest, len(w.falsified)) {
		if v := w.bestFlip(random); w.gains[v] > 0 || w.gains[v] == 0 && random.IntN(100) < sidewaysPercent {
			w.flip(v)
			continue
		}
		w.raise()
		if raises++; raises%fadePeriod == 0 {
			w.fade()
		}
	}
	if fewest == 0 {
		copy(s.saved, w.chosen)
		s.target.length = 0
	}
	s.Ticks += w.ticks
	return fewest
}

func (s *Solver) newWalker() *walker {
	w := &walker{
		occurrences: make([][]int32, len(s.values)), chosen: slices.Clone(s.saved),
		gains: make([]int32, len(s.saved)), flippedAt: make([]int64, len(s.saved)),
	}
	var arena []Lit
	for clause := range s.given() {
		if slices.ContainsFunc(clause, func(l Lit) bool { return s.values[l] == True }) {
			continue
		}
		start, c, state := len(arena), int32(len(w.clauses)), clauseState{weight: 1}
		for _, l := range clause {
			if s.values[l] == False {
				continue
			}
			arena, w.occurrences[l] = append(arena, l), append(w.occurrences[l], c)
			if w.chosen[l.Var()] == l {
				state.count, state.critical = state.count+1, state.critical^l.Var()
			}
		}
		if state.count == 0 {
			state.place, w.falsified = int32(len(w.falsified)), append(w.falsified, c)
		}
		w.clauses, w.states = append(w.clauses, arena[start:]), append(w.states, state)
		w.credit(c, 1)
	}
	w.ticks += int64(12 * len(arena))
	return w
}

// credit adds some of a clause's weight to the gains.
func (w *walker) credit(c, weight int32) {
	switch state := &w.states[c]; state.count {
	case 0:
		for _, l := range w.clauses[c] {
			w.gains[l.Var()] += weight
		}
		w.ticks += int64(2 + len(w.clauses[c]))
	case 1:
		w.gains[state.critical] -= weight
	}
}

// bestFlip prefers, among equals, the variable that has rested longest.
func (w *walker) bestFlip(random *rand.Rand) cnf.Var {
	falsified := w.falsified
	if len(falsified) > longestLook {
		falsified = falsified[random.IntN(len(falsified)-longestLook+1):][:longestLook]
	}
	best := w.clauses[falsified[0]][0].Var()
	for _, c := range falsified {
		for _, l := range w.clauses[c] {
			if v := l.Var(); w.gains[v] > w.gains[best] || w.gains[v] == w.gains[best] && w.flippedAt[v] < w.flippedAt[best] {
				best = v
			}
		}
		w.ticks += int64(2 + len(w.clauses[c]))
	}
	return best
}

func (w *walker) raise() {
	for _, c := range w.falsified {
		if w.states[c].weight++; w.states[c].weight == 2 {
			w.heavy = append(w.heavy, c)
		}
		w.credit(c, 1)
	}
}

func (w *walker) fade() {
	w.ticks += int64(len(w.heavy))
	for _, c := range w.heavy {
		w.states[c].weight--
		w.credit(c, -1)
	}
	w.heavy = slices.DeleteFunc(w.heavy, func(c int32) bool { return w.states[c].weight == 1 })
}

func (w *walker) flip(v cnf.Var) {
	lost, gain := w.chosen[v], w.gains[v]
	w.chosen[v], w.flippedAt[v] = lost.Not(), w.ticks
	for _, c := range w.occurrences[lost.Not()] {
		state := &w.states[c]
		if state.count == 0 {
			last := w.falsified[len(w.falsified)-1]
			w.falsified[state.place], w.states[last].place = last, state.place
			w.falsified = w.falsified[:len(w.falsified)-1]
			w.credit(c, -state.weight)
		} else if state.count == 1 {
			w.gains[state.critical] += state.weight
		}
		state.count, state.critical = state.count+1, state.critical^v
	}
	for _, c := range w.occurrences[lost] {
		state := &w.states[c]
		state.count, state.critical = state.count-1, state.critical^v
		if state.count == 0 {
			state.place, w.falsified = int32(len(w.falsified)), append(w.falsified, c)
			w.credit(c, state.weight)
		} else if state.count == 1 {
			w.gains[state.critical] -= state.weight
		}
	}
	w.gains[v] = -gain
	w.ticks += int64(10 + len(w.occurrences[lost]) + len(w.occurrences[lost.Not()]))
}
