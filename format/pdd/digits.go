package pdd

import (
	"math"
	"math/big"

	"pkc/format/number"
)

// CertainDigits returns the largest N for which two certain bounds differ by at most 10^-N of the lower one, or 0.
func CertainDigits(lower, upper number.Count) int {
	if lower.IsZero() {
		return 0
	}
	gap := new(big.Float).SetPrec(64).SetMode(big.AwayFromZero).Sub(upper.Ceiling().Float(), lower.Float())
	if gap.Sign() <= 0 {
		return math.MaxInt32
	}
	exponent := gap.MantExp(gap)
	fraction, _ := gap.Float64()
	// The margin keeps the rounding of the logarithm from adding a digit.
	return int(max(0, lower.Approx().Div(number.NewApprox(fraction, int64(exponent))).Log10()-1e-9))
}

// HasItsDigits reports whether the file asks for some digits only, and its bounds give them.
func (f *File) HasItsDigits() bool {
	return f.Digits > 0 && (f.Exact || CertainDigits(f.Lower, f.Upper) >= f.Digits)
}
