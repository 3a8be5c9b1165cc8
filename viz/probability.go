package viz

import (
	"pkc/format/diagram"
	"pkc/format/number"
)

// leastSaved is the floor under the saved probability of an arc that may have models.
const leastSaved = 0x1p-52

// probabilityText is short, but says 0 or 1 only where an arc has no weight.
func (d *drawing) probabilityText(id diagram.ID, arc int) string {
	chances, isFloor := d.chances(id)
	text := func(chance number.Approx) string { return chance.Decimal(2, number.Nearest) }
	switch p, other := chances[arc], chances[1-arc]; {
	case isFloor && p.Cmp(other) < 0:
		return "≈ 0"
	case isFloor:
		return "≈ 1"
	case !other.IsZero() && other.Float64() < 0.01:
		return "1 − " + text(other)
	default:
		return text(p)
	}
}

// chances returns the probabilities of a decision's arcs, and whether the smaller
// is only the floor. Near 0 and 1 the saved float is too coarse, so a full diagram
// is counted again.
func (d *drawing) chances(id diagram.ID) (chances [2]number.Approx, isFloor bool) {
	const coarse = 1000 * leastSaved
	high := d.file.Diagram.Decision(id).Probability
	chances = [2]number.Approx{number.NewApprox(1-high, 0), number.NewApprox(high, 0)}
	smaller := min(high, 1-high)
	if smaller == 0 || smaller > coarse {
		return chances, false
	}
	if d.counts == nil {
		if isPartial, _ := d.file.Diagram.Gaps(); isPartial || d.file.Reduction == nil {
			return chances, smaller == leastSaved
		}
		d.counts = evaluate(d.file)
	}
	total := d.counts.values[id]
	return [2]number.Approx{d.counts.arcValue(id, 0).Div(total), d.counts.arcValue(id, 1).Div(total)}, false
}
