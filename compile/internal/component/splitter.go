package component

import (
	"cmp"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/internal/grow"
)

// Component is a connected set of two or more unassigned variables.
type Component struct {
	Vars  []cnf.Var
	Key   Key
	Shown int32 // how many of Vars are shown
	// Clause is the index in Problem.Long of the component's only constraint,
	// when that is a clause that had over three literals, and otherwise -1.
	Clause int32
	// Clauses is the number of its clauses that had three or more literals, or 0 if not known.
	Clauses int32
}

// Splitter decomposes under the trail of one solver. Learnt clauses play no part.
type Splitter struct {
	// Frequency is, by variable, the number of open clauses that held it when it was last split.
	Frequency []int32
	// Urgency is, by variable, the number of its rivals in large groups, times the
	// [Urgency] of the shortest of those clauses that had over three literals.
	Urgency []float32

	*Index
	solver   *sat.Solver
	bits     *bitSplit // nil without a bit index
	meter    *work.Meter
	values   []sat.Value
	states   []state // by variable
	visits   []visit // by long clause
	reached  []reach // by group
	stamp    uint32
	queue    []cnf.Var
	lastOpen []int32 // by hidden literal: a place in its list of clauses
	places   []uint8 // by variable: its place in the component last packed
}

type state uint8

const (
	outside state = iota // assigned, or not being split
	waiting
	queued
)

type visit struct {
	stamp   uint32  // of the split that found the clause open
	length  int32   // its unassigned literals then
	witness sat.Lit // the literal that last satisfied it
}

type reach struct {
	stamp  uint32
	others int32 // unassigned members but one
}

// NewSplitter returns a splitter that reads the solver's trail and shares its meter.
func (x *Index) NewSplitter(solver *sat.Solver) *Splitter {
	size := x.problem.Variables + 1
	s := &Splitter{
		Frequency: make([]int32, size),
		Urgency:   make([]float32, size),
		Index:     x,
		solver:    solver,
		meter:     solver.Meter,
		values:    solver.Values(),
		states:    make([]state, size),
		visits:    make([]visit, len(x.problem.Long)),
		reached:   make([]reach, len(x.problem.Groups)),
		lastOpen:  make([]int32, len(x.holding)),
		places:    make([]uint8, size),
		queue:     make([]cnf.Var, size),
	}
	if x.bitIndex != nil {
		s.bits = x.bitIndex.newSplit()
	}
	return s
}

// Split decomposes a list of variables that no open clause joins to any other.
// Propagation must be complete. It appends the components to parts, smallest
// first, and returns the variables that are assigned and those in no open clause.
//
// The list is permuted in place and every result is a piece of it, so nested
// splits need no memory of their own.
func (s *Splitter) Split(variables []cnf.Var, parts []Component) (_ []Component, assigned, free []cnf.Var) {
	s.nextStamp()
	open := 0
	for i, v := range variables {
		if s.values[sat.Positive(v)] == sat.Unassigned {
			s.states[v] = waiting
			variables[i], variables[open] = variables[open], v
			open++
		}
	}
	if s.bits != nil {
		s.surveyBits(variables[:open])
	}
	first, front, back := len(parts), 0, open
	for _, v := range variables[:open] {
		if s.states[v] != waiting {
			continue
		}
		part, end := s.explore(v, front)
		if end-front == 1 {
			back--
			s.queue[back] = v
			continue
		}
		part.Vars = variables[front:end:end]
		parts = grow.Append(parts, part)
		front = end
	}
	for i, v := range s.queue[:open] {
		variables[i], s.states[v] = v, outside
	}
	if len(parts)-first > 1 {
		slices.SortStableFunc(parts[first:], func(a, b Component) int { return cmp.Compare(len(a.Vars), len(b.Vars)) })
	}
	s.meter.Ticks += int64(10 + len(variables))
	return parts, variables[open:], variables[front:open]
}

func (s *Splitter) nextStamp() {
	if s.stamp++; s.stamp == 0 {
		clear(s.visits)
		clear(s.reached)
		s.stamp = 1
	}
}

// explore queues the component of start from position front on, and returns where it ends.
func (s *Splitter) explore(start cnf.Var, front int) (part Component, end int) {
	if s.bits != nil {
		return s.exploreBits(start, front)
	}
	values, states, queue := s.values, s.states, s.queue
	queue[front], states[start] = start, queued
	end = front + 1
	enqueue := func(v cnf.Var) {
		if states[v] == waiting {
			states[v], queue[end] = queued, v
			end++
		}
	}
	work, longClauses, incidences, tripleLiterals := 0, 0, 0, 0
	for at := front; at < end; at++ {
		v := queue[at]
		from, to := s.links[v], s.links[v+1]
		part.Key.toggle(s.variableWords[v])
		if s.problem.Shown[v] {
			part.Shown++
		}
		frequency, shortest := int32(0), int32(1<<30)
		for _, other := range s.neighbours[from.neighbours:to.neighbours] {
			frequency += int32(states[other]+1) >> 1
			enqueue(other)
		}
		for _, t := range s.triples[from.triples:to.triples] {
			first, second := values[t.first], values[t.second]
			if first == sat.True || second == sat.True {
				continue
			}
			frequency++
			tripleLiterals++
			enqueue(t.first.Var())
			enqueue(t.second.Var())
			// Both remaining variables see a shortened triple; only one may hash it.
			if first == sat.False {
				part.Key.toggle(s.clauseWords[t.clause])
				tripleLiterals++
			}
		}
		for _, id := range s.clauses[from.clauses:to.clauses] {
			seen := &s.visits[id]
			if seen.stamp == s.stamp {
				frequency++
				shortest = min(shortest, seen.length)
				continue
			}
			if values[seen.witness] == sat.True {
				continue
			}
			clause := s.problem.Long[id]
			work += 4 + len(clause)
			witness, length := scan(clause, values)
			if witness != 0 {
				seen.witness = witness
				continue
			}
			seen.stamp, seen.length, part.Clause = s.stamp, int32(length), id
			shortest = min(shortest, seen.length)
			frequency++
			longClauses++
			if length < len(clause) {
				part.Key.toggle(s.clauseWords[id])
			}
			for _, l := range clause {
				enqueue(l.Var())
			}
		}
		rivals := int32(0)
		for _, id := range s.groups[from.groups:to.groups] {
			seen := &s.reached[id]
			if seen.stamp != s.stamp {
				*seen = reach{s.stamp, -1}
				for _, l := range s.problem.Groups[id] {
					seen.others += int32(states[l.Var()]+1) >> 1
					enqueue(l.Var())
				}
				work += len(s.problem.Groups[id])
			}
			rivals += seen.others
		}
		frequency += rivals
		s.Frequency[v], s.Urgency[v] = frequency, Urgency(int(shortest))*float32(rivals)
		incidences += int(frequency)
		work += 8 + int(to.neighbours-from.neighbours+2*(to.triples-from.triples)+to.clauses-from.clauses+to.groups-from.groups)
	}
	part.Clauses = int32(longClauses + tripleLiterals/3)
	if longClauses != 1 || incidences != end-front {
		part.Clause = -1
	}
	s.meter.Ticks += int64(work * 5 / 8)
	return part, end
}

// scan returns a true literal of the clause, or else the number of its unassigned ones.
func scan(clause []sat.Lit, values []sat.Value) (witness sat.Lit, length int) {
	length = len(clause)
	for _, l := range clause {
		if values[l] == sat.True {
			return l, 0
		}
		length += int(values[l])
	}
	return 0, length
}

// Urgency rates a clause of two or more unassigned literals by how soon it will propagate.
func Urgency(length int) float32 { return 1 / float32(length-1) }

// Settled appends the shown literals and free variables of a split, as a
// conjunction lists them, leaving out the variable that was decided.
func (s *Splitter) Settled(assigned, free []cnf.Var, decided cnf.Var, literals []cnf.Lit, shownFree []cnf.Var) ([]cnf.Lit, []cnf.Var) {
	for _, v := range assigned {
		if s.problem.Shown[v] && v != decided {
			literals = append(literals, cnf.Lit(v)*cnf.Lit(s.values[sat.Positive(v)]))
		}
	}
	for _, v := range free {
		if s.problem.Shown[v] {
			shownFree = append(shownFree, v)
		}
	}
	return literals, shownFree
}

// DrawSettled sets values, by variable, for the shown variables that a split
// settled. Free ones are drawn by their weights.
func (s *Splitter) DrawSettled(assigned, free []cnf.Var, flip func(p float64) bool, values []bool) {
	for _, v := range assigned {
		values[v] = s.values[sat.Positive(v)] == sat.True
	}
	for _, v := range free {
		values[v] = s.problem.Shown[v] && flip(s.problem.Prior[v])
	}
}
