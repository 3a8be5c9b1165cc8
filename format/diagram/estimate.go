package diagram

import "pkc/format/number"

// Estimate is what recent samples say of the count below one vertex. It labels
// pictures, and is not the unbiased estimate of a report.
type Estimate struct {
	Value         number.Approx
	RelativeError float64
}

// SetEstimate labels a vertex that is sampled as a whole.
func (d *Diagram) SetEstimate(id ID, estimate Estimate) {
	if d.estimates == nil {
		d.estimates = map[ID]Estimate{}
	}
	d.estimates[id] = estimate
}

// Estimate returns a vertex's label, if it has one.
func (d *Diagram) Estimate(id ID) (estimate Estimate, found bool) {
	estimate, found = d.estimates[id]
	return estimate, found
}
