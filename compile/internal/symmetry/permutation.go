// Package symmetry finds permutations of a problem's literals that leave its clauses and weights as they are.
//
// It looks only for those that a sampler is blind to, by colour refinement and
// individualisation (McKay, 1981). Each one is checked exactly, so a poor guess costs only time.
package symmetry

import (
	"math/big"
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// Permutation is, by variable, the image of its positive literal.
type Permutation []sat.Lit

// Identity returns the permutation that moves none of so many variables.
func Identity(variables int) Permutation {
	identity := make(Permutation, variables+1)
	for v := range identity {
		identity[v] = sat.Positive(cnf.Var(v))
	}
	return identity
}

// Image returns where a literal goes.
func (m Permutation) Image(l sat.Lit) sat.Lit { return m[l.Var()] ^ l&1 }

// Preimage returns the literal that goes to l.
func (m Permutation) Preimage(l sat.Lit) sat.Lit {
	v := slices.IndexFunc(m, func(image sat.Lit) bool { return image.Var() == l.Var() })
	return sat.Positive(cnf.Var(v)) ^ (m[v]^l)&1
}

// Move writes the image of a model, by variable.
func (m Permutation) Move(model, image []bool) {
	for v, l := range m {
		image[l.Var()] = model[v] != l.IsNegative()
	}
}

// MoveBack undoes Move.
func (m Permutation) MoveBack(image, model []bool) {
	for v, l := range m {
		model[v] = image[l.Var()] != l.IsNegative()
	}
}

// after returns the permutation that applies first, and then m.
func (m Permutation) after(first Permutation) Permutation {
	both := make(Permutation, len(first))
	for v, l := range first {
		both[v] = m.Image(l)
	}
	return both
}

// Checker tells a problem's symmetries from other permutations.
type Checker struct {
	problem *problem.Problem
	// clauses are each in order, and all in order.
	clauses [][]sat.Lit
}

// NewChecker returns that of a problem.
func NewChecker(p *problem.Problem) *Checker {
	clauses := make([][]sat.Lit, len(p.Clauses))
	for i, clause := range p.Clauses {
		clauses[i] = slices.Sorted(slices.Values(clause))
	}
	slices.SortFunc(clauses, slices.Compare)
	return &Checker{p, clauses}
}

// IsSymmetry reports whether a list of the problem's literals takes each model to one of the same weight.
func (c *Checker) IsSymmetry(m Permutation) bool {
	return c.isPermutation(m) && c.keepsClauses(m) && c.keepsWeights(m)
}

func (c *Checker) isPermutation(m Permutation) bool {
	if len(m) != c.problem.Variables+1 || m[0] != 0 {
		return false
	}
	isTaken := make([]bool, len(m))
	for _, l := range m {
		isTaken[l.Var()] = true
	}
	return !slices.Contains(isTaken, false)
}

func (c *Checker) keepsClauses(m Permutation) bool {
	var image []sat.Lit
	for _, clause := range c.clauses {
		image = image[:0]
		for _, l := range clause {
			image = append(image, m.Image(l))
		}
		slices.Sort(image)
		if _, isClause := slices.BinarySearchFunc(c.clauses, image, slices.Compare); !isClause {
			return false
		}
	}
	return true
}

// keepsWeights compares only odds, since the factors by which two weights differ cancel around each cycle.
func (c *Checker) keepsWeights(m Permutation) bool {
	p := c.problem
	for _, v := range p.AllVariables() {
		image := m[v]
		if p.Shown[v] != p.Shown[image.Var()] {
			return false
		}
		if !p.Weighted || !p.Shown[v] {
			continue
		}
		own, other := p.WeightOf(v), p.WeightOf(image.Var())
		if image.IsNegative() {
			other.Positive, other.Negative = other.Negative, other.Positive
		}
		if !haveEqualOdds(own, other) {
			return false
		}
	}
	return true
}

func haveEqualOdds(a, b cnf.Weight) bool {
	left := new(big.Rat).Mul(a.Positive, b.Negative)
	right := new(big.Rat).Mul(a.Negative, b.Positive)
	return left.Cmp(right) == 0
}
