package pdd

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/bits"
	"slices"

	"pkc/format/number"
)

// Bounded records a stream's bounded draws. Each has a weight W, an unbiased
// estimate of the formula's count given all that came before, and a grain that was
// fixed beforehand: the variance of W is at most the count times the grain.
// That is what bounds the count from above.
type Bounded struct {
	// Draws is the random state of those draws that are not samples too.
	Draws uint64
	// Begun is the index of the first sample that may still be bet on.
	// One that is drawn again after an interrupt has had its turn.
	Begun uint64
	// Cut counts the draws that were begun and never finished.
	Cut  uint64
	Bins map[BoundedBin]uint64
}

// BoundedBin describes some bounded draws. Its numbers are binary logarithms times [BinsPerOctave].
type BoundedBin struct {
	// Grain is rounded up. Weight is a bin of [Stream.Histogram], and W is below the next but for rounding.
	Grain, Weight int64
	// IsNegligible says that W is at most [NegligibleGrains] of the grain. Weight is then 0.
	IsNegligible bool
	// IsSample says that the draws are among the stream's samples.
	IsSample bool
	// IsRepeat says that they are samples which had their turn before an interrupt. They take no bet, and have no grain.
	IsRepeat bool
}

// NegligibleGrains keeps the bins few where weights range widely.
const NegligibleGrains = 0x1p-40

// Add counts a finished draw.
func (b *Bounded) Add(grain, weight number.Approx, isSample bool) {
	fraction, exponent := grain.Parts()
	b.count(BoundedBin{
		Grain: exponent*BinsPerOctave + int64(math.Ceil(math.Log2(fraction)*BinsPerOctave)), IsSample: isSample,
		IsNegligible: weight.IsZero() || !isSample && weight.Cmp(grain.Scale(NegligibleGrains)) <= 0,
	}, weight)
}

// AddRepeat counts a sample whose index is below Begun.
func (b *Bounded) AddRepeat(weight number.Approx) {
	b.count(BoundedBin{IsNegligible: weight.IsZero(), IsSample: true, IsRepeat: true}, weight)
}

func (b *Bounded) count(bin BoundedBin, weight number.Approx) {
	if !bin.IsNegligible {
		bin.Weight = binOf(weight)
	}
	if b.Bins == nil {
		b.Bins = map[BoundedBin]uint64{}
	}
	b.Bins[bin]++
}

// SortedBins returns the keys of Bins in a fixed order.
func (b *Bounded) SortedBins() []BoundedBin {
	return slices.SortedFunc(maps.Keys(b.Bins), func(x, y BoundedBin) int {
		return cmp.Or(cmp.Compare(x.Grain, y.Grain), cmp.Compare(x.Weight, y.Weight), cmp.Compare(x.flags(), y.flags()))
	})
}

const negligibleFlag, sampleFlag, repeatFlag = 1, 2, 4

func (bin BoundedBin) flags() (flags uint64) {
	if bin.IsNegligible {
		flags |= negligibleFlag
	}
	if bin.IsSample {
		flags |= sampleFlag
	}
	if bin.IsRepeat {
		flags |= repeatFlag
	}
	return flags
}

func (e *encoder) bounded(b Bounded) {
	e.object(4)
	e.key("draws").uint(b.Draws)
	e.key("begun").uint(b.Begun)
	e.key("cut").uint(b.Cut)
	encodeList(e.key("bins"), b.SortedBins(), func(bin BoundedBin) {
		e.array(4)
		e.int(bin.Grain)
		e.int(bin.Weight)
		e.uint(bin.flags())
		e.uint(b.Bins[bin])
	})
}

func (d *decoder) bounded() (b Bounded) {
	readBin := func() {
		bin, flags := BoundedBin{Grain: d.int(math.MaxInt64), Weight: d.int(math.MaxInt64)}, d.uint()
		bin.IsNegligible, bin.IsSample, bin.IsRepeat = flags&negligibleFlag != 0, flags&sampleFlag != 0, flags&repeatFlag != 0
		putOnce(d, &b.Bins, bin, d.uint())
	}
	d.object(fields{
		"draws": func() { b.Draws = d.uint() },
		"begun": func() { b.Begun = d.uint() },
		"cut":   func() { b.Cut = d.uint() },
		"bins":  func() { d.eachTuple(4, readBin) },
	})
	return b
}

func (s Stream) validateBounded() error {
	// room is how many more draws there may be, without and with IsSample.
	room := map[bool]uint64{false: s.Bounded.Draws, true: s.Samples}
	for bin, count := range s.Bounded.Bins {
		if !isBinInRange(bin.Grain) || !isBinInRange(bin.Weight) {
			return errors.New("a bin of the bounded draws is out of range")
		}
		left, borrow := bits.Sub64(room[bin.IsSample], count, 0)
		if room[bin.IsSample] = left; borrow != 0 {
			return errors.New("the bins hold more bounded draws than were made")
		}
	}
	return nil
}
