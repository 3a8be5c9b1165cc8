package estimate

import (
	"math"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/proposal"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
	"pkc/format/number"
)

// A sampler can all but write off a whole group of models, above all if it trains
// on its own draws. Its weights are then even, and no statistic of theirs shows
// what it misses. So an audit surveys the sampler's models, and sends out scouts.
// A scout is held to one literal that the survey seldom shows. If it finds more
// models with some literal than the sampler can account for, that literal parts
// two groups, and the leaf should be split on it.
type audit struct {
	// sampler is the candidate that is audited, and teacher the one whose learner the scouts start from.
	sampler, teacher *candidate
	lesson           sample.Walk
	seed             *proposal.Learner
	accounted        number.Approx

	survey survey
	scout  *scout
	// tried are the literals that scouts have been held to.
	tried map[sat.Lit]bool
	// leads are literals of the whole problem that were common in an earlier finding, and rare in its survey.
	leads map[sat.Lit]bool
	// passes counts the scouts that found nothing, since one last did.
	passes  float64
	finding Finding
	// finder is the learner that made the finding, if one did.
	finder *proposal.Learner

	influence                []int32
	picks                    int
	plainTicks, learnerTicks float64
}

// Scouts are of two kinds. A plain one draws with the audited sampler, and so
// estimates a branch that it has written off. The other is a learner that starts
// apart, and finds a group in which that sampler would lose its way.
type scout struct {
	assumed sat.Lit
	learner *proposal.Learner
	// A learner's first draws only train it.
	drawn, untrained, length int
	isFollowUp               bool
	found                    survey
}

// Finding is models that the sampler misses.
type Finding struct {
	// Literal, of the whole problem, holds in them. It is 0 if there are none.
	Literal sat.Lit
	// Excess is their count over the sampler's mean.
	Excess float64
}

const (
	// leastSurvey is how many effective models the scouts wait for.
	leastSurvey = 16
	// scoutDraws is the least that a scout is judged by.
	scoutDraws = 8
	// glance is what a scout of one draw counts as a pass. Most rare literals are rare indeed, and one draw shows it.
	glance = 1.0 / 8
	// leastSuspicion is the share of the count for which a scout that proves nothing gets a second, longer try.
	leastSuspicion = 0.005
	// leastPasses is how many scouts must find nothing before a leaf counts as scouted.
	leastPasses = 4
)

// Verdict is what evidence from outside the sampler says of it.
type Verdict struct {
	// IsScouted says that enough scouts in a row, Passes, have found nothing.
	IsScouted bool
	Passes    float64
	Finding
	// Shortfall is the share of the count that other samplers have found, and this one has not.
	Shortfall float64
}

// Verdict returns that on the sweeps' sampler.
func (p *Portfolio) Verdict() Verdict {
	return Verdict{p.audit.passes >= leastPasses, p.audit.passes, p.audit.finding, p.shortfall(p.best)}
}

// Marginal returns the share of the surveyed models in which a variable of the
// leaf is true, and how many even ones they are worth. That is 0 if they are too few.
func (p *Portfolio) Marginal(v cnf.Var) (share, effective float64) {
	if survey := &p.audit.survey; survey.effective() >= leastSurvey {
		return survey.marginal(sat.Positive(v)), survey.effective()
	}
	return 0, 0
}

// CanScout reports whether scouts could tell anything. Where weights are wild, the survey is worth too few models.
func (p *Portfolio) CanScout() bool {
	return p.audit.finding.Literal == 0 && p.audit.survey.effective() >= leastSurvey
}

// SurveyInterval returns one in how many of the sweeps' draws should have a model, for the survey.
func (p *Portfolio) SurveyInterval() int { return 1 + int(p.audit.survey.weights.draws)/128 }

// endRound fixes what the next round's scouts may read, as training goes on beside them.
func (a *audit) endRound(p *Portfolio) {
	if a.sampler != p.best {
		// Another sampler may lean another way.
		if a.sampler != nil {
			a.finding, a.finder, a.passes = Finding{}, nil, min(a.passes, leastPasses)
		}
		a.survey, a.scout, a.tried, a.influence = survey{}, nil, map[sat.Lit]bool{}, influence(p.space.Problem)
	}
	a.sampler, a.teacher, a.accounted = p.best, nil, p.best.evidence().atMost()
	for _, c := range p.candidates {
		isBetter := a.teacher == nil || c == p.best || a.teacher != p.best && c.support > 0 && (a.teacher.support == 0 || c.loss(1) < a.teacher.loss(1))
		if c.recipe.method == byValuation && isBetter {
			a.teacher = c
		}
	}
	teacher := a.teacher.tuner.(*walkTuner)
	if a.lesson, a.seed = teacher.trial, nil; teacher.learner != nil && p.CanScout() {
		a.seed = teacher.learner.Generalise()
	}
}

// Scout spends about the given ticks on scouts, alike on both kinds.
func (p *Portfolio) Scout(t *sample.Thread, source sample.Source, ticks int64) {
	a := &p.audit
	for limit := t.Meter.Ticks + ticks; t.Meter.Ticks < limit && p.CanScout() && !t.Meter.Interrupt.Load(); {
		started, spent := t.Meter.Ticks, &a.plainTicks
		if a.scout == nil {
			a.scout = a.newScout(p.space, t, source)
		} else {
			if a.scout.learner != nil {
				spent = &a.learnerTicks
			}
			if a.draw(a.scout, t, source); a.scout.drawn == a.scout.length {
				a.conclude(p.space.Problem)
			}
		}
		*spent += float64(t.Meter.Ticks - started)
	}
}

// newScout returns nil if no model has the literal that it picked.
func (a *audit) newScout(space *sample.Space, t *sample.Thread, source sample.Source) *scout {
	s := &scout{assumed: a.pick(space.Problem, source), length: 1}
	t.Meter.Ticks += int64(10*space.Problem.Variables + 100)
	if s.assumed == 0 || space.Model != nil && space.Refutes(t, s.assumed) {
		a.passes += glance
		return nil
	}
	if a.plainTicks <= a.learnerTicks {
		return s
	}
	// Later learners get longer, as some groups take longer to learn.
	s.untrained = int(scoutDraws * math.Sqrt(1+a.passes))
	if s.learner, s.length = space.Features.NewLearner(), scoutDraws+s.untrained*5/4; a.seed != nil {
		s.learner = a.seed.Generalise()
	}
	return s
}

// pick returns a literal that has not been tried lately, or 0. Mostly it is a rare one at
// random, and at times the one that is most rare and influential, as a selector of groups would be.
func (a *audit) pick(p *problem.Problem, source sample.Source) (choice sat.Lit) {
	a.picks++
	var total, highest, triedTotal float64
	for l := sat.Positive(1); int(l.Var()) <= p.Variables; l++ {
		if !p.Shown[l.Var()] {
			continue
		}
		odds := 1 / (a.survey.marginal(l) + 1/a.survey.effective())
		if odds *= odds; a.leads[origin(p, l)] {
			odds *= a.survey.effective()
		}
		if a.tried[l] {
			triedTotal += odds
			continue
		}
		weighted := odds * float64(a.influence[l.Var()]+1)
		if total += odds; a.picks%3 == 1 && weighted > highest || a.picks%3 != 1 && source.Flip(odds/total) {
			choice, highest = l, weighted
		}
	}
	if a.tried[choice] = true; total < triedTotal/4 {
		clear(a.tried)
	}
	return choice
}

func (a *audit) draw(s *scout, t *sample.Thread, source sample.Source) {
	var outcome sample.Outcome
	request := sample.Request{Source: source, Assumed: s.assumed, WantsModel: s.drawn >= s.untrained}
	if s.learner == nil {
		outcome = a.sampler.tuner.sampler().Draw(t, request)
	} else {
		outcome, _ = a.lesson.Teach(t, request, s.learner, func(number.Approx) bool { return false })
	}
	if t.Meter.Interrupt.Load() {
		return
	}
	if s.drawn++; request.WantsModel {
		s.found.add(outcome.Weight, outcome.Model)
	}
}

// conclude compares the finished scout with the survey, literal by literal.
func (a *audit) conclude(p *problem.Problem) {
	s, weights := a.scout, a.influence
	// marker is the most influential literal that the scout nearly always shows and the
	// survey seldom does. If there is a missed group, it is likely to cover the most of it.
	ratio, marker, excess := min(s.found.weights.atLeast().Div(a.accounted).Float64(), 1e9), s.assumed, 0.0
	for l := sat.Positive(1); ratio > 0 && int(l.Var()) <= p.Variables; l++ {
		seen, found := a.survey.marginal(l), s.found.marginal(l)
		if !p.Shown[l.Var()] || found < 0.9 {
			continue
		}
		excess = max(excess, ratio*found-min(1, seen+a.survey.margin(seen)))
		if seen <= a.survey.marginal(s.assumed)+0.05 && weights[l.Var()] > weights[marker.Var()] {
			marker = l
		}
	}
	isSuspicious := s.found.weights.mean().Div(a.accounted).Float64() > 2*a.survey.marginal(s.assumed)+leastSuspicion
	switch a.scout = nil; {
	case excess > 0:
		a.finding = Finding{origin(p, marker), excess}
		a.finder, a.passes, a.leads = s.learner, 0, map[sat.Lit]bool{}
		for l := sat.Positive(1); int(l.Var()) <= p.Variables; l++ {
			if s.found.marginal(l) > 0.25+2*a.survey.marginal(l) {
				a.leads[origin(p, l)] = true
			}
		}
	case isSuspicious && s.length == 1:
		a.scout, s.length = s, scoutDraws
	case isSuspicious && !s.isFollowUp:
		a.scout, a.tried[marker] = &scout{assumed: marker, learner: s.learner, length: 2 * scoutDraws, isFollowUp: true}, true
	case isSuspicious && s.found.weights.atLeast().Div(a.accounted).Float64() > 2*a.survey.marginal(s.assumed)+leastSuspicion:
		// Only the survey is too small to tell, so the literal gets another turn.
		a.passes = min(a.passes, leastPasses-1)
		a.leads = map[sat.Lit]bool{origin(p, s.assumed): true}
		delete(a.tried, s.assumed)
	case s.length == 1:
		a.passes += glance
	default:
		a.passes++
	}
}

func origin(p *problem.Problem, l sat.Lit) sat.Lit {
	return sat.Positive(p.Origin.Variable(l.Var())) | l&1
}

// FollowScout has a new portfolio, for the branch that holds its parent's finding,
// go on from the learner that made it. It comes after Inherit.
func (p *Portfolio) FollowScout(parent *Portfolio) {
	for _, c := range p.candidates {
		if a := &parent.audit; a.finder != nil && c.recipe == a.teacher.recipe {
			w := c.tuner.(*walkTuner)
			w.learner, w.hasLearnt, c.draws, p.best = a.finder.Inherit(p.space.Features), true, apprenticeship/2, c
		}
		c.ticks /= 4 // much has to be measured anew
	}
	p.choose()
}

func (a *audit) save(w *wire.Writer) {
	w.Measures(&a.passes, &a.finding.Excess)
	w.Int(int64(a.finding.Literal))
}

func (a *audit) restore(r *wire.Reader) {
	r.Measures(&a.passes, &a.finding.Excess)
	a.sampler, a.finding.Literal = nil, sat.Lit(r.Index(0, math.MaxInt32))
}
