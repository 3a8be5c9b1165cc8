package estimate

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
)

// candidate is a sampler, and what has been measured of it.
type candidate struct {
	recipe recipe
	tuner  tuner
	mirror

	// trials describes its draws in trials, recent ones counting most, and sweeps those in sweeps.
	trials, sweeps       moments
	trialCost, sweepCost average
	// draws and ticks are of all its trials, those in the leaves above included.
	draws, ticks float64
	// unevenness rests on support draws that reached a model. Until there are some it is inherited.
	unevenness, support float64
	recent              Usage
}

// Usage sums up some draws of one sampler.
type Usage struct {
	weights          moments
	ticks, leafTicks float64
	models           float64 // in cells
	hasMetLeaves     bool
	// habits is the survey of the models before a mirror moved them.
	survey, habits survey
	// HasCounted says that the weights are a counted region's, plus an estimate of the rest.
	HasCounted bool
}

// Add takes in a draw that took so many ticks.
func (u *Usage) Add(outcome sample.Outcome, ticks int64) {
	u.weights.add(outcome.Weight)
	u.ticks += float64(ticks)
	u.leafTicks += float64(outcome.LeafTicks)
	u.models += float64(outcome.Models)
	u.hasMetLeaves = u.hasMetLeaves || outcome.HasMetLeaves
}

// Ticks returns the work of the draws.
func (u *Usage) Ticks() float64 { return u.ticks }

// Survey takes in the model of a draw that was asked for one.
func (u *Usage) Survey(outcome sample.Outcome) {
	u.survey.add(outcome.Weight, outcome.Model)
	if outcome.Unmoved != nil {
		outcome = *outcome.Unmoved
	}
	u.habits.add(outcome.Weight, outcome.Model)
}

// Merge takes in other draws.
func (u *Usage) Merge(other Usage) {
	u.weights.blend(1, other.weights)
	u.survey.merge(&other.survey)
	u.habits.merge(&other.habits)
	u.models += other.models
	u.ticks += other.ticks
	u.leafTicks += other.leafTicks
	u.hasMetLeaves = u.hasMetLeaves || other.hasMetLeaves
	u.HasCounted = u.HasCounted || other.HasCounted
}

const (
	// leastSupport living draws are needed to say anything of their spread.
	leastSupport = 2.5
	// ampleSupport of them tell all that there is to know of a sampler that does not learn.
	ampleSupport = 30
	// learningDraws is about how many draws a learner needs to show what it can do.
	learningDraws = 60
	// Even with no variance, an estimate needs some samples to be believed.
	leastVariance = 0.02
)

// inherit takes over from the same recipe in a larger leaf, of whose formula a share is left.
func (c *candidate) inherit(from *candidate, share float64) {
	c.tuner.inherit(from.tuner)
	c.draws = from.draws
	c.ticks = from.ticks * share / 2
	c.unevenness = from.unevenness * share
	c.support = min(from.support, ampleSupport/2)
	c.trialCost = from.trialCost.scaled(share)
	c.sweepCost = from.sweepCost.scaled(share)
}

// addSweeps takes in a round's draws. Earlier ones fade, as the sampler changes.
func (c *candidate) addSweeps(sweeps Usage) {
	drawn := sweeps.weights.draws
	c.sweeps.blend(c.sweeps.draws/(c.sweeps.draws+drawn/2), sweeps.weights)
	c.sweepCost.add(sweeps.ticks / drawn)
	// Where draws are dear, the trials alone are too few to choose a sampler by.
	if !c.tuner.learns() && !sweeps.HasCounted && c.trials.draws < ampleSupport {
		c.trials.blend(1, sweeps.weights)
	}
	c.habits.merge(&sweeps.habits)
	sweeps.survey, sweeps.habits = survey{}, survey{}
	c.recent.Merge(sweeps)
}

// evidence returns the draws that say most of the count.
func (c *candidate) evidence() *moments {
	if c.sweeps.alive >= min(c.trials.alive, ampleSupport) && c.sweeps.alive > 0 {
		return &c.sweeps
	}
	return &c.trials
}

func (c *candidate) isHopeless() bool { return c.unevenness > HopelessUnevenness }

// measure brings the unevenness up to date with the best guess at the count.
func (c *candidate) measure(logCount float64) {
	if c.trials.alive > 0 && c.trials.alive >= min(c.support, leastSupport) {
		c.unevenness = c.trials.unevenness(logCount)
		c.support = c.trials.alive
	}
}

// loss is the logarithm of variance times cost, with the unevenness moved by so many standard errors.
func (c *candidate) loss(errors float64) float64 {
	spread := c.unevenness
	if c.trials.alive > 0 {
		spread = c.trials.spread()
	}
	deviation := math.Sqrt(spread)
	standardError := (max(0.3, min(deviation, 1)) + 2*deviation) / math.Sqrt(c.support)
	unevenness := max(0, c.unevenness+errors*standardError)
	if c.recipe.method == byValuation {
		// Sweeps are resampled, which takes back most of what is above its threshold.
		const resampledShare = 0.75
		unevenness -= resampledShare * max(0, unevenness-resamplingUnevenness)
	}
	if c.tuner.learns() && errors < 0 {
		unevenness *= c.draws / (c.draws + learningDraws)
	}
	logVariance := unevenness + math.Log(1+leastVariance-math.Exp(-unevenness))
	return logVariance + math.Log(c.trialCost.mean)
}

// lossBeside is loss for a comparison. What resampling gains is only a guess, which
// serves between two valuations. Against another method it must also show in the sweeps.
func (c *candidate) lossBeside(rival *candidate, errors float64) float64 {
	if c.recipe.method != byValuation || rival.recipe.method == byValuation {
		return c.loss(errors)
	}
	return max(c.loss(errors), c.sweptLoss())
}

// sweptLoss is the loss that its draws in sweeps have shown, which is -Inf if they are few.
func (c *candidate) sweptLoss() float64 {
	if c.sweeps.draws < ampleSupport {
		return math.Inf(-1)
	}
	variance := c.sweeps.draws
	if c.sweeps.alive > 0 {
		variance = max(c.sweeps.draws/c.sweeps.effective()-1, leastVariance)
	}
	return math.Log(variance * c.sweepCost.mean)
}

func (c *candidate) transfer(codec wire.Codec) {
	c.trials.transfer(codec)
	c.sweeps.transfer(codec)
	codec.Measures(&c.trialCost.mean, &c.trialCost.count, &c.sweepCost.mean, &c.sweepCost.count)
	codec.Measures(&c.draws, &c.ticks, &c.unevenness, &c.support)
}
