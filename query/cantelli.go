package query

import (
	"math"

	"pkc/format/number"
	"pkc/format/pdd"
)

// boundedDraws are the bounded draws of all streams. docs/guarantees.md proves the bets on them fair.
type boundedDraws struct {
	bins     []boundedBin
	finished float64
	cut      float64
}

// boundedBin has binary logarithms. The weights lie from low to high.
type boundedBin struct{ grain, low, high, count float64 }

func poolBounded(streams []pdd.Stream) (b boundedDraws) {
	const margin = 1e-3 // of a bin, for the rounding of its edges
	for _, s := range streams {
		b.cut += float64(s.Bounded.Cut)
		for _, key := range s.Bounded.SortedBins() {
			weight, count := float64(key.Weight), float64(s.Bounded.Bins[key])
			if count == 0 || key.IsRepeat {
				continue
			}
			bin := boundedBin{(float64(key.Grain) + margin) / pdd.BinsPerOctave, weight / pdd.BinsPerOctave, (weight + 1 + margin) / pdd.BinsPerOctave, count}
			if key.IsNegligible {
				bin.low, bin.high = math.Inf(-1), bin.grain+math.Log2(pdd.NegligibleGrains)
			}
			b.bins, b.finished = append(b.bins, bin), b.finished+count
		}
	}
	return b
}

// A side says which way a gambler doubts a value of the count.
type side int

const (
	countIsLower side = iota
	countIsHigher
)

// A wager is a bin as a gambler sees it. Counted in grains, the value that she
// doubts is mu, and the draws lie gap from it in the direction that she expects.
type wager struct{ mu, gap, reach float64 }

// wagerAgainst takes the binary logarithm of a value.
func (bin boundedBin) wagerAgainst(value float64, doubt side) wager {
	const mostGrains = 60 // a coarser grain is a grain too, and keeps the squares finite
	grain := max(bin.grain, value-mostGrains)
	mu := math.Exp2(value - grain)
	gap := mu - math.Exp2(min(bin.high-grain, 2*mostGrains))
	if doubt == countIsHigher {
		gap = math.Exp2(min(bin.low-grain, 2*mostGrains)) - mu
	}
	// With this reach a bold bet is about the best, for small and large mu alike.
	return wager{mu, gap, 1 + 2*math.Sqrt(mu)}
}

// payoff returns what a stake of 1 becomes. If the value is the count, the gap has mean 0
// and a variance of at most mu. So (u + gap)² has a mean of at most u² + mu, as in the
// proof of Cantelli's inequality. A caution above 1 widens u, which makes the bet smaller.
func (w wager) payoff(caution float64) float64 {
	u := caution * w.reach
	root := max(0, u+w.gap)
	return root * root / (u*u + w.mu)
}

// logCapital returns the logarithm of what a capital of 1 has become. A draw that was cut pays nothing.
func (b boundedDraws) logCapital(value float64, doubt side) float64 {
	wagers := make([]wager, len(b.bins))
	for i, bin := range b.bins {
		wagers[i] = bin.wagerAgainst(value, doubt)
	}
	play := func(stake, size float64) (capital float64) {
		if b.cut > 0 {
			capital = b.cut * math.Log1p(-stake)
		}
		for i, w := range wagers {
			capital += b.bins[i].count * math.Log1p(stake*(w.payoff(stake/size)-1))
		}
		return capital
	}
	// A small bet is a high stake with much caution, which gains most from draws that
	// vary less than they might, or a lower stake with less, which loses less to cuts.
	return overFractions(b.finished+b.cut, func(size float64) float64 {
		return logSum(play(max(size, 0.8), size), play(max(size, math.Sqrt(size)*0.8), size)) - math.Ln2
	})
}

// upperBound returns a value that the count is at most, with the given probability at all times at once.
func (b boundedDraws) upperBound(confidence float64) (bound number.Approx, isProved bool) {
	if b.finished == 0 {
		return bound, false
	}
	// No number of draws can refute a value far below every grain, and one refutes any far above it.
	const reach = 64
	low, high := math.Inf(1), math.Inf(-1)
	for _, bin := range b.bins {
		low, high = min(low, bin.grain-reach), max(high, bin.grain+reach, bin.high+reach)
	}
	return lastRefuted(high, low, confidence, func(value float64) float64 { return b.logCapital(value, countIsLower) })
}
