package search

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"pkc/compile/internal/estimate"
	"pkc/compile/internal/leaf"
)

// This file and schedule_bounds.go are the whole policy: how a round's work is shared among the actions
// and the leaves, and when a leaf is split. It reads measurements, and knows
// nothing of how a leaf is counted or sampled. No choice made here can bias the
// estimate, since each is made before the round that it governs.

// Budgets are the sizes of slices of work. Tests make them small enough to run out.
type Budgets struct {
	// Round is the first round's ticks for each thread, and LongestRound the most.
	Round, LongestRound int64
	// HeadStart is the ticks of counting before the first sample. So are SetupTicks for
	// each literal, which is about what sampling costs to set up.
	HeadStart, SetupTicks int64
	// SweepTicks is the least work of a sweep, on all but tiny formulas. It keeps a quick,
	// poor sampler from piling up samples that would outweigh a better one's.
	SweepTicks float64
	// CountOdds is the most work that a hopeful count gets, over that of one thread's sampling.
	CountOdds float64
	// BoundedLoss is the share of the sweeps' variance times cost below which bounded draws replace them.
	BoundedLoss float64
	// CountConflicts is the solver's budget between two looks at the clock, and WalkConflicts that for a walk's branch.
	CountConflicts, WalkConflicts int64
}

// DefaultBudgets are those of every real run.
var DefaultBudgets = Budgets{
	Round: 2_000_000, LongestRound: 100_000_000, HeadStart: 30_000_000, SetupTicks: 100,
	SweepTicks: 200_000, CountOdds: 9, BoundedLoss: 0.5, CountConflicts: 300, WalkConflicts: 1000,
}

const (
	// roundGrowth is a round's length over all work before it. Short rounds learn
	// sooner, and long ones waste less while threads wait for each other.
	roundGrowth = 0.125
	// horizon is the doublings of work from a run of a second to one of a minute.
	// A count that seems to need this many gets half the work.
	horizon = 6
	// Whatever the outlook, each side keeps this share, as the outlook may be wrong.
	leastShare = 0.1
	// Beyond these errors more samples are worth little beside a chance of the exact count.
	goodError, hopelessError = 0.01, 0.3
	// trainingScale is the ticks after which training takes no more than the sweeps.
	trainingScale = 2e8
	// countedShare of a stratum, once counted, is worth the split that takes it out of the draws.
	countedShare = 0.25
)

type action int

const (
	counting action = iota // by the stacks
	tallying               // by the strata's own counters
	training
	scouting
	sweeping
	preparing // for bounded draws
	bounding
	actions
)

// schedule is the scheduler's memory.
type schedule struct {
	spent [actions]float64
	// These are ticks that are owed, or overdrawn: a draw cannot stop half-way.
	countingDue, sweepingDue, boundingDue float64
	// drawLength is how many samples a bounded draw stands for, and 0 while the sweeps are the samples.
	drawLength             float64
	sweeps, rounds, splits float64
	sweepTicks             float64 // of one, as last expected
	// The root's backlog was markedBacklog at markedTicks of counting, and had then fallen by fall since the mark before.
	// backlog is the last that was known.
	markedTicks, markedBacklog, fall, backlog float64
}

func (sc *schedule) total() (ticks float64) {
	for _, spent := range sc.spent {
		ticks += spent
	}
	return ticks
}

func (sc *schedule) samplingTicks() float64 {
	return sc.spent[training] + sc.spent[scouting] + sc.spent[sweeping]
}

func (sc *schedule) charge(a action, ticks int64) {
	switch sc.spent[a] += float64(ticks); a {
	case counting:
		sc.countingDue -= float64(ticks)
	case sweeping:
		sc.sweepingDue -= float64(ticks)
	case preparing, bounding:
		sc.boundingDue -= float64(ticks)
	}
}

// Plan reshapes the diagram, and returns the next round, with at most so many samples.
// With none allowed the round only counts.
func (s *Search) Plan(mostSamples uint64) *Round {
	sc, jobs := &s.schedule, float64(s.setup.Jobs)
	length := max(float64(s.setup.Budgets.Round), min(roundGrowth*sc.total()/jobs, float64(s.setup.Budgets.LongestRound)))
	s.markStream()
	s.reshape(int64(length/4 + min(sc.countingDue, 0)))
	var outlook estimate.Outlook
	var tallies []tally
	hasSweeps, shares := false, shares{counting: 1}
	if mostSamples > 0 && (s.hasHadHeadStart() || s.setup.Epsilon > 0 && s.model != nil) {
		outlook = s.boundOutlook()
		s.chooseSamples(outlook)
		hasSweeps = s.hasHadHeadStart() && !s.hasOnlyBounds(outlook) && !slices.ContainsFunc(s.strata(), func(n *node) bool { return !s.prepare(n) })
		shares, tallies = s.share(outlook, hasSweeps)
		// A round has room for a sweep on each thread, unless that would double the run.
		length = max(length, min(sc.sweepTicks, sc.total()/jobs/2))
	}
	if shares[counting] == 1 {
		sc.countingDue = 0
	}
	round, ticks := &Round{search: s, lanes: make([]lane, s.setup.Jobs)}, length*jobs
	sc.countingDue = min(sc.countingDue, 0) + shares[counting]*ticks
	leaves, threads := s.leavesToCount(sc.countingDue / length)
	round.planCounting(leaves, threads, (1+leastShare)*length)
	if s.root.result != nil {
		return round
	}
	round.planTallies(tallies, shares[tallying]*ticks, length)
	strata, boundTicks := s.strata(), shares[bounding]*ticks
	if hasSweeps {
		for _, n := range strata {
			s.leaveOutCounted(n)
		}
		sc.sweepTicks = s.setRates(strata)
		s.shareSampling(strata, shares[sweeping]*ticks)
		sweeps := min(mostSamples, s.dueSweeps())
		if sc.drawLength > 0 {
			sweeps, boundTicks, sc.sweepingDue = 0, boundTicks+max(sc.sweepingDue, 0), 0
		}
		round.planSampling(strata, sweeps, length)
	}
	round.planBounding(outlook, boundTicks, length, mostSamples)
	return round
}

// shares divides a round's work. That of sweeping includes training and scouting, and that of bounding its preparation.
type shares [actions]float64

// share returns the shares of a round that may draw, and the counters that are to work in it.
func (s *Search) share(outlook estimate.Outlook, hasSweeps bool) (parts shares, tallies []tally) {
	root := s.believe()
	if s.schedule.drawLength > 0 {
		root = s.bounded.belief()
	}
	boundShare := s.boundShare(outlook, root)
	if !hasSweeps && boundShare == 0 {
		return shares{counting: 1}, nil
	} else if !hasSweeps {
		boundShare = 1
	}
	byStacks := s.doublingsLeft(root)
	tallies, byCounters := s.dueTallies(root)
	countShare := min(s.countShare(root, min(byStacks, byCounters)), s.mostCounting(outlook, root, min(byStacks, byCounters)))
	if len(tallies) > 0 {
		odds := countOdds(s.doublings(float64(tallies[0].ticks))) / countOdds(byStacks)
		parts[tallying] = countShare * max(leastShare, min(odds/(1+odds), 1-leastShare))
	}
	parts[counting], parts[bounding], parts[sweeping] = countShare-parts[tallying], (1-countShare)*boundShare, (1-countShare)*(1-boundShare)
	return parts, tallies
}

// leavesToCount returns the leaves in their order, and for how many threads.
// It splits until there are enough for so many rounds' lengths of work.
func (s *Search) leavesToCount(lengths float64) (leaves []*node, threads int) {
	if lengths <= 0 {
		return nil, 0
	}
	// A count that ends within the head start is over before a second thread would pay.
	threads = max(1, min(int(math.Ceil(lengths-leastShare)), s.setup.Jobs, int(s.schedule.spent[counting]/float64(s.setup.Budgets.HeadStart+1))+1))
	if !s.countsExactly() {
		s.grow(int64(s.schedule.countingDue))
		return nil, 0
	}
	for leaves = s.countOrder(); len(leaves) < threads && slices.ContainsFunc(leaves, s.split); leaves = s.countOrder() {
		s.open(s.setup.Budgets.Round)
	}
	return leaves, min(threads, len(leaves))
}

// hasHadHeadStart holds sampling back until counting has taken as long as setting it up would.
func (s *Search) hasHadHeadStart() bool {
	return !s.countsExactly() && s.model != nil || s.schedule.spent[counting] >= float64(s.setup.Budgets.HeadStart+s.setup.Budgets.SetupTicks*int64(s.size))
}

// reshape splits where that pays, and moves the strata down to the new leaves.
func (s *Search) reshape(ticks int64) {
	s.open(ticks)
	s.updateBounds()
	root := s.believe()
	strata, hasSplit := s.strata(), false
	for _, n := range strata {
		st := n.stratum
		switch {
		case st.portfolio == nil || n.result != nil || st.isCounting:
		case s.room() < 4 || !s.canAfford(1, len(n.scope.variables)):
		case st.portfolio.Verdict().Literal != 0 && !st.isParted && (!s.countsExactly() || s.doublingsLeft(root) > horizon):
			s.splitOn(n, st.portfolio.Verdict().Literal.Var())
			st.isParted, st.wantsRefining, hasSplit = true, true, true
		case st.isSound() && st.belief.Draws > 0 && n.lower.Approx().Cmp(st.belief.Mean.Scale(countedShare)) > 0:
			st.wantsRefining = n.isInner() || s.split(n)
			hasSplit = true
		}
	}
	// A finished branch shows in the diagram at no cost to the count or the samples.
	for _, n := range s.leaves() {
		if n.stack != nil && (n.stack.HasFinishedBranch() || n == s.root) && s.countsExactly() && s.room() > 2*shardLeaves && s.split(n) {
			hasSplit = true
		}
	}
	if hasSplit {
		s.open(max(ticks, s.setup.Budgets.Round))
	}
	// A conjunction is always refined: the variances of its factors then add, and do not multiply.
	for slices.ContainsFunc(s.strata(), func(n *node) bool { return (n.variable == 0 || n.stratum.wantsRefining) && s.refine(n) }) {
	}
	s.prune()
	s.updateBounds()
}

// unbegun is the backlog of a node in which no count has begun.
const unbegun = math.MaxInt32

// backlog returns how many decisions still wait for a branch that is likely to
// cost as much as all that has been done below them. At a conjunction it looks
// at the factor that is nearest to its end, as if the others were alike.
func (s *Search) backlog(n *node, known map[*node]int) int {
	if b, found := known[n]; found {
		return b
	}
	least, open := unbegun, 0
	for _, child := range n.children {
		if child.result == nil {
			least, open = min(least, s.backlog(child, known)), open+1
		}
	}
	switch {
	case n.stack != nil && n.stack.HasBegun():
		least = n.stack.Backlog()
	case n.variable != 0 && open == 2 && least < unbegun:
		least++
	case n.variable == 0 && least < unbegun:
		least += bits.Len(uint(open)) - 1
	}
	known[n] = least
	return least
}

// doublingsLeft guesses how often the counting must yet double before it ends.
// The backlog tends to fall by two with each doubling. Where the cache answers for
// second branches it is seen to fall faster. A tree decomposition bounds the whole,
// and so, roughly, does the share of the estimate that has been counted.
func (s *Search) doublingsLeft(root belief) float64 {
	const ticksPerAssignment = 20
	sc := &s.schedule
	if backlog := s.backlog(s.root, map[*node]int{}); backlog != unbegun {
		sc.backlog = float64(backlog)
	}
	backlog := sc.backlog
	if spent := sc.spent[counting]; spent >= 2*sc.markedTicks {
		sc.markedTicks, sc.markedBacklog, sc.fall = spent, backlog, sc.markedBacklog-backlog
	}
	byWidth := s.setup.Tree.Cost + math.Log2(ticksPerAssignment/(sc.spent[counting]+1))
	byShare := math.Inf(1)
	if lower := s.root.lower.Approx(); !lower.IsZero() {
		// An estimate that is hardly above the bound may only be a poor one.
		byShare = max(root.value.Div(lower).Log2(), horizon)
	}
	return min(backlog/max(2, sc.fall/2), max(byWidth, horizon/2), byShare)
}

// doublings returns how often all work so far must double to make room for so many more ticks.
func (s *Search) doublings(ticks float64) float64 { return math.Log2(1 + ticks/(s.schedule.total()+1)) }

// dueTallies returns the strata's counters that could end within the horizon, each with
// the ticks that it needs, quickest first, and the doublings in which they would count the root.
func (s *Search) dueTallies(root belief) (tallies []tally, doublings float64) {
	var all float64
	strata, regions := s.strata(), map[*node]*region{}
	for _, n := range strata {
		guess := n.stratum.belief.Mean
		if len(strata) == 1 && s.schedule.drawLength > 0 && s.bounded.variables == len(n.scope.variables) {
			guess = root.value.Div(s.bounded.factor)
		}
		counter, ticks := n.stratum.quickestCounter(leaf.Outlook{Estimate: guess, Counted: s.countedRegion(n, regions).count.Approx(), Ticks: s.schedule.spent[counting]})
		if all += ticks; s.doublings(ticks) <= horizon {
			tallies = append(tallies, tally{node: n, counter: counter, ticks: int64(ticks)})
		}
		n.stratum.isCounting = s.doublings(ticks) <= horizon/2
	}
	slices.SortStableFunc(tallies, func(a, b tally) int { return cmp.Compare(a.ticks, b.ticks) })
	return tallies, s.doublings(all)
}

// countOdds returns the work that a count deserves, over that of sampling.
func countOdds(doublingsLeft float64) float64 { return math.Pow(horizon/(doublingsLeft+0.5), 2) }

// countShare returns the share of the work that goes to counting.
func (s *Search) countShare(root belief, doublingsLeft float64) float64 {
	switch {
	case s.model == nil:
		return 1 - leastShare
	case !s.countsExactly():
		return leastShare / 5
	}
	odds := min(countOdds(doublingsLeft), s.setup.Budgets.CountOdds)
	if odds > 1 {
		// More threads bring the end nearer, and leave less time for an estimate to be of use.
		odds *= min(odds, float64(s.setup.Jobs))
	}
	switch {
	case root.relativeError < goodError:
		odds *= 3
	case root.relativeError > hopelessError && root.value.Cmp(s.root.lower.Approx().Scale(2)) > 0:
		odds = max(odds, min(3*odds, 1))
	}
	return max(leastShare, odds/(1+odds))
}

// countOrder returns the unknown leaves, those that should be counted first at the front.
func (s *Search) countOrder() (leaves []*node) {
	backlogs, seen := map[*node]int{}, map[*node]bool{}
	var visit func(*node)
	visit = func(n *node) {
		if seen[n] || n.result != nil {
			return
		}
		if seen[n] = true; n.stack != nil {
			leaves = append(leaves, n)
		}
		// A decision finishes what it has begun. Factors take turns, the nearer to their end the more often.
		claim := func(child *node) float64 {
			backlog := float64(s.backlog(child, backlogs))
			if n.variable != 0 {
				return backlog
			}
			if backlog == unbegun {
				return 0
			}
			return child.ticks * (1 + backlog) * (1 + backlog)
		}
		children := slices.Clone(n.children)
		slices.SortStableFunc(children, func(a, b *node) int { return cmp.Compare(claim(a), claim(b)) })
		for _, child := range children {
			visit(child)
		}
	}
	if visit(s.root); s.isShard {
		// Multiples of the golden ratio spread neighbouring seeds evenly.
		start := float64(s.setup.Seed*0x9e3779b97f4a7c15>>11) / (1 << 53)
		slices.SortStableFunc(leaves, func(a, b *node) int { return cmp.Compare(math.Mod(1+a.place-start, 1), math.Mod(1+b.place-start, 1)) })
	}
	return leaves
}

// setRates gives each stratum its draws in a sweep, and returns the ticks of a sweep, or 0 if they are not known.
//
// The draws follow Neyman's allocation: share times deviation, over the root of
// the cost. A sweep is then made as short as it can be, so that a clock loses little.
func (s *Search) setRates(strata []*node) float64 {
	// A stratum with this share is drawn in every sweep. A lighter one is drawn at times, but never written off.
	const alwaysDrawn, leastVariance = 1.0 / 8, 0.02
	var width, variance, ticks float64
	for _, n := range strata {
		st := n.stratum
		if st.rate = 1; st.belief.Ticks == 0 {
			continue
		}
		st.rate = st.share * math.Sqrt((st.belief.Variance+leastVariance)/st.belief.Ticks)
		width, variance, ticks = width+st.share, variance+st.rate*st.belief.Ticks, ticks+st.belief.Ticks
	}
	// With rates of scale times these, a sweep takes scale·variance ticks, and has a relative variance of variance/scale.
	wanted := min(s.setup.Budgets.SweepTicks, 20*float64(s.size))
	if s.setup.Settings.KeepModels {
		wanted = 0 // a sweep keeps only one of its models
	}
	if width > 1.5 {
		const evenSweep = 0.25
		// The variances of factors add only while their sum is small.
		wanted = max(wanted, min(variance*variance/evenSweep, s.schedule.samplingTicks()/32))
	}
	ticks = 0
	for _, n := range strata {
		st := n.stratum
		if st.belief.Ticks > 0 {
			least := max(min(st.share/alwaysDrawn, 1), 1/(4*float64(len(strata))))
			if st.rate = max(st.rate*wanted/max(variance, 1e-300), least); st.rate > 1 {
				st.rate = math.Round(st.rate)
			}
		}
		ticks += st.rate * st.belief.Ticks
	}
	return ticks
}

// shareSampling divides some ticks among training, scouting and sweeps.
func (s *Search) shareSampling(strata []*node, ticks float64) {
	importance := make([]float64, len(strata))
	var all float64
	for i, n := range strata {
		importance[i] = n.stratum.share * math.Sqrt(1+n.stratum.belief.Variance)
		all += importance[i]
	}
	trainings, scoutings, odds := make([]float64, len(strata)), make([]float64, len(strata)), 1.0
	for i, n := range strata {
		// A stratum may only look light because its sampler is poor.
		part := (3*importance[i]/max(all, 1e-300) + 1/float64(len(strata))) / 4
		st := n.stratum
		trainings[i] = part * trainingOdds(st.portfolio.TrainedTicks()/part, st.belief)
		if st.portfolio.CanScout() {
			scoutings[i] = (part + trainings[i]) * scoutingOdds(st.portfolio.Verdict(), st.belief)
		}
		odds += trainings[i] + scoutings[i]
	}
	for i, n := range strata {
		n.stratum.trainingDue += ticks * trainings[i] / odds
		n.stratum.scoutingDue += ticks * scoutings[i] / odds
	}
	s.schedule.sweepingDue = min(s.schedule.sweepingDue, 0) + ticks/odds
}

// trainingOdds returns the work of trials over that of sweeps. It falls as the
// trials add up, and sooner the less variance is left to remove. It stays up while
// the weights are so uneven that more sweeps would be of no use.
func trainingOdds(trained float64, b estimate.Belief) float64 {
	const most = 4
	if b.Alive == 0 {
		return min(most, max(trainingScale/(trained+1), 0.25))
	}
	return max(min(most, trainingScale/(trained+1), 0.25+1.5*b.Unevenness), min(math.Pow(b.Unevenness/estimate.HopelessUnevenness, 2), 2))
}

// scoutingOdds returns the work of scouts over that of sweeps and trials. It falls with each that finds
// nothing, unless a few heavy draws keep the error up: those may come from a missed group.
func scoutingOdds(verdict estimate.Verdict, b estimate.Belief) float64 {
	if !verdict.IsScouted || b.RelativeError > 2*steadyError {
		return 0.5
	}
	return 0.5 / verdict.Passes
}

func (s *Search) dueSweeps() uint64 {
	const most = 1 << 15
	switch sc := &s.schedule; {
	case sc.sweepTicks == 0 || sc.sweeps == 0:
		return uint64(s.setup.Jobs)
	case sc.sweepingDue <= 0:
		return 0
	default:
		return uint64(min(math.Ceil(sc.sweepingDue/sc.sweepTicks), most))
	}
}
