package proposal

import "pkc/compile/internal/sat"

// Messages and odds are kept within bounds, so that their products stay finite.
const (
	leastMessage, greatestMessage = 1e-15, 1e15
	leastPrior                    = 1e-15
	leastOdds, greatestOdds       = 1e-30, 1e30
	// Changes beyond these odds make no difference to a draw.
	certainOdds = 1e4
)

// update recomputes the messages of an open factor.
func (b *Beliefs) update(f int32, damping float64) {
	edges := b.edges[b.starts[f]:][:b.left[f]]
	values, odds, cavities := b.values, b.odds, b.cavities
	b.meter.Ticks += int64(10 + 2*len(edges))
	isSatisfied, sum := false, 0.0
	for i := 0; i < len(edges); {
		e := edges[i]
		if value := values[e.literal]; value != sat.Unassigned {
			isSatisfied = isSatisfied || value == sat.True
			edges[i], edges = edges[len(edges)-1], edges[:len(edges)-1]
			damping = 0
			continue
		}
		// The cavity is the literal's odds without this factor's own message.
		cavities[i] = odds[e.literal] * float64(e.against)
		sum += cavities[i]
		i++
	}
	cavities = cavities[:len(edges)]
	b.left[f] = int32(len(edges))

	// In every case the new message is base - slope·cavity.
	base, slope := sum, 1.0
	switch {
	case isSatisfied || len(edges) < 2:
		b.left[f], base, slope = 0, 1, 0
	case b.kinds[f] == atMostOne:
		base++
	case b.kinds[f] == atLeastOne:
		product := 1.0
		for _, cavity := range cavities {
			product *= 1 + cavity
		}
		base, slope = 1-1/product, 1/product
	}

	wasQueued := b.isQueued[f]
	b.isQueued[f] = true // a factor need not hear of its own messages
	up := 1 + b.effort.tolerance
	for i, cavity := range cavities {
		e := &edges[i]
		against := base - slope*cavity
		against += damping * (float64(e.against) - against)
		if against < leastMessage {
			against = leastMessage
		} else if against > greatestMessage {
			against = greatestMessage
		}
		if cavity < leastOdds*against || cavity > greatestOdds*against {
			continue
		}
		e.against = float32(against)
		odds[e.literal], odds[e.literal^1] = cavity/against, against/cavity
		v := e.literal.Var()
		now, before := float32(odds[e.literal&^1]), b.announced[v]
		if now > before*up && now > 1/certainOdds && before < certainOdds || before > now*up && before > 1/certainOdds && now < certainOdds {
			b.announced[v] = now
			b.enqueueFactors(v)
		}
	}
	b.isQueued[f] = wasQueued
}
