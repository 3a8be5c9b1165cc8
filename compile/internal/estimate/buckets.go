package estimate

import (
	"math"
	"sync"

	"pkc/compile/internal/order"
	"pkc/compile/internal/recovery"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/number"
	"pkc/query/factor"
)

// bucketTuner makes the tables of a mini-bucket elimination ever larger, while memory and its share of the trials allow.
type bucketTuner struct {
	trial, main sample.Buckets
	// order returns one for the network's variables, and the ticks that both took.
	order func() ([]int32, int64)
	// level sets the largest table, and entries is the size of all of them at that level.
	level, entries int
	room           int // in entries
	// isFinal says that the messages are good enough, or that larger ones would not fit.
	isFinal bool
}

const (
	firstTable, tableGrowth   = 1 << 8, 4
	firstMembers, mostMembers = 8, 1024
	evenEnough                = 1.0
	// orderTicks are spent on the order, for each literal.
	orderTicks = 300
)

func newBucketTuner(space *sample.Space) *bucketTuner {
	b := &bucketTuner{trial: sample.Buckets{Space: space, Members: firstMembers}, level: -1}
	b.trial.Network = sync.OnceValue(func() *recovery.Network { return recovery.New(space.Problem) })
	b.order = sync.OnceValues(func() ([]int32, int64) {
		meter := &factor.Meter{Ticks: b.trial.Network().Ticks, Interrupt: space.Interrupt}
		sequence := order.Elimination(b.trial.Network().Graph, min(orderTicks*int64(space.Problem.Size()), 50_000_000), meter)
		return sequence, meter.Ticks
	})
	b.eliminateLater(0)
	return b
}

// eliminateLater has the messages of a level computed when they are first drawn from.
func (b *bucketTuner) eliminateLater(level int) {
	b.trial.Messages = sync.OnceValue(func() *factor.MiniBuckets {
		return b.eliminate(level, math.MaxInt, &factor.Meter{Interrupt: b.trial.Space.Interrupt})
	})
}

func (b *bucketTuner) eliminate(level, room int, meter *factor.Meter) *factor.MiniBuckets {
	sequence, _ := b.order()
	return factor.NewMiniBuckets(b.trial.Network().Graph, sequence, firstTable*math.Pow(tableGrowth, float64(level)), room, meter)
}

func (b *bucketTuner) sampler() sample.Sampler { return &b.main }

func (b *bucketTuner) learns() bool { return !b.isFinal }

func (b *bucketTuner) try(t *sample.Thread, request sample.Request, _ func(number.Approx) bool) (sample.Outcome, int) {
	return b.trial.Draw(t, request), 1
}

func (b *bucketTuner) rebuild(t *sample.Thread, unevenness float64) bool {
	room := b.room
	switch {
	case b.level < 0:
		_, ticks := b.order()
		t.Meter.Ticks, room = t.Meter.Ticks+ticks, math.MaxInt
	case b.entries*tableGrowth/2 > room || unevenness < evenEnough/5:
		b.isFinal = true
	}
	if b.isFinal {
		return false
	}
	messages := b.eliminate(b.level+1, room, (*factor.Meter)(t.Meter))
	if b.isFinal = messages == nil || messages.IsExact(); messages != nil {
		b.level, b.entries, b.trial.Messages = b.level+1, messages.Entries, func() *factor.MiniBuckets { return messages }
	}
	return messages != nil
}

// retune doubles the population while its draws are uneven, as its variance then falls faster than its cost rises.
func (b *bucketTuner) retune(r report) {
	if r.recent.weights.draws > 0 && r.unevenness > evenEnough && 2*r.drawTicks < r.LongestDraw/8 {
		b.trial.Members = min(2*b.trial.Members, mostMembers)
	}
	b.room, b.main = int(r.TableBytes/8), b.trial
}

// inherit starts a level lower, as the strata have become more.
func (b *bucketTuner) inherit(from tuner) {
	parent := from.(*bucketTuner)
	if b.trial.Members = parent.trial.Members; parent.level >= 0 {
		b.level = max(parent.level-1, 0)
		b.eliminateLater(b.level)
	}
}

func (b *bucketTuner) save(w *wire.Writer) {
	w.Len(b.level)
	w.Len(b.entries)
	w.Len(b.trial.Members)
}

func (b *bucketTuner) restore(r *wire.Reader) {
	const highestLevel = 10
	b.level, b.entries, b.trial.Members = r.Index(-1, highestLevel), r.Index(0, math.MaxInt32), r.Index(1, mostMembers)
	for ; b.level > 0 && b.entries > b.room; b.level-- {
		b.entries /= tableGrowth
	}
	b.eliminateLater(max(b.level, 0))
}
