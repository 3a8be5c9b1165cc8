package bucket

import (
	"math"
	"math/bits"
	"slices"
)

// table holds a logarithm for each assignment to its scope. The scope is in
// order, and its first variable changes fastest.
type table struct {
	scope   []int32
	strides []int32
	values  []float64
}

// size returns the entries of a table over a scope.
func (n *Network) size(scope []int32) (entries float64) {
	entries = 1
	for _, v := range scope {
		entries *= float64(n.states(v))
	}
	return entries
}

// newTable returns a table of zeros, in the given room if that is enough.
func (n *Network) newTable(scope []int32, room []float64) *table {
	t, entries := &table{scope: scope, strides: make([]int32, len(scope))}, 1
	for i, v := range scope {
		t.strides[i], entries = int32(entries), entries*n.states(v)
	}
	t.values = slices.Grow(room[:0], entries)[:entries]
	clear(t.values)
	return t
}

// offset returns where the entries start that agree with some states on the scope's variables from an index on.
func (t *table) offset(states []uint8, from int) (at int) {
	for i := from; i < len(t.scope); i++ {
		at += int(t.strides[i]) * int(states[t.scope[i]])
	}
	return at
}

// multiply adds in the logarithms of a table over some of t's variables.
func (n *Network) multiply(t, factor *table) {
	strideOf := func(i int) int {
		if at, found := slices.BinarySearch(factor.scope, t.scope[i]); found {
			return int(factor.strides[at])
		}
		return 0
	}
	// A list of offsets covers the first variables, so that the inner loop is long and has no branch.
	const longestBlock = 256
	offsets, low := append(make([]int32, 0, longestBlock), 0), 0
	for ; low < len(t.scope) && len(offsets)*n.states(t.scope[low]) <= longestBlock; low++ {
		block, stride := offsets, strideOf(low)
		for state := 1; state < n.states(t.scope[low]); state++ {
			for _, offset := range block {
				offsets = append(offsets, offset+int32(state*stride))
			}
		}
	}
	var visit func(i, to, from int)
	visit = func(i, to, from int) {
		if i < low {
			target, source := t.values[to:][:len(offsets)], factor.values[from:]
			for j, offset := range offsets {
				target[j] += source[offset]
			}
			return
		}
		for state, stride := 0, strideOf(i); state < n.states(t.scope[i]); state++ {
			visit(i-1, to+state*int(t.strides[i]), from+state*stride)
		}
	}
	visit(len(t.scope)-1, 0, 0)
}

// forbid strikes out the entries at which a clause over some of t's variables is false, and returns their number.
func (n *Network) forbid(t *table, c clause) (struck int) {
	var visit func(i, at int, c clause)
	visit = func(i, at int, c clause) {
		if i < 0 {
			t.values[at] = never
			struck++
			return
		}
		states := uint64(1)<<n.states(t.scope[i]) - 1
		if last := len(c) - 1; last >= 0 && c[last].variable == t.scope[i] {
			states, c = states&c[last].states, c[:last]
		}
		for ; states != 0; states &= states - 1 {
			visit(i-1, at+bits.TrailingZeros64(states)*int(t.strides[i]), c)
		}
	}
	visit(len(t.scope)-1, 0, c)
	return struck
}

// peaks returns, by state of the first variable, the highest entry.
func (n *Network) peaks(t *table) []float64 {
	peaks := slices.Repeat([]float64{never}, n.states(t.scope[0]))
	for row := range slices.Chunk(t.values, len(peaks)) {
		for state, value := range row {
			if value > peaks[state] {
				peaks[state] = value
			}
		}
	}
	return peaks
}

// sumOut eliminates the first variable by Hölder's power sum, after adding a shift for each of its states.
func (n *Network) sumOut(t *table, shifts []float64, power float64) *table {
	message, states := n.newTable(t.scope[1:], nil), len(shifts)
	for i := range message.values {
		row := t.values[i*states:][:states]
		for state := range row {
			row[state] += shifts[state]
		}
		message.values[i] = logSum(row, power)
	}
	return message
}

// logSum returns the logarithm of the power norm of some numbers, given theirs.
func logSum(logs []float64, power float64) float64 {
	highest := never
	for _, value := range logs {
		if value > highest {
			highest = value
		}
	}
	sum := 0.0
	for _, value := range logs {
		if gap := power * (value - highest); gap == 0 {
			sum++
		} else if gap > -40 {
			sum += math.Exp(gap)
		}
	}
	if sum <= 1 {
		return highest
	}
	return highest + math.Log(sum)/power
}
