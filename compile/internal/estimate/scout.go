package estimate

import (
	"math"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/proposal"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// Scouts are of two kinds. A plain one draws with the audited sampler, and so
// estimates a branch that it has written off. The other is a learner that starts
// apart, and finds a group in which that sampler would lose its way.
type scout struct {
	assumed sat.Lit
	learner *proposal.Learner
	// A scout makes length draws. A learner's first few, untrained, only train it.
	drawn, untrained, length int
	isFollowUp               bool
	found                    survey
	// unreached is the weight of its models that the audited sampler could not have drawn.
	unreached number.Approx
}

const (
	// scoutDraws is the least that a scout is judged by.
	scoutDraws = 8
	// oneDrawPass is what a scout of one draw counts as. Most rare literals are rare indeed, and one draw shows it.
	oneDrawPass = 1.0 / 8
	// leastSuspicion is the share of the count for which a scout that proves nothing gets a second, longer try.
	leastSuspicion = 0.005
)

// Scout spends about the given ticks on scouts, alike on both kinds.
func (p *Portfolio) Scout(t *sample.Thread, source sample.Source, ticks int64) {
	a, limit := &p.audit, t.Meter.Ticks+ticks
	for t.Meter.Ticks < limit && p.CanScout() && !t.Meter.Interrupt.Load() {
		started, spent := t.Meter.Ticks, &a.plainTicks
		if a.scout != nil && a.scout.learner != nil {
			spent = &a.learnerTicks
		}
		a.step(p.space, t, source)
		*spent += float64(t.Meter.Ticks - started)
	}
}

// step sends out a scout, or has the present one make its next draw.
func (a *audit) step(space *sample.Space, t *sample.Thread, source sample.Source) {
	if a.scout == nil {
		a.scout = a.newScout(space, t, source)
		return
	}
	a.draw(a.scout, t, source)
	if finished := a.scout; finished.drawn == finished.length {
		a.scout = nil
		a.conclude(finished, space.Problem)
	}
}

// newScout returns nil if no model has the literal that it picked.
func (a *audit) newScout(space *sample.Space, t *sample.Thread, source sample.Source) *scout {
	s := &scout{assumed: a.pick(space.Problem, source), length: 1}
	t.Meter.Ticks += int64(10*space.Problem.Variables + 100)
	if s.assumed == 0 || space.Model != nil && space.Refutes(t, s.assumed) {
		a.passes += oneDrawPass
		return nil
	}
	if a.plainTicks <= a.learnerTicks {
		return s
	}
	// Later learners get longer, as some groups take longer to learn.
	s.untrained = int(scoutDraws * math.Sqrt(1+a.passes))
	s.length = scoutDraws + s.untrained*5/4
	if a.sharedTerms != nil {
		s.learner = a.sharedTerms.Generalise()
	} else {
		s.learner = space.Features.NewLearner()
	}
	return s
}

// pick returns a literal that has not been tried lately, or 0. Mostly it is a rare one at random,
// and each third time the one that is most rare and influential, as a selector of groups would be.
func (a *audit) pick(p *problem.Problem, source sample.Source) (choice sat.Lit) {
	a.picks++
	isGreedy := a.picks%3 == 1
	var untriedOdds, triedOdds, highest float64
	for l := sat.Positive(1); int(l.Var()) <= p.Variables; l++ {
		if !p.Shown[l.Var()] {
			continue
		}
		odds := a.oddsOf(p, l)
		if a.tried[l] {
			triedOdds += odds
			continue
		}
		untriedOdds += odds
		score := odds * float64(a.influence[l.Var()]+1)
		if isGreedy && score > highest || !isGreedy && source.Flip(odds/untriedOdds) {
			choice, highest = l, score
		}
	}
	a.tried[choice] = true
	if untriedOdds < triedOdds/4 {
		clear(a.tried)
	}
	return choice
}

// oddsOf is higher for a literal the rarer it is in the survey.
func (a *audit) oddsOf(p *problem.Problem, l sat.Lit) float64 {
	rarity := 1 / (a.survey.marginal(l) + 1/a.survey.effective())
	if a.suspects[origin(p, l)] {
		return rarity * rarity * a.survey.effective()
	}
	return rarity * rarity
}

func (a *audit) draw(s *scout, t *sample.Thread, source sample.Source) {
	var outcome sample.Outcome
	request := sample.Request{Source: source, Assumed: s.assumed, WantsModel: s.drawn >= s.untrained}
	if s.learner == nil {
		outcome = a.audited.sampler().Draw(t, request)
	} else {
		outcome, _ = a.walk.Teach(t, request, s.learner, func(number.Approx) bool { return false })
	}
	if t.Meter.Interrupt.Load() {
		return
	}
	s.drawn++
	if request.WantsModel {
		s.found.add(outcome.Weight, outcome.Model)
	}
	isWorthALook := request.WantsModel && outcome.Weight.Cmp(a.accounted.Scale(leastSuspicion)) > 0
	if isWorthALook && a.reach.misses(t, outcome) {
		s.unreached = s.unreached.Add(outcome.Weight)
		a.missed.add(a.reach.asWalked(t, outcome.Model))
	}
}

// conclude makes of a finished scout a finding, a longer try, or a pass.
func (a *audit) conclude(s *scout, p *problem.Problem) {
	marker, excess := a.compare(s, p)
	isBeyondSurvey := func(count number.Approx) bool {
		return count.Div(a.accounted).Float64() > 2*a.survey.marginal(s.assumed)+leastSuspicion
	}
	isSuspicious := isBeyondSurvey(s.found.weights.mean())
	switch {
	case excess > 0:
		a.record(s, Finding{origin(p, marker), excess}, p)
	case s.length > 1 && s.unreached.Cmp(a.accounted.Scale(mostUnreached*s.found.weights.draws)) > 0:
		a.passes = 0
	case isSuspicious && s.length == 1:
		s.length = scoutDraws
		a.scout = s
	case isSuspicious && !s.isFollowUp:
		a.scout = &scout{assumed: marker, learner: s.learner, length: 2 * scoutDraws, isFollowUp: true}
		a.tried[marker] = true
	case isSuspicious && isBeyondSurvey(s.found.weights.atLeast()):
		// Only the survey is too small to tell, so the literal gets another turn.
		a.passes = min(a.passes, leastPasses-1)
		a.suspects = map[sat.Lit]bool{origin(p, s.assumed): true}
		delete(a.tried, s.assumed)
	case s.length == 1:
		a.passes += oneDrawPass
	default:
		a.passes++
	}
}

// compare holds a scout against the survey, literal by literal, and returns by what share of the count it
// proves the sampler short. The marker is the most influential literal that the scout nearly always shows
// and the survey seldom does. If there is a missed group, that is likely to cover the most of it.
func (a *audit) compare(s *scout, p *problem.Problem) (marker sat.Lit, excess float64) {
	const nearlyAlways, asSeldom, highestRatio = 0.9, 0.05, 1e9
	marker = s.assumed
	ratio := min(s.found.weights.atLeast().Div(a.accounted).Float64(), highestRatio)
	for l := sat.Positive(1); ratio > 0 && int(l.Var()) <= p.Variables; l++ {
		seen, found := a.survey.marginal(l), s.found.marginal(l)
		if !p.Shown[l.Var()] || found < nearlyAlways {
			continue
		}
		allowed := min(1, seen+a.survey.margin(seen))
		excess = max(excess, ratio*found-allowed)
		if seen <= a.survey.marginal(s.assumed)+asSeldom && a.influence[l.Var()] > a.influence[marker.Var()] {
			marker = l
		}
	}
	return marker, excess
}

func (a *audit) record(s *scout, finding Finding, p *problem.Problem) {
	const common = 0.25
	a.finding = finding
	a.finder = s.learner
	a.passes = 0
	a.suspects = map[sat.Lit]bool{}
	for l := sat.Positive(1); int(l.Var()) <= p.Variables; l++ {
		if s.found.marginal(l) > common+2*a.survey.marginal(l) {
			a.suspects[origin(p, l)] = true
		}
	}
}

// origin returns a leaf's literal as one of the whole problem.
func origin(p *problem.Problem, l sat.Lit) sat.Lit {
	return sat.Positive(p.Origin.Variable(l.Var())) | l&1
}
