package pdd

import (
	"math"

	"pkc/format/number"
)

// BinsPerOctave is the resolution of [Stream.Histogram].
const BinsPerOctave = 128

// Stream sums up the samples 0 to Samples-1 of one seed. Sample i draws its
// randomness from (Seed, i) alone, so these two numbers are the random state,
// and the seed is the identity of the work.
//
// Each sample has a path weight W, an unbiased estimate of the whole formula's
// count given all earlier samples, and a share s in the mean, fixed by its
// index, which may be 0. One dear draw may stand for a run of samples: it then
// enters the sums and the histogram once, with the sum of their shares.
type Stream struct {
	Seed    uint64
	Samples uint64
	Seconds float64

	Share        float64       // Σ s
	ShareSquares float64       // Σ s²
	Sum          number.Approx // Σ s·W
	Cross        number.Approx // Σ s²·W
	Squares      number.Approx // Σ s²·W²
	Largest      number.Approx // max s·W

	// Histogram counts the samples with s > 0 and W > 0 by bin b, where
	// 2^(b/BinsPerOctave) ≤ W. Zeros counts the other samples with s > 0, and
	// those whose W is too small beside the rest to be worth a bin.
	Histogram map[int64]uint64
	Zeros     uint64

	// Open counts the latest samples, each of share 1, that the paper's estimate
	// reads from the frequencies in the diagram. Only a file's last stream has any.
	Open uint64
	// Closed is Σ s·(estimate) over all other samples, where the estimate is W
	// or else the diagram estimate of the sample's round. The reported mean is
	//
	//	(Σ Closed + Open · diagram estimate) / Σ Share
	Closed number.Approx

	Bounded Bounded
}

// The histogram is trimmed to keptOctaves when it passes twice that size.
const keptOctaves = 32

// Add counts the next sample, but leaves Open and Closed to the caller.
func (s *Stream) Add(share float64, weight number.Approx) {
	s.Samples++
	if share == 0 {
		return
	}
	term := weight.Scale(share)
	s.Share += share
	s.ShareSquares += share * share
	s.Sum = s.Sum.Add(term)
	s.Cross = s.Cross.Add(term.Scale(share))
	s.Squares = s.Squares.Add(term.Mul(term))
	if term.Cmp(s.Largest) > 0 {
		s.Largest = term
	}
	if weight.IsZero() {
		s.Zeros++
		return
	}
	if s.Histogram == nil {
		s.Histogram = map[int64]uint64{}
	}
	s.Histogram[binOf(weight)]++
	if len(s.Histogram) > 2*keptOctaves*BinsPerOctave {
		s.trimHistogram()
	}
}

func binOf(weight number.Approx) int64 {
	// The margin keeps a bin's floor below W whatever the rounding of W and Log2.
	const margin = 1e-6
	fraction, exponent := weight.Parts()
	return exponent*BinsPerOctave + int64(math.Floor(math.Log2(fraction)*BinsPerOctave-margin))
}

// trimHistogram rounds the smallest weights down to zero, which can only lower
// a bound that is computed from them.
func (s *Stream) trimHistogram() {
	top := int64(math.MinInt64)
	for bin := range s.Histogram {
		top = max(top, bin)
	}
	for bin, count := range s.Histogram {
		if bin <= top-keptOctaves*BinsPerOctave {
			s.Zeros += count
			delete(s.Histogram, bin)
		}
	}
}
