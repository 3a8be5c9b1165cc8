package estimate

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

// witness is the best of the samplers that the sweeps do not use. It has learnt nothing from theirs,
// so it seldom has the same blind spots. It confirms their sampler if it comes to the same
// count, and if that sampler could have drawn its models too.
type witness struct {
	candidate *candidate // nil while there is none
	// testimony describes its draws. Of their weight, unreached is on models that the sweeps' sampler all but misses.
	testimony moments
	unreached number.Approx
	// inherited, unless 0, is the error of a witness that confirmed the sampler in a larger leaf.
	inherited float64
	// These are of the present round.
	round          Usage
	roundUnreached number.Approx
	missed         missedModels
}

const (
	// leastTestimony is how many even draws a witness must be worth.
	leastTestimony = 12
	// mostUnreached is the share of its models that a confirmed sampler may miss.
	mostUnreached = 0.05
)

// CanTestify reports whether there is a witness, and an estimate worth its trouble.
func (p *Portfolio) CanTestify() bool {
	c := p.witness.candidate
	return c != nil && c.unevenness < 2*HopelessUnevenness && p.CanScout()
}

// Testify spends about the given ticks on the witness's draws. It may run beside training and scouting.
func (p *Portfolio) Testify(t *sample.Thread, source sample.Source, ticks int64) {
	w, limit := &p.witness, t.Meter.Ticks+ticks
	for t.Meter.Ticks < limit {
		started := t.Meter.Ticks
		outcome := w.candidate.sampler().Draw(t, sample.Request{Source: source, WantsModel: true})
		drawTicks := t.Meter.Ticks - started
		isUnreached := p.audit.reach.misses(t, outcome)
		if t.Meter.Interrupt.Load() {
			return
		}
		w.round.Add(outcome, drawTicks)
		w.round.Survey(outcome)
		if isUnreached {
			w.missed.add(p.audit.reach.asWalked(t, outcome.Model))
		}
		// Walks share their solver, so neither can vouch for the other where that gives up.
		sharesBlindSpot := outcome.HasLeftUndecided && p.best.recipe.solves
		if isUnreached || sharesBlindSpot {
			w.roundUnreached = w.roundUnreached.Add(outcome.Weight)
		}
	}
}

// endRound takes in the round's draws. Earlier ones fade, as both samplers change.
func (w *witness) endRound() {
	drawn := w.round.weights.draws
	if drawn == 0 {
		return
	}
	kept := w.testimony.draws / (w.testimony.draws + drawn/2)
	w.testimony.blend(kept, w.round.weights)
	w.unreached = w.unreached.Scale(kept).Add(w.roundUnreached)
	w.candidate.addSweeps(w.round)
	w.round, w.roundUnreached = Usage{}, number.Approx{}
}

// chooseWitness keeps the present one unless another is clearly better.
func (p *Portfolio) chooseWitness() {
	w := &p.witness
	if w.candidate == p.best {
		*w = witness{inherited: w.inherited}
	}
	for _, c := range p.candidates {
		if c == p.best || c.support < leastSupport || !p.canUse(c) {
			continue
		}
		if w.candidate == nil || p.isBetterWitness(c, w.candidate) {
			*w = witness{candidate: c, testimony: p.earlierTestimony(c), inherited: w.inherited}
		}
	}
}

// isBetterWitness goes by the losses, except that a hopeless sampler's is only a guess, and a flattering one.
func (p *Portfolio) isBetterWitness(c, present *candidate) bool {
	const worthSwitching = 0.7
	if c.isHopeless() != present.isHopeless() {
		return present.isHopeless()
	}
	return p.lossAsWitness(c) < p.lossAsWitness(present)-worthSwitching
}

// earlierTestimony returns a new witness's draws from when it made the sweeps, or was the witness
// before. They do not serve against a walk, which has to be led to each model.
func (p *Portfolio) earlierTestimony(c *candidate) moments {
	if _, isWalk := p.best.tuner.(*walkTuner); isWalk {
		return moments{}
	}
	return c.sweeps
}

// lossAsWitness judges each by its own draws where it has made enough. One that misses models could never agree.
func (p *Portfolio) lossAsWitness(c *candidate) float64 {
	// Twins have the blind spots of their kind, so another is better even at twenty times the work.
	const twinPenalty = 3
	loss := max(c.loss(1), c.sweptLoss()) + missPenalty*p.shortfall(c)
	if c.recipe.anneals() && c.recipe.method == p.best.recipe.method {
		return loss + twinPenalty
	}
	return loss
}

// witnessError returns the relative error of a witness that confirms the sweeps' sampler, or else 1.
func (p *Portfolio) witnessError() float64 {
	const errors = 2.5
	w, swept := &p.witness, p.best.evidence()
	own := w.testimony.relativeError()
	inherited := 1.0
	if w.inherited > 0 {
		inherited = w.inherited
	}
	if w.testimony.alive == 0 || w.testimony.effective() < leastTestimony {
		return inherited
	}
	gap := math.Abs(logOf(w.testimony.mean()) - logOf(swept.mean()))
	agrees := gap <= max(errors*math.Hypot(own, swept.relativeError()), mostUnreached)
	if !agrees || w.unreached.Div(w.testimony.sum).Float64() > mostUnreached {
		return 1
	}
	return min(own, inherited)
}

// isCloselyBounded reports whether a certain upper bound leaves no room for a missed group of models.
func (p *Portfolio) isCloselyBounded() bool {
	ceiling := p.Ceiling().Approx()
	return !ceiling.IsZero() && ceiling.Cmp(p.best.evidence().mean().Scale(1+mostUnreached)) <= 0
}

func (w *witness) transfer(c wire.Codec) {
	w.testimony.transfer(c)
	c.Approxes(&w.unreached)
	c.Measures(&w.inherited)
}
