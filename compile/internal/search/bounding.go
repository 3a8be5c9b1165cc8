package search

import (
	"math"

	"pkc/compile/internal/estimate"
	"pkc/compile/internal/policy"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/task"
	"pkc/compile/internal/wire"
)

// bounding is the task that makes bounded draws, and prepares for them. They give the
// confident upper bound. Where they beat the sweeps, they are the samples too.
type bounding struct {
	task.Account
	search *Search
	boundedPart
	// drawTicks is the part of the task's work that went into draws.
	drawTicks float64
	// drawLength is how many samples a draw stands for, and 0 while the sweeps are the samples.
	drawLength float64

	// outlook is the bounder's at the start of the round, and empty if the round must not draw.
	outlook estimate.Outlook
	// isInformative says that the draws will soon have seen a grain of the count.
	isInformative bool
	// These are nil in a round with no draws. The usage is by thread.
	batch Batch
	usage []estimate.Usage
}

const (
	// steadyError is that of an estimate which bounded draws are unlikely to improve on.
	steadyError = 0.05
	// leastProspect is what the draws are taken to be worth where the bounds look hopeless.
	leastProspect = 1.0 / 8
)

func newBounding(s *Search) *bounding {
	return &bounding{Account: task.NewAccount(boundedDraws, task.Sampling, s.setup.Ledger), search: s}
}

func (b *bounding) areSamples() bool { return b.drawLength > 0 }

func (b *bounding) preparationTicks() float64 { return max(b.Spent()-b.drawTicks, 0) }

// chooseSamples brings the outlook up to date, and chooses between the two kinds of sample.
func (b *bounding) chooseSamples(situation policy.Situation) {
	const soon = 8 // times the work so far
	s := b.search
	b.outlook = estimate.Outlook{}
	if s.setup.Stream.Room() == 0 || !s.HasHadHeadStart() && s.setup.Epsilon == 0 {
		return
	}
	b.outlook = b.lookOut()
	b.isInformative = b.outlook.Sampler != nil && b.outlook.Loss() <= soon*situation.Work
	switch {
	case !b.isInformative || !b.beatsSweeps() || s.setup.Settings.KeepModels:
		b.drawLength = 0
	case !b.areSamples():
		b.drawLength = b.fairLength()
	}
}

// lookOut returns the bounder's outlook, which is empty if there is none.
func (b *bounding) lookOut() estimate.Outlook {
	s := b.search
	if !b.refresh(s) {
		return estimate.Outlook{}
	}
	hint := s.belief.value
	if mean := s.setup.Stream.Summary().Mean; s.sweeping.drawn == 0 || mean.Cmp(hint) > 0 {
		hint = mean
	}
	b.bounder.Hint(hint.Div(b.factor.Approx()))
	return b.bounder.Outlook()
}

// beatsSweeps compares variance times cost. It takes a clear lead to change the samples without need.
func (b *bounding) beatsSweeps() bool {
	s := b.search
	seeksEpsilon := s.setup.Epsilon > 0
	if seeksEpsilon && s.sweeping.drawn == 0 {
		return true
	}
	if seeksEpsilon || b.areSamples() {
		return b.outlook.Loss() < s.sweeping.loss()
	}
	return b.outlook.Loss() < s.setup.Budgets.BoundedLoss*s.sweeping.loss()
}

// fairLength has each draw stand for as many samples as it is worth, so that a few can outweigh many poor ones.
func (b *bounding) fairLength() float64 {
	const mostShare = 0.25
	stream := b.search.setup.Stream.Summary()
	old := belief{value: stream.Mean, relativeError: min(stream.RelativeError, 1)}
	if stream.RelativeError < 0 {
		old.relativeError = 1
	}
	oldError := math.Hypot(old.relativeError, min(old.gapTo(b.belief()), 1))
	worth := oldError * oldError / b.outlook.Variance
	return math.Ceil(max(1, float64(stream.Samples)*min(worth/2, mostShare)))
}

// boundedHeadStarts is the head start of bounded draws in a run that seeks an ε, over that of depth-first search.
const boundedHeadStarts = 5

// worksAlone reports whether a run that seeks an ε still does without sweeps, which are dear to set up.
func (b *bounding) worksAlone() bool {
	s := b.search
	if s.setup.Epsilon == 0 || s.sweeping.drawn > 0 {
		return false
	}
	hasHadItsChance := b.Spent() > 0 && s.Ticks() > boundedHeadStarts*float64(s.setup.Budgets.HeadStart)
	return b.areSamples() || b.outlook.Prospect > 0 && !hasHadItsChance
}

// Forecast makes up to three claims: as a sampler, for the upper bound beside the sweeps, and to end a run at its ε.
func (b *bounding) Forecast(policy.Situation) (forecast task.Forecast) {
	const partBesideSweeps, partForEpsilon = 1.0 / 7, 4
	s, outlook := b.search, b.outlook
	if s.root.isFinished() || outlook.Sampler == nil && outlook.Prospect == 0 {
		return forecast
	}
	worth := max(outlook.Prospect, leastProspect)
	if b.isInformative {
		worth = 1
	}
	forecast.Serves, forecast.Part = sweeps, worth*partBesideSweeps
	if !s.setup.Settings.KeepModels {
		forecast.Loss = b.loss()
	}
	if s.setup.Epsilon > 0 {
		forecast.Part = worth * partForEpsilon
		forecast.End = b.endAt(s.setup.Epsilon)
	}
	forecast.Threads = 1
	if !b.shouldPrepare() {
		forecast.Threads = len(s.workers)
		// A draw that no sample waits for is saved up for.
		if !b.areSamples() && s.setup.Epsilon == 0 {
			forecast.Step = outlook.Ticks
		}
	}
	return forecast
}

func (b *bounding) loss() policy.Guess {
	const measuredDoubt, hopedDoubt = 0.5, 1
	if b.hopesForBetter() {
		return policy.Guess{Ticks: b.hopedLoss(), Doubt: hopedDoubt}
	}
	return policy.Guess{Ticks: b.outlook.Loss() + 1, Doubt: measuredDoubt}
}

// hopedLoss is that of a sampler which has yet to be found. It is hoped to be as dear as the search for it.
func (b *bounding) hopedLoss() float64 {
	prospect := b.outlook.Prospect
	return (b.preparationTicks() + float64(b.search.setup.Budgets.Round)) / (prospect * prospect)
}

func (b *bounding) hopesForBetter() bool {
	return b.outlook.Sampler == nil || b.hopedLoss() < b.outlook.Loss()
}

// endAt guesses the work after which the confident bounds will lie within a factor 1+ε of the estimate.
func (b *bounding) endAt(epsilon float64) policy.Guess {
	// errorsApart is about how many standard errors lie between the mean and a confident bound.
	const errorsApart = 3.5
	needed := math.Pow(errorsApart/math.Log1p(epsilon), 2)
	seen := math.Pow(b.outlook.RelativeError, -2)
	// Once the draws should have been enough, what is left is a guess in proportion to them.
	return b.loss().Times(max(needed-seen, needed/4, seen/4))
}

// shouldPrepare keeps the work on a better sampler in step with its prospect.
func (b *bounding) shouldPrepare() bool {
	part := b.outlook.Prospect
	if !b.isInformative {
		part /= leastProspect * leastProspect
	}
	return b.hopesForBetter() || b.preparationTicks() < part*b.drawTicks
}

func (b *bounding) Plan(round *task.Round, ticks float64) {
	s := b.search
	if s.root.isFinished() {
		return
	}
	if b.shouldPrepare() {
		last := len(s.workers) - 1
		round.AddOn(last, ticks, func(task.Thread) {
			b.bounder.Prepare(&s.workers[last].thread, s.trialSource(rootKey[0]<<32), int64(ticks)+1)
		})
		return
	}
	draws := Draws{
		Count: int(min(math.Ceil(ticks/b.outlook.Ticks), mostDraws)),
		Grain: b.outlook.Sampler.Grain().Mul(b.factor.Approx()),
	}
	if b.areSamples() {
		room := s.setup.Stream.Room()
		draws.Length = min(uint64(b.drawLength), room)
		draws.Count = int(min(uint64(draws.Count), room/draws.Length))
	}
	b.batch = s.setup.Stream.NewBoundedDraws(draws)
	b.usage = make([]estimate.Usage, len(s.workers))
	for index := range draws.Count {
		round.Add(b.outlook.Ticks, func(thread task.Thread) { b.draw(index, thread) })
	}
}

func (b *bounding) draw(index int, thread task.Thread) {
	source, started := b.batch.Source(index), thread.Ticks
	outcome := b.outlook.Sampler.Draw(&b.search.workers[thread.Index].thread, sample.Request{Source: source})
	if !thread.Interrupt.Load() {
		b.batch.Finish(index, outcome.Weight.Mul(b.factor.Approx()), nil, source)
		b.usage[thread.Index].Add(outcome, thread.Ticks-started)
	}
}

func (b *bounding) End() {
	s := b.search
	if b.batch != nil {
		b.batch.Commit()
		var all estimate.Usage
		for _, usage := range b.usage {
			all.Merge(usage)
		}
		b.drawTicks += all.Ticks()
		// An interrupted round's draws may be made again, so they must not steer those.
		if !s.isInterrupted() {
			b.bounder.EndRound(all)
		}
		b.batch, b.usage = nil, nil
	}
	if b.bounder != nil {
		s.takeCeiling(s.root, b.bounder.Ceiling().Mul(b.factor))
	}
}

func (b *bounding) Save(w *wire.Writer) {
	w.Measures(&b.drawTicks, &b.drawLength)
	b.boundedPart.save(w)
}

func (b *bounding) Restore(r *wire.Reader) {
	r.Measures(&b.drawTicks, &b.drawLength)
	b.boundedPart.restore(r, b.search.setup.Problem.Variables)
}

// CanBound reports whether more work is likely ever to bring a confident upper bound near the count.
func (s *Search) CanBound() bool {
	const years = 1e16 // in ticks
	// A search that is new, or just restored, has no bounder until it is asked for one.
	outlook := s.bounding.lookOut()
	if s.bounding.bounder == nil {
		return !s.setup.Problem.Weighted
	}
	return outlook.Prospect > 0 || outlook.Sampler != nil && (outlook.Mean.IsZero() || outlook.Loss() < years)
}
