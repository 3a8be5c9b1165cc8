package factor

import (
	"math"
	"math/bits"

	"pkc/format/number"
)

// scaled is a table in floating point: its values times 2^exponent. Those above
// 0 lie from 2^low to 2^high, within limits under which no product of two tables
// can overflow or underflow. So every operation has a small relative error.
type scaled struct {
	values    []float64
	exponent  int64
	low, high int
}

const lowest, highest = -500, 490

// clamp treats the entries that are too far below their table's largest.
type clamp struct {
	// raises makes them the least that fits, which gives an upper bound. Otherwise they become 0.
	raises bool
	// wasNeeded says that there has been such an entry.
	wasNeeded bool
}

// load converts a table, with one rounding.
func (c *clamp) load(counts []number.Count) scaled {
	least, most := int64(math.MaxInt32), int64(math.MinInt32)
	for i := range counts {
		if !counts[i].IsZero() {
			_, _, exponent := counts[i].Mantissa()
			least, most = min(least, int64(exponent)+127), max(most, int64(exponent)+128)
		}
	}
	t := scaled{values: make([]float64, len(counts))}
	if least > most {
		return t
	}
	t.centre(least, most)
	for i := range counts {
		hi, _, exponent := counts[i].Mantissa()
		if power := int64(exponent) + 127 - t.exponent; hi != 0 && power >= lowest {
			t.values[i] = float64(hi) * powerOfTwo(int(power)-63)
		} else if hi != 0 {
			t.values[i] = c.replacement()
		}
	}
	return t
}

func (c *clamp) replacement() float64 {
	if c.wasNeeded = true; c.raises {
		return powerOfTwo(lowest)
	}
	return 0
}

func powerOfTwo(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// centre picks the scale for values from 2^least to 2^most, and returns the power of 2 by which they must be divided.
func (t *scaled) centre(least, most int64) int {
	shift := max((least+most-lowest-highest)/2, most-highest)
	t.exponent, t.low, t.high = t.exponent+shift, int(max(least-shift, lowest)), int(most-shift)
	return int(shift)
}

// multiply makes out the product of two tables, from the given offsets on. It reports false if it was interrupted.
func (c *clamp) multiply(p *product, out, a, b *scaled, fromA, fromB int, meter *Meter) bool {
	if !p.ofFloats(out.values, a.values[fromA:], b.values[fromB:], meter) {
		return false
	}
	out.exponent, out.low, out.high = a.exponent+b.exponent, a.low+b.low, a.high+b.high+bits.Len(uint(p.sums-1))
	if out.low < lowest || out.high > highest {
		c.rescale(out)
		meter.Ticks += int64(len(out.values) / 3)
	}
	return true
}

// rescale measures a table's range, and brings it within the limits.
func (c *clamp) rescale(t *scaled) {
	// Numbers that are not negative are in the order of their bits, and 0 less one comes last.
	leastBits, mostBits := uint64(math.MaxUint64), uint64(0)
	for _, value := range t.values {
		leastBits, mostBits = min(leastBits, math.Float64bits(value)-1), max(mostBits, math.Float64bits(value))
	}
	if mostBits == 0 {
		t.low, t.high = 0, 0
		return
	}
	shift := t.centre(int64((leastBits+1)>>52)-1023, int64(mostBits>>52)-1022)
	floor, first, second := math.Ldexp(1, lowest+shift), powerOfTwo(-shift/2), powerOfTwo(shift/2-shift)
	for i, value := range t.values {
		if t.values[i] = value * first * second; math.Float64bits(value)-1 < max(math.Float64bits(floor), 1)-1 {
			t.values[i] = c.replacement()
		}
	}
}

// count returns an entry with no rounding.
func (t *scaled) count(at int) number.Count { return exactly(t.values[at], t.exponent) }

// widen returns bounds on a number that so many roundings to float64 have turned into value.
func widen(value number.Count, roundings int64) (lower, upper number.Count) {
	// Each is off by at most 2^-53. Twice that covers their compounding, and what a Count itself loses.
	const one = 1 << 52
	return value.Mul(number.Rounded(0, uint64(one-roundings), -52)), value.Mul(number.Rounded(0, uint64(one+roundings), -52))
}
