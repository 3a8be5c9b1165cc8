package estimate

import (
	"math"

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
	// audited is the sweeps' candidate, and accounted the most that its draws can account for.
	audited   *candidate
	accounted number.Approx
	survey    survey
	reach     reach
	missed    missedModels
	// Scouts that learn use the walk of the best learning candidate, and start from the shared terms of its valuation.
	bestLearner *candidate
	walk        sample.Walk
	sharedTerms *proposal.Learner

	scout *scout
	// tried are the literals that scouts have been held to.
	tried map[sat.Lit]bool
	// suspects are literals of the whole problem that were common in an earlier finding, and rare in its survey.
	suspects map[sat.Lit]bool
	// passes counts the scouts that found nothing, since one last did.
	passes  float64
	finding Finding
	// finder is the learner that made the finding, if one did.
	finder *proposal.Learner

	influence                []int32
	picks                    int
	plainTicks, learnerTicks float64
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
	// WitnessError is the relative error of another sampler that confirms this one, and 1 if none does.
	WitnessError float64
}

// Verdict returns that on the sweeps' sampler.
func (p *Portfolio) Verdict() Verdict {
	a := &p.audit
	return Verdict{
		IsScouted: a.passes >= leastPasses && !p.mayMissImages(), Passes: a.passes, Finding: a.finding,
		Shortfall: p.shortfall(p.best), WitnessError: p.witnessError(),
	}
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
func (p *Portfolio) SurveyInterval() int {
	const drawsPerStep = 128
	return 1 + int(p.audit.survey.weights.draws)/drawsPerStep
}

// endRound fixes what the next round's scouts may read, as training goes on beside them.
func (a *audit) endRound(p *Portfolio) {
	if a.audited != p.best {
		a.startOver(p)
	}
	a.accounted = p.best.evidence().atMost()
	a.reach = reachOf(p.best)
	a.bestLearner = p.bestLearner()
	tuner := a.bestLearner.tuner.(*walkTuner)
	a.walk = tuner.trial
	a.sharedTerms = nil
	if tuner.learner != nil && p.CanScout() {
		a.sharedTerms = tuner.learner.Generalise()
	}
}

// startOver turns to another sampler, which may lean another way.
func (a *audit) startOver(p *Portfolio) {
	if a.audited != nil {
		a.finding, a.finder = Finding{}, nil
		a.passes = min(a.passes, leastPasses)
	}
	a.audited = p.best
	a.survey = survey{}
	a.scout = nil
	a.tried = map[sat.Lit]bool{}
	a.influence = influence(p.space.Problem)
}

// bestLearner returns the best of the candidates that train a valuation.
func (p *Portfolio) bestLearner() (best *candidate) {
	if p.best.recipe.method == byValuation {
		return p.best
	}
	for _, c := range p.candidates {
		if c.recipe.method != byValuation {
			continue
		}
		if best == nil || c.support > 0 && (best.support == 0 || c.loss(1) < best.loss(1)) {
			best = c
		}
	}
	return best
}

// FollowScout has a new portfolio, for the branch that holds its parent's finding,
// go on from the learner that made it. It comes after Inherit.
func (p *Portfolio) FollowScout(parent *Portfolio) {
	a := &parent.audit
	for _, c := range p.candidates {
		c.ticks /= 4 // much has to be measured anew
		if a.finder != nil && c.recipe == a.bestLearner.recipe {
			c.tuner.(*walkTuner).adopt(a.finder)
			c.draws = learningDraws / 2
			p.best = c
		}
	}
	p.choose()
}

func (a *audit) save(w *wire.Writer) {
	w.Measures(&a.passes, &a.finding.Excess)
	w.Int(int64(a.finding.Literal))
}

func (a *audit) restore(r *wire.Reader) {
	r.Measures(&a.passes, &a.finding.Excess)
	a.finding.Literal = sat.Lit(r.Index(0, math.MaxInt32))
	a.audited = nil
}
