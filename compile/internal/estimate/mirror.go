package estimate

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/symmetry"
	"pkc/format/cnf"
	"pkc/format/number"
)

// mirror is what a candidate needs to make up for the symmetries that it breaks.
type mirror struct {
	// habits is the survey of the sampler's own models. Trials add to it once surveysTrials is set.
	habits        survey
	surveysTrials bool
	// mirrored is nil unless the habits break a symmetry.
	mirrored *sample.Mirrored
	// searchedAt is the effective size of the survey at the last search for symmetries.
	searchedAt float64
	// isEvenedOut says that the symmetries left a long survey no favourite.
	isEvenedOut bool
}

// newMirror has belief propagation surveyed from the start. It breaks a symmetry most plainly, in its first few draws.
func newMirror(r recipe) mirror { return mirror{surveysTrials: r.method == byBeliefs} }

// sampler does not change during a round.
func (c *candidate) sampler() sample.Sampler {
	if c.mirrored != nil {
		return c.mirrored
	}
	return c.tuner.sampler()
}

// tryOnce is the tuner's try, with the mirror.
func (c *candidate) tryOnce(t *sample.Thread, source sample.Source, isHeavy func(number.Approx) bool) (sample.Outcome, int) {
	outcome, cost := c.tuner.try(t, sample.Request{Source: source, WantsModel: c.surveysTrials}, isHeavy)
	if !c.surveysTrials || t.Meter.Interrupt.Load() {
		return outcome, cost
	}
	c.habits.add(outcome.Weight, outcome.Model)
	if c.mirrored != nil {
		outcome = c.mirrored.Reflect(t, outcome, source)
	}
	return outcome, cost
}

// mirrorCandidates ends a round: each candidate that leans is mirrored, and measured anew if it was not before.
func (p *Portfolio) mirrorCandidates() {
	s := &p.symmetries
	if s.found != nil {
		s.known, s.found = s.found, nil
	}
	if s.known == nil {
		return
	}
	// The leaf stays whole, so its scouts go on, and keep it unsettled for as long as they find more.
	p.audit.finding = Finding{}
	for _, c := range p.candidates {
		if c.mirrorBy(s.known, p.space) {
			p.measureAnew(c)
		}
	}
}

// mirrorBy brings the candidate's lean up to date, and reports whether that is its first.
func (c *candidate) mirrorBy(symmetries []symmetry.Permutation, space *sample.Space) (isFirst bool) {
	c.surveysTrials = true
	lean := c.habits.lean(symmetries, space.Problem.Shown)
	if lean == nil {
		c.mirrored = nil
		return false
	}
	isFirst = c.mirrored == nil
	c.mirrored = &sample.Mirrored{Base: tuned{c.tuner}, Space: space, Symmetries: symmetries, Lean: lean}
	return isFirst
}

// tuned is whichever sampler a tuner has at the time.
type tuned struct{ tuner }

func (s tuned) Draw(t *sample.Thread, request sample.Request) sample.Outcome {
	return s.sampler().Draw(t, request)
}

// lean returns [sample.Mirrored.Lean], less what may be chance. It returns nil if the survey is balanced.
func (s *survey) lean(symmetries []symmetry.Permutation, shown []bool) []float64 {
	const errors = 2
	if s.effective() < leastSupport {
		return nil
	}
	lean := make([]float64, len(s.mass))
	most := 0.0
	for v := cnf.Var(1); int(v) < len(lean); v++ {
		if !shown[v] {
			continue
		}
		symmetric := 0.0
		for _, permutation := range symmetries {
			symmetric += s.marginal(permutation[v]) / float64(len(symmetries))
		}
		difference := s.marginal(sat.Positive(v)) - symmetric
		byChance := errors * math.Sqrt(max(symmetric*(1-symmetric), 0)/s.effective())
		beyondChance := max(math.Abs(difference)-byChance, 0)
		lean[v] = math.Copysign(beyondChance, difference)
		most = max(most, beyondChance)
	}
	if most < leastImbalance/2 {
		return nil
	}
	return lean
}

// measureAnew forgets what was seen of a candidate's sampler, which has become another.
func (p *Portfolio) measureAnew(c *candidate) {
	c.trials, c.sweeps = moments{}, moments{}
	if c == p.best {
		p.audit.startOver(p)
		p.audit.passes = 0
	}
	if c == p.best || c == p.witness.candidate {
		p.witness = witness{}
	}
}
