package query

import (
	"math/big"

	"pkc/format/number"
	"pkc/format/pdd"
)

// Under negative weights the compiler works with their magnitudes, so all of a file's
// bounds and samples are of that other count. Only this file makes a report of them.

func summarizeSigned(f *pdd.File, confidence float64) (*Report, error) {
	m, err := Prepare(f)
	if err != nil {
		return nil, err
	}
	answer, err := m.Assume(nil, confidence)
	if err != nil {
		return nil, err
	}
	return &answer.Report, nil
}

// stateSigned fills in a report, given what is known of the count by magnitudes.
func (m *Models) stateSigned(r *Report, c *condition, magnitudes finding, confidence float64) {
	if isZero := magnitudes.exact && magnitudes.upper.IsZero(); isZero || m.complete {
		count := new(big.Rat)
		if !isZero {
			count = m.fraction(c)
		}
		magnitude := number.FromRat(new(big.Rat).Abs(count))
		r.state(finding{status: magnitudes.status, exact: true, lower: magnitude, upper: magnitude}, grid{}, confidence)
		*r.Estimate = signedQuantity(count, number.Nearest, number.Nearest)
		r.setBounds(signedQuantity(count, number.Down, number.Up), signedQuantity(count, number.Up, number.Down))
		return
	}
	advice := "Resume until the diagram is finished."
	if m.file.Exact {
		advice = "The diagram has not been kept whole: resume with more time or memory."
	}
	r.state(finding{status: magnitudes.status, upper: magnitudes.upper, notes: []string{
		"Some weights are negative, so terms may cancel. There is no estimate, and the bounds say only that the count by the weights' magnitudes is not passed. " + advice,
	}}, m.grid(), confidence)
	r.setBounds(r.UpperBound.negated(), r.UpperBound)
}

// setBounds makes the confident bounds the certain ones.
func (r *Report) setBounds(lower, upper Quantity) {
	r.LowerBound, r.ConfidentLowerBound.Quantity = lower, lower
	r.UpperBound, r.ConfidentUpperBound.Quantity = upper, upper
}

// signedQuantity prints a count, whose magnitude it rounds as the sign demands.
func signedQuantity(count *big.Rat, ifPositive, ifNegative number.Rounding) Quantity {
	magnitude := new(big.Rat).Abs(count)
	if count.Sign() < 0 {
		return newQuantity(number.Decimal(magnitude, exactDigits, ifNegative), number.FromRat(magnitude)).negated()
	}
	return newQuantity(number.Decimal(magnitude, exactDigits, ifPositive), number.FromRat(magnitude))
}

func (q Quantity) negated() Quantity {
	if q.Log10 != nil {
		q.Value = "-" + q.Value
	}
	return q
}
