package merge

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"pkc/format/cnf"
)

// compareProblems returns an error that names the first difference between two
// counting problems. Names, order, repeats and tautologies make none.
func compareProblems(a, b *cnf.Formula) error {
	switch {
	case a.Variables != b.Variables:
		return fmt.Errorf("%w: one has %d variables and the other %d", ErrDifferentFormula, a.Variables, b.Variables)
	case !slices.Equal(a.Literals, b.Literals) && !slices.EqualFunc(canonicalClauses(a), canonicalClauses(b), slices.Equal):
		return fmt.Errorf("%w: they have different clauses", ErrDifferentFormula)
	case !slices.EqualFunc(canonicalParities(a), canonicalParities(b), slices.Equal):
		return fmt.Errorf("%w: they have different parities", ErrDifferentFormula)
	case multiplier(a).Cmp(multiplier(b)) != 0:
		return fmt.Errorf("%w: they have different multipliers", ErrDifferentFormula)
	case a.Type.Projected() != b.Type.Projected():
		return fmt.Errorf("%w: one is of type %s and the other of type %s", ErrDifferentProjection, a.Type, b.Type)
	case !slices.Equal(a.Shown, b.Shown):
		return fmt.Errorf("%w: they show different variables", ErrDifferentProjection)
	case a.Type.Weighted() != b.Type.Weighted():
		return fmt.Errorf("%w: one is of type %s and the other of type %s", ErrDifferentWeights, a.Type, b.Type)
	}
	if !slices.Equal(a.Negative, b.Negative) {
		return fmt.Errorf("%w: in their signs", ErrDifferentWeights)
	}
	weighted := slices.AppendSeq(slices.Collect(maps.Keys(a.Weights)), maps.Keys(b.Weights))
	slices.Sort(weighted)
	for _, v := range slices.Compact(weighted) {
		for _, literal := range [2]cnf.Lit{cnf.Lit(v), -cnf.Lit(v)} {
			if a.Weight(literal).Cmp(b.Weight(literal)) != 0 {
				return fmt.Errorf("%w: on the literal %d", ErrDifferentWeights, literal)
			}
		}
	}
	return nil
}

func multiplier(formula *cnf.Formula) *big.Rat { return cmp.Or(formula.Multiplier, big.NewRat(1, 1)) }

// canonicalParities returns the distinct parities that can fail, sorted. Each
// is its variables, and then a 0 if an even number of them is true.
func canonicalParities(formula *cnf.Formula) (parities [][]cnf.Var) {
	for _, parity := range formula.Parities {
		if variables, odd := cnf.Parity(parity); odd {
			parities = append(parities, variables)
		} else if len(variables) > 0 {
			parities = append(parities, append(variables, 0))
		}
	}
	slices.SortFunc(parities, slices.Compare)
	return slices.CompactFunc(parities, slices.Equal)
}

// canonicalClauses returns the distinct clauses that are no tautologies, sorted.
func canonicalClauses(formula *cnf.Formula) (clauses [][]cnf.Lit) {
	private := cnf.Formula{Literals: slices.Clone(formula.Literals)}
	for clause := range private.Clauses() {
		slices.Sort(clause)
		tautology := slices.ContainsFunc(clause, func(literal cnf.Lit) bool {
			_, opposed := slices.BinarySearch(clause, -literal)
			return opposed
		})
		if !tautology {
			clauses = append(clauses, slices.Compact(clause))
		}
	}
	slices.SortFunc(clauses, slices.Compare)
	return slices.CompactFunc(clauses, slices.Equal)
}
