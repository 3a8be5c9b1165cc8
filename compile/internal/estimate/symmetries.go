package estimate

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/symmetry"
	"pkc/compile/internal/wire"
)

// Where a formula has interchangeable parts, its models may lie in far-apart groups that are images of one another.
// Every sampler can then keep to a few of them, and all can agree on a fraction of the count. But literals
// that a symmetry joins must be equally common, so a survey gives that away.
type symmetries struct {
	finder *symmetry.Finder // nil until it is needed
	// known are nil until a survey has been seen to break some. found are those of the present round.
	known, found []symmetry.Permutation
}

const (
	// leastImbalance is the share of the models by which two alike literals must differ. Any sampler is a little uneven.
	leastImbalance = 0.25
	// surveyGrowth is that between two searches. The second can tell a literal that half of the models have from one that none has.
	surveyGrowth = 8
	// mostSymmetries are those of six interchangeable parts.
	mostSymmetries = 720
)

// IsSymmetric reports whether the samplers need symmetries, which a split of the leaf would break.
func (p *Portfolio) IsSymmetric() bool { return p.symmetries.known != nil }

// mayMissImages reports whether the sweeps may have favourites that their mirror does not even out.
func (p *Portfolio) mayMissImages() bool { return p.IsSymmetric() && !p.best.isEvenedOut }

// seekSymmetries looks at each candidate whose survey has grown enough. Uneven weights give a sampler away without it.
func (p *Portfolio) seekSymmetries(t *sample.Thread) {
	for _, c := range p.candidates {
		surveyed := c.habits.effective()
		hasGrown := surveyed >= max(leastSurvey, surveyGrowth*c.searchedAt)
		if !hasGrown || c.evidence().effective() < leastSurvey {
			continue
		}
		areEnough := p.searchSymmetries(t, c)
		if t.Meter.Interrupt.Load() {
			return
		}
		c.searchedAt = leastSurvey
		if surveyed >= surveyGrowth*leastSurvey {
			c.searchedAt = surveyed
			c.isEvenedOut = areEnough
		}
	}
}

// searchSymmetries looks for those that a candidate breaks. Each may take the work of a short survey.
func (p *Portfolio) searchSymmetries(t *sample.Thread, c *candidate) (areEnough bool) {
	const leastTicks, bytesPerVariable = 4 * shortestTrial, 4
	s, problem := &p.symmetries, p.space.Problem
	if s.finder == nil {
		s.finder = symmetry.NewFinder(problem)
	}
	room := p.limits.TableBytes / int64(bytesPerVariable*(problem.Variables+1))
	effort := symmetry.Effort{
		Ticks: leastTicks + int64(leastSurvey*c.trialCost.mean),
		Most:  int(min(room, mostSymmetries)),
	}
	found, areEnough := s.finder.Find(c.habits.favourite, effort, t.Meter)
	if len(found) > max(len(s.known), len(s.found), 1) {
		s.found = found
	}
	return areEnough
}

// favourite implements [symmetry.Favourite].
func (s *survey) favourite(cell []sat.Lit) (favourite sat.Lit) {
	highest, lowest := math.Inf(-1), math.Inf(1)
	for _, l := range cell {
		seen := s.marginal(l)
		margin := s.margin(seen)
		if atLeast := seen - margin; atLeast > highest {
			highest, favourite = atLeast, l
		}
		lowest = min(lowest, seen+margin)
	}
	if highest-lowest < leastImbalance {
		return 0
	}
	return favourite
}

// saveSymmetries writes nothing unless there are some, and so must come last.
func (p *Portfolio) saveSymmetries(w *wire.Writer) {
	if !p.IsSymmetric() {
		return
	}
	w.Len(len(p.symmetries.known))
	for _, permutation := range p.symmetries.known {
		wire.WriteList(w, permutation)
	}
	w.Len(len(p.candidates))
	for _, c := range p.candidates {
		w.Len(c.recipe.code())
		w.Bool(c.isEvenedOut)
		c.habits.save(w)
	}
}

func (p *Portfolio) restoreSymmetries(r *wire.Reader) {
	if len(r.Bytes) == 0 {
		return
	}
	s, variables := &p.symmetries, p.space.Problem.Variables
	checker := symmetry.NewChecker(p.space.Problem)
	for range r.Index(1, mostSymmetries) {
		permutation := wire.ReadList[sat.Lit](r, 0, 2*variables+1)
		r.Require(checker.IsSymmetry(permutation))
		s.known = append(s.known, permutation)
	}
	for range r.Len() {
		c := p.find(r.Index(0, highestCode))
		saved := mirror{isEvenedOut: r.Bool()}
		saved.habits.restore(r, variables)
		if r.Err == nil && c != nil {
			c.mirror = saved
			c.mirrorBy(s.known, p.space)
		}
	}
}
