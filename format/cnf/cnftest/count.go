// Package cnftest makes small random formulas and counts them by brute force,
// as the oracle for tests of everything that counts.
package cnftest

import (
	"math/big"
	"slices"

	"pkc/format/cnf"
	"pkc/format/number"
)

// Models returns the distinct models over the shown variables in increasing
// order, with bit v-1 set when the shown variable v is true. It panics on a
// formula of more than 64 variables.
func Models(f *cnf.Formula) []uint64 { return modelsAssuming(f, nil) }

// Count returns the formula's count, weighted and projected as its type says,
// over the models in which the assumed literals hold.
func Count(f *cnf.Formula, assume ...cnf.Lit) *big.Rat {
	count := weigh(f, modelsAssuming(f, assume))
	if f.Multiplier != nil {
		count.Mul(count, f.Multiplier)
	}
	return count
}

func weigh(f *cnf.Formula, models []uint64) *big.Rat {
	if len(f.Weights) == 0 && !f.IsSigned() {
		return big.NewRat(int64(len(models)), 1)
	}
	// Over one common denominator the sum needs no reduction until its end.
	type scaled struct {
		mask               uint64
		positive, negative *big.Int
	}
	var weights []scaled
	denominator := big.NewInt(1)
	for _, v := range f.ShownVariables() {
		w := cnf.Weight{Positive: f.SignedWeight(cnf.Lit(v)), Negative: f.SignedWeight(-cnf.Lit(v))}
		if w.Positive.Cmp(w.Negative) == 0 && w.Positive.RatString() == "1" {
			continue
		}
		weights = append(weights, scaled{
			mask:     bit(v),
			positive: new(big.Int).Mul(w.Positive.Num(), w.Negative.Denom()),
			negative: new(big.Int).Mul(w.Negative.Num(), w.Positive.Denom()),
		})
		denominator.Mul(denominator, w.Positive.Denom()).Mul(denominator, w.Negative.Denom())
	}
	sum, product := new(big.Int), new(big.Int)
	for _, model := range models {
		product.SetInt64(1)
		for _, w := range weights {
			if model&w.mask != 0 {
				product.Mul(product, w.positive)
			} else {
				product.Mul(product, w.negative)
			}
		}
		sum.Add(sum, product)
	}
	return new(big.Rat).SetFrac(sum, denominator)
}

// Agrees reports whether c stands for want: an exact integer must equal it, and
// a rounded count must enclose it together with its ceiling.
func Agrees(c number.Count, want *big.Rat) bool {
	lower, _ := c.Float().Rat(nil)
	upper, _ := c.Ceiling().Float().Rat(nil)
	return lower.Cmp(want) <= 0 && want.Cmp(upper) <= 0
}

func bit(v cnf.Var) uint64 { return 1 << (v - 1) }

// clauseMask holds a clause's variables by sign.
type clauseMask struct{ positive, negative uint64 }

// modelsAssuming tries the variables in order, and checks each clause as soon
// as its last variable has a value.
func modelsAssuming(f *cnf.Formula, assume []cnf.Lit) []uint64 {
	if f.Variables > 64 {
		panic("cnftest: brute force takes at most 64 variables")
	}
	endingAt := make([][]clauseMask, f.Variables+1)
	add := func(clause []cnf.Lit) {
		var mask clauseMask
		var last cnf.Var
		for _, l := range clause {
			last = max(last, l.Var())
			if l > 0 {
				mask.positive |= bit(l.Var())
			} else {
				mask.negative |= bit(l.Var())
			}
		}
		endingAt[last] = append(endingAt[last], mask)
	}
	for clause := range f.Clauses() {
		add(clause)
	}
	for _, l := range assume {
		add([]cnf.Lit{l})
	}
	paritiesEndingAt := make([][][]cnf.Lit, f.Variables+1)
	for _, parity := range f.Parities {
		var last cnf.Var
		for _, l := range parity {
			last = max(last, l.Var())
		}
		paritiesEndingAt[last] = append(paritiesEndingAt[last], parity)
	}
	var shown uint64
	for v := cnf.Var(1); f.Variables >= int(v); v++ {
		if f.IsShown(v) {
			shown |= bit(v)
		}
	}

	var models []uint64
	var extend func(assigned int, values uint64)
	extend = func(assigned int, values uint64) {
		for _, clause := range endingAt[assigned] {
			if values&clause.positive == 0 && ^values&clause.negative == 0 {
				return
			}
		}
		for _, parity := range paritiesEndingAt[assigned] {
			odd := false
			for _, l := range parity {
				odd = odd != ((values&bit(l.Var()) != 0) == (l > 0))
			}
			if !odd {
				return
			}
		}
		if assigned == f.Variables {
			models = append(models, values&shown)
			return
		}
		extend(assigned+1, values)
		extend(assigned+1, values|1<<assigned)
	}
	extend(0, 0)
	slices.Sort(models)
	return slices.Compact(models)
}
