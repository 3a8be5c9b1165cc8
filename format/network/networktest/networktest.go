// Package networktest makes small networks, and sums them by brute force.
package networktest

import (
	"iter"
	"math"
	"math/big"
	"math/rand/v2"

	"pkc/format/network"
)

// Random returns a network of at most so many variables, with zeros, equal entries, variables of
// one state or in no table, and some evidence. One in four has entries from 1e-300 to 1e300.
func Random(rng *rand.Rand, most int) *network.Network {
	n := &network.Network{Variables: make([]network.Variable, 1+rng.IntN(most))}
	for v := range n.Variables {
		n.Variables[v].States = []int{1, 2, 2, 2, 2, 3, 3, 4}[rng.IntN(8)]
	}
	zeros, isExtreme := 0.3*rng.Float64()*float64(rng.IntN(2)), rng.IntN(4) == 0
	for range rng.IntN(3*len(n.Variables) + 1) {
		var t network.Table
		size := 1
		for _, v := range rng.Perm(len(n.Variables))[:min(rng.IntN(4), len(n.Variables))] {
			t.Scope, size = append(t.Scope, int32(v)), size*n.Variables[v].States
		}
		for range size {
			value := []float64{1, 1, 0.5, float64(1+rng.IntN(999)) / 100, rng.Float64()}[rng.IntN(5)]
			if rng.Float64() < zeros && size > 1 {
				value = 0
			} else if isExtreme {
				value *= math.Pow(10, float64(rng.IntN(601)-300))
			}
			t.Values = append(t.Values, value)
		}
		n.Tables = append(n.Tables, t)
	}
	n.Evidence = Observations(rng, n)
	return n
}

// Observations returns up to two.
func Observations(rng *rand.Rand, n *network.Network) (observations []network.Observation) {
	for range rng.IntN(3) {
		v := rng.IntN(len(n.Variables))
		states := n.Variables[v].States
		observations = append(observations, network.Observation{Variable: v, State: rng.IntN(states), Excluded: states > 1 && rng.IntN(3) == 0})
	}
	return observations
}

// Grid returns a square of variables with random tables between neighbours. Its width is its side.
func Grid(rng *rand.Rand, side, states int) *network.Network {
	n := &network.Network{}
	join := func(a, b int) {
		t := network.Table{Scope: []int32{int32(a), int32(b)}}
		for range states * states {
			t.Values = append(t.Values, float64(1+rng.IntN(30))/10)
		}
		n.Tables = append(n.Tables, t)
	}
	for v := range side * side {
		if n.Variables = append(n.Variables, network.Variable{States: states}); v%side > 0 {
			join(v-1, v)
		}
		if v >= side {
			join(v-side, v)
		}
	}
	return n
}

// Assignments yields those that agree with the evidence and some more observations, with their
// weights to 256 bits. The states are valid until the next.
func Assignments(n *network.Network, more []network.Observation) iter.Seq2[[]int, *big.Float] {
	return func(yield func([]int, *big.Float) bool) {
		tables := make([][]*big.Float, len(n.Tables))
		for i, t := range n.Tables {
			for _, value := range t.Values {
				tables[i] = append(tables[i], newFloat().SetRat(network.Rational(value)))
			}
		}
		observations := append(append([]network.Observation{}, more...), n.Evidence...)
		for states, carried := make([]int, len(n.Variables)), false; !carried; {
			agrees := true
			for _, o := range observations {
				agrees = agrees && (states[o.Variable] == o.State) != o.Excluded
			}
			weight := newFloat().SetInt64(1)
			for i := 0; agrees && i < len(n.Tables); i++ {
				at := 0
				for _, v := range n.Tables[i].Scope {
					at = at*n.Variables[v].States + states[v]
				}
				weight.Mul(weight, tables[i][at])
			}
			if agrees && !yield(states, weight) {
				return
			}
			carried = true
			for v := 0; carried && v < len(states); v++ {
				states[v] = (states[v] + 1) % n.Variables[v].States
				carried = states[v] == 0
			}
		}
	}
}

func newFloat() *big.Float { return new(big.Float).SetPrec(256) }

// Sum returns the total of [Assignments], and that of each variable and state.
func Sum(n *network.Network, more []network.Observation) (total *big.Float, masses [][]*big.Float) {
	total, masses = newFloat(), make([][]*big.Float, len(n.Variables))
	for v := range masses {
		for range n.Variables[v].States {
			masses[v] = append(masses[v], newFloat())
		}
	}
	for states, weight := range Assignments(n, more) {
		total.Add(total, weight)
		for v, state := range states {
			masses[v][state].Add(masses[v][state], weight)
		}
	}
	return total, masses
}

// Ratio returns a/b, which is 1 if both are 0.
func Ratio(a, b *big.Float) float64 {
	if a.Sign() == 0 && b.Sign() == 0 {
		return 1
	}
	ratio, _ := newFloat().Quo(a, b).Float64()
	return ratio
}

// Encloses reports whether two bounds hold a sum from [Sum], allowing for its own rounding.
func Encloses(lower, upper, sum *big.Float) bool {
	slack := newFloat().SetMantExp(sum, -200)
	return lower.Cmp(newFloat().Add(sum, slack)) <= 0 && upper.Cmp(newFloat().Sub(sum, slack)) >= 0
}
