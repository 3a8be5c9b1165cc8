package counttest

import (
	"cmp"
	"encoding/binary"
	"math/big"
	"slices"

	"pkc/format/cnf"
	"pkc/format/number"
)

// Count is DPLL in the order of the variables' numbers, shown ones first, for up to
// 63 variables. It remembers whole residual formulas, and shares no code with the compiler.
func Count(f *cnf.Formula) *big.Rat {
	f = f.Clausal()
	var clauses [][2]uint64
	for clause := range f.Clauses() {
		var masks [2]uint64
		for _, l := range clause {
			masks[min(1, max(0, -l))] |= 1 << l.Var()
		}
		if masks == [2]uint64{} {
			return new(big.Rat)
		}
		clauses = append(clauses, masks)
	}
	var shown, hidden []cnf.Var
	for v := cnf.Var(1); int(v) <= f.Variables; v++ {
		if f.IsShown(v) {
			shown = append(shown, v)
		} else {
			hidden = append(hidden, v)
		}
	}
	known := map[string]*big.Rat{}
	var count func(clauses [][2]uint64, left []cnf.Var) *big.Rat
	count = func(clauses [][2]uint64, left []cnf.Var) *big.Rat {
		if len(left) == 0 {
			return big.NewRat(1, 1)
		}
		key := []byte{byte(len(left))}
		for _, clause := range clauses {
			key = binary.AppendUvarint(binary.AppendUvarint(key, clause[0]), clause[1])
		}
		if sum, found := known[string(key)]; found {
			return sum
		}
		v, sum := left[0], new(big.Rat)
		for sign, l := range []cnf.Lit{cnf.Lit(v), -cnf.Lit(v)} {
			if rest := condition(clauses, 1<<v, sign); (f.IsShown(v) || sum.Sign() == 0) && !isRefuted(rest) {
				sum.Add(sum, new(big.Rat).Mul(count(rest, left[1:]), f.Weight(l)))
			}
		}
		known[string(key)] = sum
		return sum
	}
	total := count(clauses, slices.Concat(shown, hidden))
	return total.Mul(total, cmp.Or(f.Multiplier, big.NewRat(1, 1)))
}

// condition makes a literal true.
func condition(clauses [][2]uint64, variable uint64, sign int) (rest [][2]uint64) {
	for _, clause := range clauses {
		if clause[sign]&variable == 0 {
			clause[1-sign] &^= variable
			rest = append(rest, clause)
		}
	}
	return rest
}

// isRefuted reports whether unit propagation finds a conflict.
func isRefuted(clauses [][2]uint64) bool {
	var units [2]uint64
	for hasGrown := true; hasGrown; {
		hasGrown = false
		for _, clause := range clauses {
			positive, negative := clause[0]&^units[1], clause[1]&^units[0]
			switch all := positive | negative; {
			case positive&units[0]|negative&units[1]|positive&negative != 0:
			case all == 0:
				return true
			case all&(all-1) == 0:
				units, hasGrown = [2]uint64{units[0] | positive, units[1] | negative}, true
			}
		}
	}
	return false
}

// Rational returns a count as a fraction.
func Rational(c number.Count) *big.Rat {
	r, _ := c.Float().Rat(nil)
	return r
}

// Encloses reports whether a count lies between two certain bounds.
func Encloses(lower, upper number.Count, count *big.Rat) bool {
	return Rational(lower).Cmp(count) <= 0 && Rational(upper.Ceiling()).Cmp(count) >= 0
}

// Weight returns that of a model, in which bit v-1 is the value of v.
func Weight(f *cnf.Formula, model uint64) float64 {
	product := 1.0
	for v := range f.Weights {
		l := cnf.Lit(v)
		if model>>(v-1)&1 == 0 {
			l = -l
		}
		weight, _ := f.Weight(l).Float64()
		product *= weight
	}
	return product
}

// Bits returns a model by variable in that form, without its hidden variables.
func Bits(f *cnf.Formula, values []bool) (model uint64) {
	for v, isTrue := range values {
		if v > 0 && isTrue && f.IsShown(cnf.Var(v)) {
			model |= 1 << (v - 1)
		}
	}
	return model
}
