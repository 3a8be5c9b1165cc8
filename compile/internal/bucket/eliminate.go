package bucket

import (
	"cmp"
	"slices"

	"pkc/compile/internal/work"
)

// Messages is the outcome of one elimination. It is read-only, and shared.
type Messages struct {
	network *Network
	buckets []bucket // by variable
	// logBound is the logarithm of an upper bound on the count, which it is if no bucket is approximate.
	logBound float64
	// approximate lists the variables whose buckets are, last first.
	approximate []int32
	// Entries is the size of all the tables.
	Entries int
}

// bucket is the functions in which one variable is the first to be eliminated.
type bucket struct {
	in, out []*table
	// exact are those of in that come from exact buckets.
	exact []*table
	// isApproximate says that it was split, has a variable of a clause that was left out, or hears from such a bucket.
	isApproximate bool
}

// IsExact reports whether the messages give every draw the count itself as its weight.
func (m *Messages) IsExact() bool { return len(m.approximate) == 0 }

// miniBucket is some of a bucket's functions, whose product fits in a table.
type miniBucket struct {
	scope   []int32
	tables  []*table
	clauses []clause
}

// Eliminate passes messages with no table larger than limit entries. It returns
// nil on an interrupt, and if they would take more than room entries in all.
func (n *Network) Eliminate(limit float64, room int, meter *work.Meter) *Messages {
	m := &Messages{network: n, buckets: make([]bucket, len(n.variables))}
	var scratch [][]float64
	for v := range int32(len(n.variables)) {
		if m.Entries > room || meter.Interrupt.Load() {
			return nil
		}
		b := &m.buckets[v]
		parts, leftOut := n.partition(v, b.in, limit, meter)
		// Leaving out a clause only loosens the bound, but a draw needs all its variables to check it.
		for _, part := range slices.Concat(leftOut...) {
			m.buckets[part.variable].isApproximate = true
		}
		if b.isApproximate = b.isApproximate || len(parts) > 1; b.isApproximate {
			m.approximate = append(m.approximate, v)
		}
		products := make([]*table, len(parts))
		for i, part := range parts {
			if i == len(scratch) {
				scratch = append(scratch, nil)
			}
			products[i] = n.product(part, scratch[i], meter)
			scratch[i] = products[i].values
		}
		for i, shifts := range n.matchPeaks(v, products) {
			m.send(b, n.sumOut(products[i], shifts, float64(len(parts))))
			meter.Ticks += int64(100 + 4*len(products[i].values))
		}
	}
	slices.Reverse(m.approximate)
	return m
}

// send puts a message into the bucket of its first variable.
func (m *Messages) send(from *bucket, message *table) {
	if from.isApproximate {
		from.out = append(from.out, message)
	}
	if len(message.scope) == 0 {
		m.logBound += message.values[0]
		return
	}
	to := &m.buckets[message.scope[0]]
	// An exact message is only ever read in a product, so it can join another over the same variables.
	at := slices.IndexFunc(to.exact, func(t *table) bool { return slices.Equal(t.scope, message.scope) })
	switch {
	case from.isApproximate:
		to.isApproximate = true
	case at >= 0:
		for i, value := range message.values {
			to.exact[at].values[i] += value
		}
		return
	default:
		to.exact = append(to.exact, message)
	}
	to.in, m.Entries = append(to.in, message), m.Entries+len(message.values)
}

// partition packs a bucket's functions into mini-buckets, the largest first, each
// where it adds least. It leaves out the clauses that fit in none.
func (n *Network) partition(v int32, tables []*table, limit float64, meter *work.Meter) (parts []miniBucket, leftOut []clause) {
	parts = []miniBucket{{scope: []int32{v}}}
	var joined, scope []int32
	place := func(scope []int32) *miniBucket {
		best, leastGrowth := -1, limit
		for i := range parts {
			joined = union(joined[:0], parts[i].scope, scope)
			meter.Ticks += int64(5 + 2*len(joined))
			if size := n.size(joined); size <= limit && size/n.size(parts[i].scope) <= leastGrowth {
				best, leastGrowth = i, size/n.size(parts[i].scope)
			}
		}
		if best < 0 {
			best, parts = len(parts), append(parts, miniBucket{})
		}
		if joined = union(joined[:0], parts[best].scope, scope); len(joined) > len(parts[best].scope) {
			parts[best].scope = slices.Clone(joined)
		}
		return &parts[best]
	}
	for _, t := range slices.SortedStableFunc(slices.Values(tables), func(a, b *table) int { return cmp.Compare(len(b.values), len(a.values)) }) {
		part := place(t.scope)
		part.tables = append(part.tables, t)
	}
	for _, c := range n.variables[v].clauses {
		scope = scope[:0]
		for _, part := range c {
			scope = append(scope, part.variable)
		}
		if n.size(scope) > limit {
			leftOut = append(leftOut, c)
			continue
		}
		part := place(scope)
		part.clauses = append(part.clauses, c)
	}
	return parts, leftOut
}

// union appends the members of two lists that are in order.
func union(to, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		first := min(a[0], b[0])
		if to = append(to, first); a[0] == first {
			a = a[1:]
		}
		if b[0] == first {
			b = b[1:]
		}
	}
	return append(append(to, a...), b...)
}

func (n *Network) product(part miniBucket, room []float64, meter *work.Meter) *table {
	product := n.newTable(part.scope, room)
	for _, t := range part.tables {
		n.multiply(product, t)
		meter.Ticks += int64(100 + len(product.values)/3)
	}
	for _, c := range part.clauses {
		meter.Ticks += int64(10 + 2*n.forbid(product, c))
	}
	return product
}

// matchPeaks returns, for each of a bucket's products, shifts by state that sum
// to the variable's own weights, and after which all agree on their highest entries.
// That is moment matching, which keeps the mini-buckets from pulling apart.
func (n *Network) matchPeaks(v int32, products []*table) (shifts [][]float64) {
	if len(products) == 1 {
		return [][]float64{n.variables[v].logWeights}
	}
	total := slices.Clone(n.variables[v].logWeights)
	for _, product := range products {
		shifts = append(shifts, n.peaks(product))
		for state, peak := range shifts[len(shifts)-1] {
			total[state] += peak
		}
	}
	for _, peaks := range shifts {
		for state, peak := range peaks {
			if peaks[state] = never; total[state] > never {
				peaks[state] = total[state]/float64(len(products)) - peak
			}
		}
	}
	return shifts
}
