package simplify

import (
	"context"
	"math/big"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// problem is a formula on its way to a core. Its variables are those that occur
// in the formula's clauses, numbered densely. Every step keeps this invariant:
// the formula's count is the problem's count over its active shown variables,
// times the weights of the variables that have left.
type problem struct {
	meter
	course
	formula       *cnf.Formula
	keepModels    bool
	isThorough    bool
	spareClauses  int
	conflictSlice int64
	afterStep     func() // may be nil

	variables []variable // from 1
	// clauses are sorted, repeat no variable and hold active variables only.
	// Within a step, a removed clause is nil.
	clauses [][]sat.Lit
	merges  []cnf.Var // the merged variables, oldest first
	// departures define the variables that have left and are read, oldest first.
	departures []departure

	// strengthened says that a clause was added or shortened since it was last cleared.
	strengthened bool
	unsolvedSize int // of the clauses when the search for a model last failed

	refuted     bool // the clauses have no model
	satisfiable bool // the formula has one, though perhaps of weight 0
	// model satisfies the clauses, or is nil. A step that adds a clause which is not implied has to mend or drop it.
	model []bool
}

type fate uint8

const (
	active     fate = iota
	fixed           // image is its true literal
	merged          // image is the literal that it equals
	eliminated      // quantified away
)

type variable struct {
	origin cnf.Var
	image  sat.Lit
	fate   fate
	// shown variables tell models apart. They include the promoted ones.
	shown bool
	// promoted variables are hidden in the formula, whose shown ones define them.
	promoted bool
	// pinned variables may not leave as defined: they, or their aliases, weigh
	// differently either way, or are kept for queries.
	pinned bool
	// isRead says that a model needs the variable's value: the formula shows it, or a definition reads it.
	isRead bool
	// dependent variables are functions of the shown variables that are not dependent.
	dependent bool
	// isOutput is a hint that gates compute the variable and all its aliases.
	isOutput bool
	// stage counts from 1 in an order that puts gates after their inputs, and is 0 if unknown.
	stage  int32
	weight *cnf.Weight // with those of its aliases; nil when both are 1
}

func load(f *cnf.Formula, keepModels bool) *problem {
	f = f.Clausal()
	p := &problem{meter: meter{ctx: context.Background()}, formula: f, keepModels: keepModels, conflictSlice: defaultConflictSlice}
	numbers := make([]cnf.Var, f.Variables+1)
	clauses, used := 0, 0
	for _, l := range f.Literals {
		if l == 0 {
			clauses++
		} else if numbers[l.Var()] == 0 {
			numbers[l.Var()] = 1
			used++
		}
	}
	p.variables = make([]variable, 1, used+1)
	for v, isUsed := range numbers {
		if isUsed != 0 {
			numbers[v] = cnf.Var(len(p.variables))
			p.variables = append(p.variables, p.newVariable(cnf.Var(v)))
		}
	}
	arena := make([]sat.Lit, 0, len(f.Literals)-clauses)
	p.clauses = make([][]sat.Lit, 0, clauses)
	for clause := range f.Clauses() {
		start := len(arena)
		for _, l := range clause {
			arena = append(arena, literal(numbers[l.Var()], l > 0))
		}
		p.add(slices.Clip(arena[start:]))
	}
	p.ticks += int64(6*len(f.Literals) + f.Variables)
	return p
}

func (p *problem) newVariable(origin cnf.Var) variable {
	v := variable{origin: origin, shown: p.formula.IsShown(origin)}
	v.pinned, v.isRead = v.shown && p.keepModels, v.shown
	if weight, found := p.formula.Weights[origin]; found {
		v.weight = new(weight)
		v.pinned = v.pinned || weight.Positive.Cmp(weight.Negative) != 0
	}
	return v
}

// pin keeps a variable of the formula from leaving as defined.
func (p *problem) pin(origin cnf.Var) {
	at, occurs := slices.BinarySearchFunc(p.variables, origin, func(v variable, origin cnf.Var) int { return int(v.origin - origin) })
	if occurs {
		p.variables[at].pinned = true
	}
}

func literal(v cnf.Var, value bool) sat.Lit {
	if value {
		return sat.Positive(v)
	}
	return sat.Positive(v).Not()
}

// withSign returns to, negated if l is negative.
func withSign(to, l sat.Lit) sat.Lit { return to ^ l&1 }

// last returns the highest variable.
func (p *problem) last() cnf.Var { return cnf.Var(len(p.variables) - 1) }

// literals returns the length of a table indexed by literal.
func (p *problem) literals() int { return 2 * len(p.variables) }

func (p *problem) isShown(l sat.Lit) bool { return p.variables[l.Var()].shown }

// add takes over a clause in any order and with any repeats.
func (p *problem) add(clause []sat.Lit) {
	if len(clause) == 0 {
		p.refuted = true
	} else if clause = normalize(clause); clause != nil {
		p.clauses, p.strengthened = append(p.clauses, clause), true
	}
}

// normalize sorts a clause in place and drops repeats. It returns nil for a tautology.
func normalize(clause []sat.Lit) []sat.Lit {
	slices.Sort(clause)
	clause = slices.Compact(clause)
	for i := 1; i < len(clause); i++ {
		if clause[i] == clause[i-1].Not() {
			return nil
		}
	}
	return clause
}

// dropRemoved closes the gaps that a step left among the clauses.
func (p *problem) dropRemoved() {
	p.clauses = slices.DeleteFunc(p.clauses, func(clause []sat.Lit) bool { return clause == nil })
}

// size returns the number of literals in all clauses.
func (p *problem) size() int {
	size := 0
	for _, clause := range p.clauses {
		size += len(clause)
	}
	return size
}

// gateSize returns the most literals that gates can have. Each has a clause of three or more, and at most a binary one for each input.
func (p *problem) gateSize() int {
	long := 0
	for _, clause := range p.clauses {
		if len(clause) > 2 {
			long += len(clause)
		}
	}
	return min(3*long, p.size())
}

// occurrences lists, by literal, the clauses of at least shortest literals that hold it.
func (p *problem) occurrences(shortest int) [][]int32 {
	return index(p, p.clauses, func(clause []sat.Lit) bool { return len(clause) >= shortest })
}

// index lists, by literal, the wanted sets that hold it. A list may be appended to.
func index(p *problem, sets [][]sat.Lit, wanted func([]sat.Lit) bool) [][]int32 {
	counts, total := make([]int32, p.literals()), 0
	for _, set := range sets {
		if wanted(set) {
			total += len(set)
			for _, l := range set {
				counts[l]++
			}
		}
	}
	arena, lists := make([]int32, total), make([][]int32, len(counts))
	for l, count := range counts {
		lists[l], arena = arena[:0:count], arena[count:]
	}
	for i, set := range sets {
		if wanted(set) {
			for _, l := range set {
				lists[l] = append(lists[l], int32(i))
			}
		}
	}
	p.ticks += int64(4*total + 2*len(sets) + 4*len(lists))
	return lists
}

// constrained lists the variables that occur in a clause.
func (p *problem) constrained() []cnf.Var {
	list := make([]cnf.Var, 0, len(p.variables))
	for v, occurs := range p.occurring() {
		if occurs {
			list = append(list, cnf.Var(v))
		}
	}
	return list
}

func (p *problem) occurring() []bool {
	occurs := make([]bool, len(p.variables))
	for _, clause := range p.clauses {
		p.ticks += int64(len(clause))
		for _, l := range clause {
			occurs[l.Var()] = true
		}
	}
	return occurs
}

// multiplyWeight gives the literal l the weights of an alias that equals it.
func (p *problem) multiplyWeight(l sat.Lit, alias cnf.Weight) {
	if l.IsNegative() {
		alias = cnf.Weight{Positive: alias.Negative, Negative: alias.Positive}
	}
	v := &p.variables[l.Var()]
	if v.weight != nil {
		alias.Positive = new(big.Rat).Mul(alias.Positive, v.weight.Positive)
		alias.Negative = new(big.Rat).Mul(alias.Negative, v.weight.Negative)
		words := int64(weightBits(&alias) / 64)
		p.ticks += 300 + 4*words*words
	}
	v.weight = &alias
}

// weightBits returns the length of the fractions in a weight, which may be nil.
func weightBits(w *cnf.Weight) int {
	if w == nil {
		return 0
	}
	return w.Positive.Num().BitLen() + w.Positive.Denom().BitLen() + w.Negative.Num().BitLen() + w.Negative.Denom().BitLen()
}
