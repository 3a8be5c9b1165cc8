package sat

import (
	"cmp"
	"math/bits"
	"slices"

	"pkc/format/cnf"
	"pkc/internal/grow"
)

// LongestEncoding is the most variables of a parity that is sought in clauses, so that its sign patterns fit a word.
const LongestEncoding = 6

// Encoding is a parity, and the indices of clauses that together say the same.
type Encoding struct {
	Parity
	Clauses []int32
}

// FindEncodings recovers the parities whose clauses are all present. The
// literals of each clause must be sorted.
func FindEncodings(clauses [][]Lit) (found []Encoding, ticks int64) {
	type keyed struct {
		key    uint64
		clause int32
	}
	var candidates []keyed
	for c, clause := range clauses {
		if len(clause) < 3 || len(clause) > LongestEncoding {
			continue
		}
		var key uint64
		for _, l := range clause {
			key = bits.RotateLeft64((key+uint64(l.Var()))*0x9e3779b97f4a7c15, 32)
		}
		candidates = grow.Append(candidates, keyed{key<<1 | uint64(bits.OnesCount(signs(clause))%2), int32(c)})
	}
	slices.SortFunc(candidates, func(a, b keyed) int { return cmp.Or(cmp.Compare(a.key, b.key), int(a.clause-b.clause)) })

	var run []int32
	for start, end := 0, 0; start < len(candidates); start = end {
		first := clauses[candidates[start].clause]
		var patterns uint64
		for run = run[:0]; end < len(candidates) && candidates[end].key == candidates[start].key; end++ {
			c := candidates[end].clause
			if slices.EqualFunc(first, clauses[c], func(a, b Lit) bool { return a.Var() == b.Var() }) {
				patterns |= 1 << signs(clauses[c])
				run = append(run, c)
			}
		}
		if bits.OnesCount64(patterns) == 1<<(len(first)-1) {
			parity := Parity{Variables: make([]cnf.Var, len(first)), IsOdd: candidates[start].key%2 == 0}
			for i, l := range first {
				parity.Variables[i] = l.Var()
			}
			found = grow.Append(found, Encoding{parity, slices.Clone(run)})
		}
	}
	return found, int64(len(clauses) + 60*len(candidates))
}

// signs has bit i set when literal i is negative, which is the assignment that the clause forbids.
func signs(clause []Lit) uint {
	var pattern uint
	for i, l := range clause {
		pattern |= uint(l&1) << i
	}
	return pattern
}

// usefulParities returns those of the given clauses' parities whose sums can say
// more than the clauses do. The rest, such as most of an adder's, only widen the tableau.
func (s *Solver) usefulParities(support []cnf.Var) (useful []Parity) {
	var clauses [][]Lit
	for clause := range s.given() {
		if len(clause) > 2 && len(clause) <= LongestEncoding {
			clauses = append(clauses, slices.Sorted(slices.Values(clause)))
		}
	}
	if s.Interrupt.Load() {
		return nil
	}
	encodings, ticks := FindEncodings(clauses)
	s.Ticks += ticks + int64(20*len(clauses)+2*len(s.origins))
	if len(encodings) == 0 {
		return nil
	}
	holders := make([][]int32, len(s.origins))
	for i, e := range encodings {
		for _, v := range e.Variables {
			holders[v] = append(holders[v], int32(i))
		}
	}
	isLinear, isLoose := linearIn(support, encodings, holders), loose(encodings, holders)
	for i, e := range encodings {
		if isLinear[i] || !isLoose[i] {
			useful = append(useful, e.Parity)
		}
	}
	return useful
}

// linearIn marks the parities that make a variable a sum of the support's. Its
// value then counts as one more row of a hash, and takes no column.
func linearIn(support []cnf.Var, encodings []Encoding, holders [][]int32) []bool {
	isLinear, known, isKnown := make([]bool, len(encodings)), make([]int, len(encodings)), make([]bool, len(holders))
	for pending := slices.Clone(support); len(pending) > 0; pending = pending[1:] {
		if isKnown[pending[0]] {
			continue
		}
		isKnown[pending[0]] = true
		for _, i := range holders[pending[0]] {
			if known[i]++; known[i] == len(encodings[i].Variables)-1 {
				isLinear[i], pending = true, append(pending, encodings[i].Variables...)
			}
		}
	}
	return isLinear
}

// loose marks the parities that go when those with a variable of their own are
// taken away, again and again. The others form cycles, in which variables cancel.
func loose(encodings []Encoding, holders [][]int32) []bool {
	isLoose, left := make([]bool, len(encodings)), make([]int, len(holders))
	pending := make([]cnf.Var, len(holders))
	for v := range holders {
		left[v], pending[v] = len(holders[v]), cnf.Var(v)
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if left[pending[0]] != 1 {
			continue
		}
		own := holders[pending[0]]
		i := own[slices.IndexFunc(own, func(i int32) bool { return !isLoose[i] })]
		isLoose[i], pending = true, append(pending, encodings[i].Variables...)
		for _, v := range encodings[i].Variables {
			left[v]--
		}
	}
	return isLoose
}
