package symmetry

import (
	"cmp"
	"math"
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/scramble"
)

// colouring is by literal. Two literals that a symmetry joins have one colour, and
// form a cell with all others of it. A colour is a hash, so two colourings can be compared.
type colouring []uint64

// byWeight returns the colouring that knows nothing of the clauses.
func byWeight(p *problem.Problem) colouring {
	const precision = 1e9
	colours := make(colouring, 2*p.Variables+2)
	for _, v := range p.AllVariables() {
		if p.Shown[v] {
			l := sat.Positive(v)
			colours[l] = 1 + uint64(math.Round(precision*p.Prior[v]))
			colours[l.Not()] = 1 + uint64(math.Round(precision*(1-p.Prior[v])))
		}
	}
	return colours
}

// singlingOut returns a copy in which one literal has a colour of its own.
func (c colouring) singlingOut(l sat.Lit) colouring {
	colours := slices.Clone(c)
	colours[l] = scramble.Word(^colours[l])
	return colours
}

// refined returns the colouring that also tells literals apart by the colours of their clauses and negations.
func (c colouring) refined(clauses [][]sat.Lit) colouring {
	own, next := make(colouring, len(c)), make(colouring, len(c))
	for l, colour := range c {
		own[l] = scramble.Word(colour)
	}
	for l := range next {
		next[l] = scramble.Word(own[l] + scramble.Word(own[l^1]))
	}
	for _, clause := range clauses {
		var sum uint64
		for _, l := range clause {
			sum += own[l]
		}
		ofClause := scramble.Word(sum)
		for _, l := range clause {
			next[l] += ofClause
		}
	}
	return next
}

// digest is the same for two colourings that have cells of the same colours and sizes.
func (c colouring) digest() (sum uint64) {
	for _, colour := range c[sat.Positive(1):] {
		sum += scramble.Word(colour)
	}
	return sum
}

// cells returns the literals of each colour, both in order.
func (c colouring) cells() (cells [][]sat.Lit) {
	literals := make([]sat.Lit, 0, len(c))
	for l := sat.Positive(1); int(l) < len(c); l++ {
		literals = append(literals, l)
	}
	slices.SortFunc(literals, func(a, b sat.Lit) int { return cmp.Or(cmp.Compare(c[a], c[b]), int(a-b)) })
	start := 0
	for end := 1; end <= len(literals); end++ {
		if end == len(literals) || c[literals[end]] != c[literals[start]] {
			cells = append(cells, literals[start:end])
			start = end
		}
	}
	return cells
}
