package estimate

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/format/number"
)

// shortestTrial is the ticks of a candidate's first trial. Later ones add half to what it has had.
const shortestTrial = 1_000_000

// HopelessUnevenness is where millions of draws would not give an estimate to believe.
const HopelessUnevenness = 12

// ruggedUnevenness is where most of a sampler's draws are worth next to nothing.
const ruggedUnevenness = 4

// Train spends about the given ticks on trials. The sweeps' sampler stays as it is until EndRound.
func (p *Portfolio) Train(t *sample.Thread, source sample.Source, ticks int64) {
	limit := t.Meter.Ticks + ticks
	defer p.seekSymmetries(t)
	for t.Meter.Ticks < limit && !t.Meter.Interrupt.Load() {
		c := p.mostWorthTrying()
		length := max(shortestTrial, int64(c.ticks/2))
		c.try(t, source, min(length, limit-t.Meter.Ticks))
		p.measure()
	}
}

// TryInherited tries the inherited sampler for a few draws, or for about the given ticks if
// that is less, so that the leaf has a rough count before any work is shared by it.
func (p *Portfolio) TryInherited(t *sample.Thread, source sample.Source, ticks int64) {
	const draws = 16
	p.best.try(t, source, max(1, min(ticks, int64(draws*p.best.trialCost.mean))))
	p.measure()
}

// TrainedTicks returns the work of all trials.
func (p *Portfolio) TrainedTicks() (ticks float64) {
	for _, c := range p.candidates {
		ticks += c.ticks
	}
	return ticks
}

// mostWorthTrying shares the trials by rank, as successive halving does (Karnin,
// Koren and Somekh, 2013), but never drops a candidate: the r-th gets 1/r² of what the first does.
func (p *Portfolio) mostWorthTrying() (choice *candidate) {
	const lowestRank = 8
	earliest := math.Inf(1)
	for position, c := range p.candidates {
		deserved := max(p.rank(c, position), c.doublingsToModel())
		rank := float64(min(deserved, lowestRank))
		if !c.tuner.learns() && c.trials.alive >= ampleSupport {
			rank = lowestRank
		}
		if c.recipe.solves && !p.needsSolver() {
			rank = 2 * lowestRank
		}
		turn := (c.ticks + shortestTrial) * rank * rank
		if turn < earliest && p.canUse(c) && p.canAfford(c) && p.hasUseFor(c) {
			choice, earliest = c, turn
		}
	}
	return choice
}

// doublingsToModel guesses how often annealing must yet be slowed, which is the best rank that it deserves.
// At best each doubling leaves a quarter of its violations.
func (c *candidate) doublingsToModel() int {
	if tuner, isAnnealing := c.tuner.(*annealTuner); isAnnealing && c.support == 0 {
		return int(math.Log2(float64(max(tuner.violations, 1))) / 2)
	}
	return 0
}

// needsSolver reports whether the best sampler calls the solver, or often reaches a dead end without it.
// That is all that the solver is good for, at many times the cost.
func (p *Portfolio) needsSolver() bool {
	const oftenSurvives = 0.25
	return p.best.recipe.solves || p.best.trials.alive < leastSupport || p.best.trials.survival() < oftenSurvives
}

// hasUseFor has a twin wait until its kind makes the sweeps.
func (p *Portfolio) hasUseFor(c *candidate) bool {
	return !c.recipe.isTwin || c.recipe.method == p.best.recipe.method
}

// canAfford keeps a first trial from taking longer than all others have.
func (p *Portfolio) canAfford(c *candidate) bool {
	if !c.recipe.needsNetwork() || c.draws > 0 {
		return true
	}
	return canAffordBuckets(p.space.Problem, p.TrainedTicks()+shortestTrial, p.space.Interrupt)
}

// rank returns the highest place, from 1, that a candidate could yet turn out to deserve.
func (p *Portfolio) rank(c *candidate, position int) int {
	var hope float64
	switch {
	case c.draws == 0 && !c.recipe.isTwin:
		return 1 + (position+1)/3
	case c.recipe == recipe{method: byValuation, order: p.best.recipe.order} && p.best.isHopeless():
		// The cheapest learner of a good order may die on hundreds of walks, and then overtake all others.
		return 1
	case c.recipe.anneals() && (p.isBlind() || p.best.isHopeless()):
		// A hopeless walk does little better on the next try, but slower cooling does.
		return 1
	case p.isBlind():
		return 3
	case c.recipe.anneals() && c != p.best && (c.recipe.method == p.best.recipe.method || p.isRugged()):
		// Annealing shows nothing until it is slow enough, and then often all at once.
		return 2
	case c.support > 0:
		hope = c.loss(-1)
	default:
		// The very next draw could reach a model.
		hope = p.best.unevenness + math.Log(c.ticks+1)
	}
	rank := 1
	for _, other := range p.candidates {
		if other != c && other.support > 0 && other.lossBeside(c, 0) < hope {
			rank++
		}
	}
	if c != p.best {
		return rank + 1
	}
	return rank
}

// isRugged reports whether the sweeps, or their witness, lack a sampler with fairly even weights.
func (p *Portfolio) isRugged() bool {
	isPoor := func(c *candidate) bool { return c == nil || c.support == 0 || c.unevenness > ruggedUnevenness }
	hasHadItsChance := p.best.ticks > 16*shortestTrial
	return isPoor(p.best) || isPoor(p.witness.candidate) && hasHadItsChance && p.witnessError() == 1
}

// try is one trial: at least one draw, and more until its ticks are spent.
func (c *candidate) try(t *sample.Thread, source sample.Source, ticks int64) {
	// A sampler that was dear to rebuild is worth a longer look.
	ticks = max(ticks, c.rebuild(t)/2)
	var trial Usage
	walks := 0
	for trial.ticks < float64(ticks) {
		started := t.Meter.Ticks
		outcome, cost := c.tryOnce(t, source, trial.weights.isHeavy)
		if t.Meter.Interrupt.Load() {
			break
		}
		trial.Add(outcome, t.Meter.Ticks-started)
		walks += cost
	}
	if walks == 0 {
		return
	}
	c.trials.blend(c.keptShare(trial.weights.draws), trial.weights)
	c.draws += trial.weights.draws
	c.ticks += trial.ticks
	c.trialCost.add(trial.ticks / float64(walks))
	c.recent.Merge(trial)
}

// rebuild lets the tuner replace its sampler, and returns the ticks if it did.
// What was measured of the old one serves only until there is more.
func (c *candidate) rebuild(t *sample.Thread) (ticks int64) {
	started := t.Meter.Ticks
	if !c.tuner.rebuild(t, c.unevenness) {
		return 0
	}
	ticks = t.Meter.Ticks - started
	c.ticks += float64(ticks)
	c.trials = moments{}
	c.trialCost = c.trialCost.scaled(1)
	c.support = min(c.support, leastSupport)
	return ticks
}

// keptShare returns what earlier trials count beside one of so many draws. A learner is judged by about the last third of its draws.
func (c *candidate) keptShare(draws float64) float64 {
	// A schedule changes only when it is rebuilt.
	if !c.tuner.learns() || c.recipe.anneals() {
		return 1
	}
	share := (c.draws/3 - draws) / max(c.trials.draws, 1)
	return max(0.1, min(share, 1))
}

// isHeavy reports whether a weight is twice the mean of the living ones, once there is a mean.
func (m *moments) isHeavy(weight number.Approx) bool {
	return m.draws > 8 && weight.Scale(m.alive).Cmp(m.sum.Scale(2)) > 0
}
