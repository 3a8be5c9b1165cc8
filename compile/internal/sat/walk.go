package sat

import (
	"math/rand/v2"

	"pkc/format/cnf"
)

// walker is local search on the given clauses, by probSAT (Balint and Schöning,
// 2012): it flips a variable of a false clause, the likelier the fewer clauses
// that breaks.
type walker struct {
	clauses     [][]Lit
	occurrences [][]int32 // by literal
	chosen      []Lit     // by variable: its true literal
	support     []support // by clause
	breaks      []int32   // by variable: the clauses that it alone satisfies
	falsified   []int32
	chances     []float64 // by number of breaks
	sums        []float64
	ticks       int64
}

type support struct {
	count    int32   // of true literals
	critical cnf.Var // the exclusive or of their variables
	place    int32   // in falsified, when count is 0
}

// walkForModel gives local search a fifth of the work, in ever longer turns.
func (s *Solver) walkForModel() {
	const shortestTurn, longestTurn = 1 << 19, 1 << 24
	started := s.Ticks
	s.walk(min(shortestTurn+s.walked*5/8, longestTurn), uint64(started))
	s.walked += s.Ticks - started
	s.walkAt = s.Ticks + 4*(s.Ticks-started)
}

// walk looks for a model for about the given ticks, starting from the phases,
// and makes them that model if it finds one. Otherwise they stay, as a near miss
// misleads the search on structured formulas. The solver must be at level 0.
func (s *Solver) walk(ticks int64, seed uint64) {
	w := s.newWalker()
	random := rand.NewPCG(seed, 0)
	for len(w.falsified) > 0 && w.ticks < ticks && !s.Interrupt.Load() {
		w.flip(w.pick(random.Uint64()))
	}
	if len(w.falsified) == 0 {
		copy(s.phases, w.chosen)
	}
	s.Ticks += w.ticks
}

func (s *Solver) newWalker() *walker {
	w := &walker{occurrences: make([][]int32, len(s.values)), chosen: append([]Lit(nil), s.phases...), breaks: make([]int32, len(s.phases))}
	var arena []Lit
	add := func(clause ...Lit) {
		start, id := len(arena), int32(len(w.clauses))
		for _, l := range clause {
			if s.values[l] == True {
				arena = arena[:start]
				return
			} else if s.values[l] == Unassigned {
				arena = append(arena, l)
			}
		}
		var held support
		for _, l := range arena[start:] {
			w.occurrences[l] = append(w.occurrences[l], id)
			if w.chosen[l.Var()] == l {
				held.count, held.critical = held.count+1, held.critical^l.Var()
			}
		}
		if held.count == 0 {
			held.place, w.falsified = int32(len(w.falsified)), append(w.falsified, id)
		} else if held.count == 1 {
			w.breaks[held.critical]++
		}
		w.clauses, w.support = append(w.clauses, arena[start:]), append(w.support, held)
	}
	for l, implications := range s.implications {
		for _, implied := range implications {
			if Lit(l) < implied {
				add(Lit(l).Not(), implied)
			}
		}
	}
	for c := clauseRef(1); int(c) < len(s.arena); c += headerSize + clauseRef(s.arena[c+sizeWord]) {
		if s.arena[c+glueWord] == 0 {
			add(s.literals(c)...)
		}
	}
	w.ticks = int64(8 * len(arena))
	// The best base grows with the length of the clauses: 2.5 for three literals, 5.4 for seven.
	base := max(2, 0.3+0.73*min(7, float64(len(arena))/float64(max(1, len(w.clauses)))))
	for chance := 1.0; len(w.chances) < 32; chance /= base {
		w.chances = append(w.chances, chance)
	}
	return w
}

// pick draws a false clause by the low half of a random word, and a variable of it by the high half.
func (w *walker) pick(random uint64) cnf.Var {
	clause := w.clauses[w.falsified[uint64(uint32(random))*uint64(len(w.falsified))>>32]]
	sum := 0.0
	w.sums = w.sums[:0]
	for _, l := range clause {
		sum += w.chances[min(int(w.breaks[l.Var()]), len(w.chances)-1)]
		w.sums = append(w.sums, sum)
	}
	w.ticks += int64(10 + len(clause))
	at, threshold := 0, sum*float64(random>>32)/(1<<32)
	for at < len(clause)-1 && w.sums[at] <= threshold {
		at++
	}
	return clause[at].Var()
}

func (w *walker) flip(v cnf.Var) {
	lost := w.chosen[v]
	w.chosen[v] = lost.Not()
	for _, c := range w.occurrences[lost.Not()] {
		held := &w.support[c]
		if held.count == 0 {
			last := w.falsified[len(w.falsified)-1]
			w.falsified[held.place], w.support[last].place = last, held.place
			w.falsified = w.falsified[:len(w.falsified)-1]
			w.breaks[v]++
		} else if held.count == 1 {
			w.breaks[held.critical]--
		}
		held.count, held.critical = held.count+1, held.critical^v
	}
	for _, c := range w.occurrences[lost] {
		held := &w.support[c]
		held.count, held.critical = held.count-1, held.critical^v
		if held.count == 0 {
			held.place, w.falsified = int32(len(w.falsified)), append(w.falsified, c)
			w.breaks[v]--
		} else if held.count == 1 {
			w.breaks[held.critical]++
		}
	}
	w.ticks += int64(len(w.occurrences[lost]) + len(w.occurrences[lost.Not()]))
}
