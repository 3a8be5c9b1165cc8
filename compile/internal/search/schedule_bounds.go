package search

import (
	"math"

	"pkc/compile/internal/estimate"
)

// This file is the policy on bounded draws: their share of the work, and when they are the samples too.

const (
	// These are shares of the work that does not go to counting: beside a steady estimate,
	// where cells mend a poor one or might, and in a run that seeks an ε.
	steadyBoundShare, mendingBoundShare, seekingBoundShare = 1.0 / 8, 1.0 / 2, 0.8
	// leastWorth is the part of those shares that is left where the bounds look hopeless.
	leastWorth = 1.0 / 8
	// steadyError is that of an estimate which cells are unlikely to improve on.
	steadyError = 0.05
	// errorsApart is about how many standard errors lie between the mean and a confident bound.
	errorsApart = 3.5
	// firstProbes is how many head starts a run that seeks an ε does without sweeps.
	firstProbes = 5
)

// boundOutlook returns the bounder's, which is empty if there is none.
func (s *Search) boundOutlook() estimate.Outlook {
	if !s.prepareBounding() {
		return estimate.Outlook{}
	}
	hint := s.believe().value
	if mean := s.setup.stream().Mean; s.schedule.sweeps == 0 || mean.Cmp(hint) > 0 {
		hint = mean
	}
	s.bounded.Hint(hint.Div(s.bounded.factor))
	return s.bounded.Outlook()
}

// isInformative reports whether bounded draws will soon have seen a grain of the count.
func (s *Search) isInformative(o estimate.Outlook) bool {
	return o.Sampler != nil && s.doublings(o.Variance*o.Ticks) <= horizon/2
}

// chooseSamples makes bounded draws the samples while their variance times cost is clearly less than the sweeps'.
func (s *Search) chooseSamples(o estimate.Outlook) {
	sc, sweeps, bounded := &s.schedule, s.believe(), s.bounded.belief()
	gap, share := sweeps.gapTo(bounded), s.setup.Budgets.BoundedLoss
	if sc.drawLength > 0 || s.setup.Epsilon > 0 {
		share = 1
	}
	isBetter := o.Variance*o.Ticks < share*(sweeps.loss+gap*gap*sc.samplingTicks()) || s.setup.Epsilon > 0 && sc.sweeps == 0
	switch {
	case !s.isInformative(o) || !isBetter || s.setup.Settings.KeepModels:
		sc.drawLength = 0
	case sc.drawLength == 0:
		// Each stands for as many samples as it is worth, so that a few of them can outweigh many poor ones.
		stream := s.setup.stream()
		old := belief{value: stream.Mean, relativeError: min(stream.RelativeError, 1)}
		if stream.RelativeError < 0 {
			old.relativeError = 1
		}
		worth := math.Pow(math.Hypot(old.relativeError, min(old.gapTo(bounded), 1)), 2) / o.Variance
		sc.drawLength = math.Ceil(max(1, float64(stream.Samples)*min(worth/2, 0.25)))
	}
}

// hasOnlyBounds reports whether a run that seeks an ε still does without sweeps, which are dear to set up.
func (s *Search) hasOnlyBounds(o estimate.Outlook) bool {
	sc := &s.schedule
	return s.setup.Epsilon > 0 && sc.sweeps == 0 && (sc.drawLength > 0 || o.Promise > 0 && !s.hasHadFirstProbes())
}

func (s *Search) hasHadFirstProbes() bool {
	return s.schedule.spent[preparing] > 0 && s.schedule.total() > firstProbes*float64(s.setup.Budgets.HeadStart)
}

// mostCounting returns the share of the work that leaves the bounds enough to reach
// the run's ε. With none they still get their chance to steady a poor estimate.
func (s *Search) mostCounting(o estimate.Outlook, root belief, doublingsLeft float64) float64 {
	odds, epsilon, least := min(countOdds(doublingsLeft), s.setup.Budgets.CountOdds), s.setup.Epsilon, leastShare
	switch {
	case epsilon > 0:
	case root.relativeError > steadyError && !s.setup.Settings.KeepModels:
		epsilon, least, o.Promise = errorsApart*steadyError, 0.5, s.mendingPromise(o, root)
	default:
		return 1
	}
	return max(least, odds/(odds+s.seekingOdds(o, epsilon)))
}

// mendingPromise is how much preparation is worth for the estimate's sake. It falls once that
// has taken longer than some cells may, if they are to beat the sweeps.
func (s *Search) mendingPromise(o estimate.Outlook, sweeps belief) float64 {
	const grains = 8
	if s.schedule.sweeps == 0 || s.schedule.drawLength > 0 {
		return o.Promise
	}
	return o.Promise * math.Pow(min(1, grains*sweeps.loss/(s.schedule.spent[preparing]+1)), 2)
}

// seekingOdds returns the work that the bounds deserve on their way to an ε, on the scale of [countOdds].
func (s *Search) seekingOdds(o estimate.Outlook, epsilon float64) float64 {
	odds := math.Sqrt(o.Promise) * countOdds(horizon/2)
	if o.Sampler != nil {
		grains := math.Pow(errorsApart/math.Log1p(epsilon), 2)
		odds = max(odds, countOdds(s.doublings(o.Variance*o.Ticks*max(grains-math.Pow(o.RelativeError, -2), grains/4))))
	}
	return odds
}

// boundShare returns the share of the work besides counting that goes to bounded draws, and to preparing for them.
func (s *Search) boundShare(o estimate.Outlook, root belief) float64 {
	worth := max(o.Promise, leastWorth)
	if s.isInformative(o) {
		worth = 1
	}
	switch {
	case o.Sampler == nil && o.Promise == 0:
		return 0
	case s.setup.Epsilon > 0:
		return worth * seekingBoundShare
	case s.schedule.drawLength > 0:
		return mendingBoundShare
	case root.relativeError > steadyError && !s.isInformative(o):
		return max(s.mendingPromise(o, root)*mendingBoundShare, worth*steadyBoundShare)
	}
	return worth * steadyBoundShare
}

// planBounding spends what is due, on preparation or on draws. It saves up for a draw that no sample waits for.
func (r *Round) planBounding(o estimate.Outlook, ticks, length float64, mostSamples uint64) {
	const most = 1 << 15
	s, sc := r.search, &r.search.schedule
	sc.boundingDue = min(sc.boundingDue, o.Ticks) + ticks
	draws, preparingOdds := sc.boundingDue/o.Ticks, o.Promise
	if !s.isInformative(o) {
		preparingOdds /= leastWorth * leastWorth
	}
	switch {
	case ticks == 0 || sc.boundingDue <= 0:
		return
	case o.Sampler == nil || sc.spent[preparing] < preparingOdds*sc.spent[bounding]:
		l := &r.lanes[len(r.lanes)-1]
		l.preparation = int64(min(sc.boundingDue, length)) + 1
		l.load += float64(l.preparation)
		return
	case sc.drawLength > 0:
		r.Draws.Length = min(uint64(sc.drawLength), mostSamples)
		draws = min(math.Ceil(draws), float64(mostSamples/r.Draws.Length))
	case s.setup.Epsilon > 0:
		draws = math.Ceil(draws)
	}
	r.sampler, r.Draws.Count, r.Draws.Grain = o.Sampler, int(min(draws, most)), o.Sampler.Grain().Mul(s.bounded.factor)
	for index := range r.Draws.Count {
		l := r.load(o.Ticks)
		l.bounded = append(l.bounded, index)
	}
}

// CanBound reports whether more work is likely ever to bring a confident upper bound near the count.
func (s *Search) CanBound() bool {
	const years = 1e16 // in ticks
	// A search that is new, or just restored, has no bounder until it is asked for one.
	o := s.boundOutlook()
	if s.bounded.Bounder == nil {
		return !s.setup.Problem.Weighted
	}
	return o.Promise > 0 || o.Sampler != nil && (o.Mean.IsZero() || o.Variance*o.Ticks < years)
}
