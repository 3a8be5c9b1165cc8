// Package estimate keeps the samplers of one leaf: it tries and trains them,
// picks the one that the sweeps use, and scouts for models which that one misses.
//
// Nothing measured here enters the estimate. It only decides, before a round,
// which unbiased sampler the round will use.
package estimate

import (
	"math"
	"slices"

	"pkc/compile/internal/sample"
	"pkc/format/number"
)

// Settings are those of [pkc/format/pdd.Settings] that a sampler obeys.
type Settings struct {
	ExactVars *int
	NoCache   bool
}

// Limits are a leaf's shares of the run.
type Limits struct {
	// LongestDraw is the ticks that one draw can take without standing out.
	LongestDraw float64
	TableBytes  int64
}

// Portfolio is the candidates of one leaf. During a round one thread may train
// it, one may scout, and any may draw from its sampler.
type Portfolio struct {
	space             *sample.Space
	orders            Orders
	settings          Settings
	limits            Limits
	candidates        []*candidate
	best              *candidate
	hasRoomForBuckets bool
	// counted is the leaf's certain lower bound.
	counted    number.Approx
	audit      audit
	witness    witness
	symmetries symmetries
}

// New returns a portfolio that has measured nothing. Under projection the space needs a model.
func New(space *sample.Space, orders Orders, settings Settings, limits Limits) *Portfolio {
	recipes := plainRecipes
	if space.Problem.HasHidden {
		recipes = projectedRecipes
	} else if orders.hasGates && isSlowToWalk(space.Problem) {
		recipes = untrainedFirst(recipes)
	}
	p := &Portfolio{space: space, orders: orders, settings: settings, limits: limits}
	p.candidates = newCandidates(space, orders, recipes)
	p.best = p.candidates[0]
	p.hasRoomForBuckets = hasRoomForBuckets(space.Problem, limits)
	p.choose()
	return p
}

// Space returns what the samplers draw from.
func (p *Portfolio) Space() *sample.Space { return p.space }

// Inherit starts a new portfolio from that of a leaf which held its own: with what
// the samplers have learnt, and with their standing until they are measured again.
// share is about how much of that leaf's formula is left.
func (p *Portfolio) Inherit(parent *Portfolio, share float64) {
	for _, c := range p.candidates {
		from := parent.find(c.recipe.code())
		if from == nil {
			continue
		}
		c.inherit(from, share)
		if from == parent.best && p.canUse(c) {
			p.best = c
		}
	}
	p.audit.audited = nil
	p.audit.passes = parent.audit.passes
	p.audit.suspects = parent.audit.suspects
	if parent.audit.finding.Literal == 0 {
		p.witness.inherited = parent.witnessError()
	}
	p.choose()
}

func (p *Portfolio) canUse(c *candidate) bool {
	if c.recipe.needsNetwork() {
		return p.hasRoomForBuckets
	}
	return !c.recipe.solves || p.space.Model != nil
}

// Sampler returns the one for this round's sweeps.
func (p *Portfolio) Sampler() sample.Sampler { return p.best.sampler() }

// EndRound takes in the round's draws from the sampler, and chooses the next
// round's. counted is the leaf's certain lower bound.
func (p *Portfolio) EndRound(sweeps Usage, counted number.Approx, limits Limits) {
	if sweeps.weights.draws > 0 {
		p.audit.survey.merge(&sweeps.survey)
		p.best.addSweeps(sweeps)
	}
	p.witness.endRound()
	p.passOnMissed()
	p.mirrorCandidates()
	p.counted = counted
	p.limits = limits
	p.choose()
}

// passOnMissed has the sweeps' sampler, if it learns, rehearse the models that were out of its reach.
func (p *Portfolio) passOnMissed() {
	if tuner, isWalk := p.best.tuner.(*walkTuner); isWalk && tuner.learns() {
		for _, model := range slices.Concat(p.audit.missed, p.witness.missed) {
			tuner.missed.add(model)
		}
	}
	p.audit.missed, p.witness.missed = nil, nil
}

// choose retunes the samplers and picks the best.
func (p *Portfolio) choose() {
	p.measure()
	isConfirmed := p.witnessError() < 1 || p.isCloselyBounded()
	for _, c := range p.candidates {
		c.tuner.retune(report{p.settings, c.unevenness, c.trialCost.mean, c.recent, isConfirmed, p.limits})
		if c.recent.hasMetLeaves || c.recipe.method == byBuckets {
			c.recent = Usage{}
		}
	}
	for _, c := range p.candidates {
		if p.canUse(c) && !c.recipe.isTwin && p.beats(c, p.best) {
			p.best = c
		}
	}
	p.chooseWitness()
	p.audit.endRound(p)
}

func (p *Portfolio) measure() {
	logCount := logOf(p.counted)
	for _, c := range p.candidates {
		logCount = max(logCount, c.trials.logCount(), c.sweeps.logCount())
	}
	for _, c := range p.candidates {
		c.measure(logCount)
	}
}

// missPenalty weighs a sampler's shortfall against its loss. It is in error by that much, however long it runs.
const missPenalty = 20

// beats reports whether c should replace the best candidate, even if both are worse than they look.
func (p *Portfolio) beats(c, best *candidate) bool {
	// An inherited sampler has to say what the count is before another can seem to do better.
	if best.draws > 0 && best.trials.draws+best.sweeps.draws == 0 {
		return false
	}
	if c.trials.alive == 0 || best.support == 0 {
		return c.trials.alive > 0
	}
	const worthSwitching = 0.1
	loss := func(c, rival *candidate) float64 { return c.lossBeside(rival, 1) + missPenalty*p.shortfall(c) }
	// Even one draw is enough, if it proves the other sampler far too low.
	contradictsBest := c.trials.atLeast().Cmp(best.evidence().atMost()) > 0
	isKnown := contradictsBest || c.support >= min(leastSupport, best.support)
	return isKnown && loss(c, best) < loss(best, c)-worthSwitching
}

// shortfall returns the share of the count that other candidates have found and c has not.
func (p *Portfolio) shortfall(c *candidate) float64 {
	own, proved := c.evidence(), p.counted
	for _, other := range p.candidates {
		if found := other.evidence().atLeast(); found.Cmp(proved) > 0 {
			proved = found
		}
	}
	if own.alive < ampleSupport || proved.IsZero() {
		return 0
	}
	return max(0, 1-own.atMost().Div(proved).Float64())
}

// Belief is what a portfolio has seen of its leaf lately. It steers the work, and is not the estimate.
type Belief struct {
	Mean          number.Approx
	RelativeError float64
	// Unevenness is the logarithm of a trial draw's mean square over the squared count.
	Unevenness float64
	// Variance is that of a draw in a sweep, over the squared count, and Ticks is its cost, or 0 if not known.
	Variance, Ticks float64
	// Of the Draws, Alive reached a model, and they are worth Effective even ones.
	Draws, Alive, Effective float64
	// IsBlind says that no sampler has reached a model in its trials.
	IsBlind bool
}

// Belief returns that of the best candidate.
func (p *Portfolio) Belief() Belief {
	// An unevenness above this says too little of the variance to share work by.
	const mostTrusted = 4
	c, seen := p.best, p.best.evidence()
	b := Belief{
		Mean:          seen.mean(),
		RelativeError: max(seen.relativeError(), p.shortfall(c), p.unseenShare()),
		Unevenness:    c.unevenness,
		Variance:      math.Expm1(min(c.unevenness, mostTrusted)),
		Ticks:         c.sweepCost.mean,
		Draws:         seen.draws,
		Alive:         seen.alive,
		Effective:     seen.effective(),
		IsBlind:       p.isBlind(),
	}
	if c.sweeps.alive >= ampleSupport {
		b.Variance = max(0, c.sweeps.draws/c.sweeps.effective()-1)
	}
	// The trials may be too few to have met what the sweeps have, or any model at all.
	if c.sweeps.alive > 0 {
		b.Unevenness = max(b.Unevenness, math.Log(c.sweeps.draws/c.sweeps.effective()))
	}
	if b.Ticks == 0 {
		b.Ticks = c.trialCost.mean
	}
	return b
}

// unseenShare returns the share of what has been counted that the sampler's trials cannot account for.
// Sweeps that add it back look even, though they may be as blind to the rest.
func (p *Portfolio) unseenShare() float64 {
	if p.counted.IsZero() || p.best.trials.draws == 0 {
		return 0
	}
	return max(0, 1-p.best.trials.atMost().Div(p.counted).Float64())
}

func (p *Portfolio) isBlind() bool { return p.best.support == 0 }

// TrialMean returns the mean of the best candidate's draws in trials, which leave nothing out.
func (p *Portfolio) TrialMean() number.Approx { return p.best.trials.mean() }
