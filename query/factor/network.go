package factor

import (
	"math"

	"pkc/format/network"
	"pkc/format/number"
)

// FromNetwork returns a network's graph, under its evidence and some more
// observations.
func FromNetwork(n *network.Network, more []network.Observation) *Pruned {
	g := &Graph{}
	for _, v := range n.Variables {
		g.States = append(g.States, v.States)
	}
	for _, t := range n.Tables {
		values := make([]number.Count, len(t.Values))
		for i, value := range t.Values {
			if values[i] = exactly(value, 0); value > 0 && value < 0x1p-1022 {
				values[i] = number.FromRat(network.Rational(value)) // it has fewer bits, and lies further from its decimal
			}
		}
		g.Tables = append(g.Tables, Table{t.Scope, values})
	}
	pruned := g.Prune(n.Allowed(more))
	pruned.isRounded = true
	return pruned
}

// exactly returns value·2^shift.
func exactly(value float64, shift int64) number.Count {
	fraction, exponent := math.Frexp(value)
	return number.Rounded(uint64(fraction*(1<<53)), 0, int32(shift+int64(exponent)-53-64))
}
