package problem

import (
	"math/big"

	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// Odds returns a literal's weight over that of its negation, which must be above 0.
func (p *Problem) Odds(l sat.Lit) number.Count {
	weight, found := p.ratios[l.Var()]
	switch {
	case !found:
		return number.Integer(1)
	case l.IsNegative():
		return number.FromRat(new(big.Rat).Quo(weight.Negative, weight.Positive))
	}
	return number.FromRat(new(big.Rat).Quo(weight.Positive, weight.Negative))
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
