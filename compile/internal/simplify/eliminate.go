package simplify

import (
	"cmp"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

const (
	maxResolutions = 1024 // for one variable, unless one of its literals occurs just once
	maxResolvent   = 24
	// longClause is the length from which a clause bars the elimination of its rare variables.
	longClause = 100
	// accidentalGroup is the size of the exactly-one groups that an XOR of NAND gates
	// forms. Such a group may lose a member that nothing else constrains.
	accidentalGroup = 3
)

// eliminator quantifies variables away by resolution (Davis and Putnam, 1960),
// where that shrinks the formula. The count stays the same if the variable is
// hidden, or if shown variables define it and its two weights are equal.
type eliminator struct {
	*gateFinder
	occurrences  [][]int32 // may still list removed clauses
	counts       []int32   // by literal, without those
	oneHot       []int
	touched      []bool
	next         []cnf.Var
	sparesInputs bool

	inGate     []bool // by clause
	marked     []bool // by literal
	own, shown []int32
	resolvents []sat.Lit // each ended by 0
}

// allowance says which resolvents may take a variable's place.
type allowance struct {
	resolvents resolvents
	// growth is how many more clauses cheap resolvents may be than those of a hidden variable.
	growth int
}

type resolvents uint8

const (
	noResolvents resolvents = iota
	cheapResolvents
	// denseResolvents may join the neighbours of a shown variable, and grow as those of a hidden one do.
	denseResolvents
	// binaryResolvents may be as many as the spare clauses cover.
	binaryResolvents
)

var (
	unconstrainedOnly = allowance{resolvents: noResolvents}
	noGrowth          = allowance{resolvents: cheapResolvents}
	intoPairs         = allowance{resolvents: binaryResolvents}
)

// eliminate starts with the variables that leave no resolvent, such as the
// outputs of unconstrained gates, since other eliminations would blur these.
func (p *problem) eliminate(allowed allowance) {
	e := eliminator{
		gateFinder:  newGateFinder(p),
		occurrences: p.occurrences(1),
		counts:      make([]int32, p.literals()),
		oneHot:      p.oneHot(),
		touched:     make([]bool, len(p.variables)),
		inGate:      make([]bool, len(p.clauses)),
		marked:      make([]bool, p.literals()),
	}
	if p.overLimit() {
		return
	}
	for l, list := range e.occurrences {
		e.counts[l] = int32(len(list))
	}
	// A parity gate can go with any of its variables. If the known dependents go
	// first, no promoted variable is left free, which only the core could list.
	if slices.ContainsFunc(p.variables, func(v variable) bool { return v.promoted && v.fate == active }) {
		e.sparesInputs = true
		e.exhaust(unconstrainedOnly)
		e.sparesInputs = false
	}
	e.exhaust(unconstrainedOnly)
	if allowed != unconstrainedOnly {
		e.exhaust(allowed)
	}
}

func (e *eliminator) exhaust(allowed allowance) {
	for v := range e.last() {
		e.touch(v + 1)
	}
	var round []cnf.Var
	for len(e.next) > 0 && !e.refuted && !e.overLimit() {
		round, e.next = e.next, round[:0]
		if allowed != unconstrainedOnly {
			slices.SortFunc(round, func(a, b cnf.Var) int { return cmp.Or(e.resolutions(a)-e.resolutions(b), int(b-a)) })
			e.ticks += int64(50 * len(round))
		}
		for _, v := range round {
			if e.refuted || e.overLimit() {
				return
			}
			e.touched[v] = false
			e.try(v, allowed)
		}
	}
}

func (e *eliminator) touch(v cnf.Var) {
	if !e.touched[v] && e.oneHot[v] <= accidentalGroup && !e.variables[v].pinned && e.variables[v].fate == active {
		e.touched[v] = true
		e.next = append(e.next, v)
	}
}

func (e *eliminator) resolutions(v cnf.Var) int {
	return int(e.counts[sat.Positive(v)]) * int(e.counts[sat.Positive(v).Not()])
}

// live returns the clauses that hold l.
func (e *eliminator) live(l sat.Lit) []int32 {
	e.ticks += int64(2 + 2*len(e.occurrences[l]))
	if len(e.occurrences[l]) > int(e.counts[l]) {
		e.occurrences[l] = slices.DeleteFunc(e.occurrences[l], func(c int32) bool { return e.clauses[c] == nil })
	}
	return e.occurrences[l]
}

// gather puts the clauses of l's variable in e.own.
func (e *eliminator) gather(l sat.Lit) {
	e.own = append(append(e.own[:0], e.live(l)...), e.live(l.Not())...)
}

func (e *eliminator) try(v cnf.Var, allowed allowance) {
	rare := sat.Positive(v)
	if e.counts[rare] > e.counts[rare.Not()] {
		rare = rare.Not()
	}
	e.ticks += 10
	if allowed == intoPairs {
		e.tryPairs(rare)
		return
	}
	needsGate := e.variables[v].shown && !e.variables[v].dependent
	if needsGate && e.sparesInputs || e.oneHot[v] > 0 && allowed != unconstrainedOnly || !e.isCandidate(rare) {
		return
	}
	e.gather(rare)
	isLong := func(c int32) bool { return len(e.clauses[c]) > max(longClause, 2*len(e.own)) }
	if e.counts[rare] > 0 && slices.ContainsFunc(e.own, isLong) {
		return
	}
	if allowed == unconstrainedOnly && !e.resolve(rare, nil, 0, 0) {
		return
	}
	gate := e.findGate(v, needsGate)
	if needsGate && gate == nil {
		return
	}
	if allowed != unconstrainedOnly && !e.resolvesCheaply(rare, gate, allowed) || !e.canUndo(v, gate) {
		return
	}
	if needsGate {
		// What v helped to define now rests on the inputs of its gate.
		for _, c := range gate {
			for _, l := range e.clauses[c] {
				e.variables[l.Var()].dependent = false
			}
		}
	}
	e.replace(v)
}

// isCandidate judges by the occurrences of a variable's rarer literal, and of the other.
func (e *eliminator) isCandidate(rare sat.Lit) bool {
	switch {
	case e.counts[rare.Not()] == 0:
		return false
	case e.counts[rare] == 0:
		return !e.isShown(rare) // nothing defines a pure variable
	}
	return e.counts[rare] == 1 || e.resolutions(rare.Var()) <= maxResolutions
}

// findGate looks among v's own clauses.
func (e *eliminator) findGate(v cnf.Var, shownOnly bool) []int32 {
	if !shownOnly || !e.formula.Type.Projected() {
		return e.find(v, e.own)
	}
	e.shown = slices.DeleteFunc(append(e.shown[:0], e.own...), func(c int32) bool {
		return slices.ContainsFunc(e.clauses[c], func(l sat.Lit) bool { return !e.isShown(l) })
	})
	return e.find(v, e.shown)
}

// replace puts the resolvents in the place of v's clauses.
func (e *eliminator) replace(v cnf.Var) {
	e.variables[v].fate = eliminated
	for _, c := range e.own {
		for _, l := range e.clauses[c] {
			e.counts[l]--
			e.touch(l.Var())
		}
		e.ticks += int64(5 * len(e.clauses[c]))
		e.clauses[c] = nil
	}
	first := len(e.clauses)
	for rest := slices.Clone(e.resolvents); len(rest) > 0; {
		end := slices.Index(rest, 0)
		e.add(rest[:end:end])
		rest = rest[end+1:]
	}
	for c := first; c < len(e.clauses); c++ {
		e.inGate = append(e.inGate, false)
		for _, l := range e.clauses[c] {
			e.counts[l]++
			e.occurrences[l] = append(e.occurrences[l], int32(c))
		}
	}
	e.ticks += int64(15 * len(e.resolvents))
}
