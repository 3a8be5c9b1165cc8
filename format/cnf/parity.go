package cnf

import (
	"math/bits"
	"slices"
)

// Parity returns the variables that occur an odd number of times among some
// literals, in order, and whether an odd number of them must be true for an odd
// number of the literals to be.
func Parity(literals []Lit) (variables []Var, odd bool) {
	odd = true
	sorted := make([]Var, len(literals))
	for i, l := range literals {
		sorted[i], odd = l.Var(), odd != (l < 0)
	}
	slices.Sort(sorted)
	variables = sorted[:0]
	for _, v := range sorted {
		if last := len(variables) - 1; last >= 0 && variables[last] == v {
			variables = variables[:last]
		} else {
			variables = append(variables, v)
		}
	}
	return variables, odd
}

// linkWidth is the most variables in one link of a parity's chain. A link takes
// 2^(width-1) clauses and shortens the parity by width-2: four needs fewest for
// each, as does three, and half the links.
const linkWidth = 4

// Links returns how many variables [Formula.Clausal] may add.
func (f *Formula) Links() (links int) {
	for _, parity := range f.Parities {
		links += max(0, len(parity)-linkWidth+1) / (linkWidth - 2)
	}
	return links
}

// Clausal returns a formula with the same count and no parities, which is f if
// it has none. A long parity becomes a chain of short ones, linked by hidden
// variables that are numbered after those of f. The rest is shared with f.
func (f *Formula) Clausal() *Formula {
	if len(f.Parities) == 0 {
		return f
	}
	clausal := *f
	clausal.Literals, clausal.Parities = slices.Clone(f.Literals), nil
	for _, parity := range f.Parities {
		variables, odd := Parity(parity)
		for len(variables) > linkWidth {
			clausal.Variables++
			link := Var(clausal.Variables)
			clausal.addParityClauses(append(slices.Clip(variables[:linkWidth-1]), link), false)
			variables = variables[linkWidth-2:]
			variables[0] = link
		}
		clausal.addParityClauses(variables, odd)
	}
	if clausal.Variables > f.Variables && !f.Type.Projected() {
		clausal.Type, clausal.Shown = typeOf(f.Type.Weighted(), true), f.allVariables()
	}
	return &clausal
}

// addParityClauses forbids each assignment of the wrong parity.
func (f *Formula) addParityClauses(variables []Var, odd bool) {
	for forbidden := range uint(1) << len(variables) {
		if (bits.OnesCount(forbidden)%2 == 1) == odd {
			continue
		}
		for i, v := range variables {
			f.Literals = append(f.Literals, Lit(v)*Lit(1-2*int(forbidden>>i&1)))
		}
		f.AddClause()
	}
}
