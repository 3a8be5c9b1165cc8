package problem

import (
	"math/big"

	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// Odds returns a literal's weight over that of its negation, which must be above 0.
func (p *Problem) Odds(l sat.Lit) number.Count {
	weight, found := p.ratios[l.Var()]
	if !found {
		return number.Integer(1)
	}
	own, other := weight.Positive, weight.Negative
	if l.IsNegative() {
		own, other = other, own
	}
	if other.Num().Cmp(other.Denom()) == 0 {
		return p.Weights.Of(l.DIMACS())
	}
	return number.FromRat(new(big.Rat).Quo(own, other))
}

// HasZeroWeight reports whether some literal weighs 0.
func (p *Problem) HasZeroWeight() bool {
	for _, weight := range p.ratios {
		if weight.Positive.Sign() == 0 || weight.Negative.Sign() == 0 {
			return true
		}
	}
	return false
}
