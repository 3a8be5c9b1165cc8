// Package leaf has the ways to count a leaf besides depth-first search, and what the scheduler asks of them.
package leaf

import "pkc/format/number"

// Counter counts one leaf, which it holds as a problem of its own. One thread at a time uses it.
type Counter interface {
	// TicksLeft guesses the work that the count still needs, which is infinite if this
	// way cannot finish, or not before the stacks.
	TicksLeft(Outlook) float64
	// Advance works for about the given ticks, or until an interrupt, and returns the ticks that it took.
	Advance(ticks int64) (spent int64)
	Bounds() Bounds
}

// Divisible is a [Counter] on which several threads can work.
type Divisible interface {
	// Parts returns one function or more that are like Advance, and may run at the same time.
	// No other method may be called while they do.
	Parts() []func(ticks int64) (spent int64)
}

// Resumable is a [Counter] whose work can outlast the run.
type Resumable interface {
	Save() []byte
	// Restore is called on a new counter of the same problem. It ignores damaged bytes.
	Restore([]byte)
}

// Outlook is what the search knows of a leaf.
type Outlook struct {
	// Estimate is the best guess at the count, or 0 if there is none.
	Estimate number.Approx
	// Depth-first search has Counted so much of it, in so many Ticks.
	Counted number.Approx
	Ticks   float64
}

// Bounds are certain bounds on a count. Those of a count that is known are equal.
type Bounds struct {
	Lower, Upper number.Count
}

// IsExact reports whether the bounds are the count.
func (b Bounds) IsExact() bool { return b.Lower.Cmp(b.Upper) == 0 }

// Meet returns the tighter of two bounds on each side.
func (b Bounds) Meet(other Bounds) Bounds {
	if other.Lower.Cmp(b.Lower) > 0 {
		b.Lower = other.Lower
	}
	if other.Upper.Ceiling().Cmp(b.Upper.Ceiling()) < 0 {
		b.Upper = other.Upper
	}
	return b
}
