package query

import (
	"cmp"
	"math"

	"pkc/format/network"
	"pkc/format/number"
	"pkc/format/pdd"
)

// countDigits certain ones make a result a count, unless the file asks for fewer.
const countDigits = 9

// NetworkSummary says what a report's network is.
type NetworkSummary struct {
	Bayesian  bool `json:"bayesian"`
	Variables int  `json:"variables"`
	// Observed is the number of variables that the file's evidence speaks of.
	Observed int `json:"observed"`
}

func summarizeNetwork(n *network.Network) *NetworkSummary {
	if n == nil {
		return nil
	}
	observed := map[int]bool{}
	for _, o := range n.Evidence {
		observed[o.Variable] = true
	}
	return &NetworkSummary{n.IsBayesian, len(n.Variables), len(observed)}
}

// gridOf returns none for a network that has no formula yet.
func gridOf(f *pdd.File) grid {
	if f.Network != nil && f.Formula.Variables == 0 {
		return grid{}
	}
	return newGrid(f.Formula)
}

// stateCount reports on a finding whose bounds are close enough to be called a count, and says whether they are.
func (r *Report) stateCount(found finding, g grid) bool {
	r.CertainDigits = min(pdd.CertainDigits(found.lower, found.upper), max(exactDigits, r.wantedDigits))
	if r.CertainDigits < min(cmp.Or(r.wantedDigits, countDigits), countDigits) {
		return false
	}
	middle := found.lower.Add(found.upper).Mul(number.Rounded(0, 1, -1))
	r.Estimate = new(newQuantity(middle.Decimal(r.CertainDigits, number.Nearest), middle))
	r.LowerBound, r.UpperBound = g.bound(found.lower, r.CertainDigits+2, number.Down), g.bound(found.upper.Ceiling(), r.CertainDigits+2, number.Up)
	r.ConfidentLowerBound.Quantity, r.ConfidentUpperBound.Quantity, r.Notes = r.LowerBound, r.UpperBound, []string{}
	// Half the gap, and half a unit of the last digit that is printed.
	r.Guarantee = &Guarantee{Epsilon: 6 * math.Pow(10, -float64(r.CertainDigits))}
	r.Counted, r.Settled, r.RelativeError = true, true, new(math.Pow(10, -float64(r.CertainDigits))/2)
	return true
}
