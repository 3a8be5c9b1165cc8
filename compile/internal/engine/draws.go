package engine

import (
	"pkc/compile/internal/sample"
	"pkc/compile/internal/search"
	"pkc/format/number"
)

// boundedDraws holds those of a round until it ends. Workers fill in different ones.
//
// Slow draws are not typical, so one that an interrupt cuts off is not forgotten:
// it counts as a lost bet. The bounds then hold whenever and however many threads and shards stop.
type boundedDraws struct {
	engine *engine
	plan   search.Draws
	// samples is set if the draws are the round's samples too.
	samples *samples
	isBegun []bool
	drawn   []drawn
}

// The randomness of bounded draws is indexed from these numbers on, so that none is a sweep's.
const firstSample, firstExtra = 1 << 62, 1 << 63

func (e *engine) newBoundedDraws(plan search.Draws) *boundedDraws {
	b := &boundedDraws{engine: e, plan: plan, isBegun: make([]bool, plan.Count), drawn: make([]drawn, plan.Count)}
	if plan.Length > 0 {
		b.samples = &samples{engine: e, share: Share, length: plan.Length, drawn: b.drawn}
	}
	return b
}

// Source returns the randomness of the round's i-th draw.
func (b *boundedDraws) Source(i int) sample.Source {
	stream := b.engine.stream
	if b.isBegun[i] = true; b.samples != nil {
		return b.engine.config.Source(stream.Seed, firstSample+stream.Samples+uint64(i)*b.plan.Length)
	}
	return sample.NewSource(stream.Seed, firstExtra+stream.Bounded.Draws+uint64(i))
}

// Finish takes the i-th draw's weight, which is of the core.
func (b *boundedDraws) Finish(i int, weight number.Approx, _ []bool, _ sample.Source) {
	b.drawn[i] = drawn{isFinished: true, weight: weight.Mul(b.engine.core.factor.Approx())}
}

func (b *boundedDraws) commit() {
	stream, areSamples := b.engine.stream, b.samples != nil
	record, first, grain := &stream.Bounded, stream.Samples, b.plan.Grain.Mul(b.engine.core.factor.Approx())
	committed := 0
	if areSamples {
		committed = b.samples.commit(false)
	} else {
		record.Draws += uint64(len(b.drawn))
	}
	for i, d := range b.drawn {
		index, isSample := first+uint64(i)*b.plan.Length, i < committed
		if !b.isBegun[i] || grain.IsZero() {
			continue
		}
		if areSamples && index < record.Begun {
			// Interrupts pick out slow draws, so a bet on a second go would not be fair.
			if isSample {
				record.AddRepeat(d.weight)
			}
			continue
		}
		if areSamples {
			record.Begun = index + 1
		}
		if !d.isFinished {
			record.Cut++
		} else if record.Add(grain, d.weight, isSample); areSamples && !isSample {
			record.Draws++ // it lies beyond the prefix, and is bet on as a draw that is no sample
		}
	}
}
