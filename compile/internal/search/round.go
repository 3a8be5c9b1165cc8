package search

import (
	"math"
	"sync"
	"sync/atomic"

	"pkc/compile/internal/estimate"
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/sample"
	"pkc/format/number"
)

// Round is the work of each thread, fixed before any of it starts.
type Round struct {
	search *Search
	lanes  []lane
	// counters is how many of the lanes count.
	counters int
	sweeps   uint64
	Draws    Draws
	sampler  sample.Bounded
}

// Draws describes a round's bounded draws.
type Draws struct {
	Count int
	Grain number.Approx
	// Length is how many samples each stands for. If it is not 0, the round has no sweeps.
	Length uint64
}

// lane is what one worker does in a round, in this order.
type lane struct {
	sweeps  []int
	lessons []lesson
	// A lane prepares for bounded draws for so many ticks, or makes some.
	preparation int64
	bounded     []int
	tallies     []tally
	leaves      []*node
	countTicks  float64
	// load is the ticks that all this is expected to take.
	load float64

	sweeper *sweeper
	usage   estimate.Usage // of the bounded draws
	spent   [actions]int64
}

// lesson is a slice of training or scouting.
type lesson struct {
	stratum *stratum
	action  action
	ticks   int64
}

// tally is a slice of a stratum's count by one of its counters.
type tally struct {
	node    *node
	counter leaf.Counter
	ticks   int64
	advance func(ticks int64) int64
}

// Samples is where a round's sweeps, or its bounded draws, get their randomness and leave their results.
// They are numbered from 0, and its methods are called on the workers' goroutines.
type Samples interface {
	Source(index int) sample.Source
	// Finish takes a sweep's value for the problem, and its model, if any, which it must not keep.
	Finish(index int, value number.Approx, model []bool, source sample.Source)
}

// Sweeps returns the number of samples that the round will draw.
func (r *Round) Sweeps() int { return int(r.sweeps) }

// planCounting deals out the leaves, and the ticks that are due, up to a limit for each thread.
func (r *Round) planCounting(leaves []*node, threads int, limit float64) {
	r.counters = threads
	for i, n := range leaves {
		l := &r.lanes[i%threads]
		l.leaves, l.countTicks = append(l.leaves, n), max(1, min(r.search.schedule.countingDue/float64(threads), limit))
		l.load = l.countTicks
	}
}

// load gives some work to the lane that has least, so that all should end together.
func (r *Round) load(ticks float64) *lane {
	choice := &r.lanes[len(r.lanes)-1]
	for i := range r.lanes {
		if r.lanes[i].load < choice.load {
			choice = &r.lanes[i]
		}
	}
	choice.load += ticks
	return choice
}

// planTallies shares some ticks among counters in turn. Each gets what it needs, up to a limit.
func (r *Round) planTallies(tallies []tally, ticks, limit float64) {
	for _, t := range tallies {
		if ticks < 1 {
			return
		}
		wanted := 2*float64(t.ticks) + 1
		for _, t.advance = range parts(t.counter) {
			if t.ticks = int64(min(wanted, ticks, limit)); t.ticks > 0 {
				l := r.load(float64(t.ticks))
				l.tallies, ticks, wanted = append(l.tallies, t), ticks-float64(t.ticks), wanted-float64(t.ticks)
			}
		}
	}
}

// planSampling deals out the lessons that are due, and then the sweeps.
func (r *Round) planSampling(strata []*node, sweeps uint64, length float64) {
	r.sweeps = sweeps
	for _, n := range strata {
		st := n.stratum
		for _, lesson := range []lesson{{st, training, int64(st.trainingDue)}, {st, scouting, int64(st.scoutingDue)}} {
			if lesson.ticks = min(lesson.ticks, int64(length)); lesson.ticks > 0 && st.portfolio != nil {
				l := r.load(float64(lesson.ticks))
				l.lessons = append(l.lessons, lesson)
			}
		}
	}
	for index := range r.Sweeps() {
		l := r.load(max(r.search.schedule.sweepTicks, 1))
		l.sweeps = append(l.sweeps, index)
	}
}

// Run does the round's work. Unless the run must be reproducible, counters go on
// while other threads are still busy, and stop early when one has run out of leaves.
func (r *Round) Run(samples, draws Samples, isReproducible bool) {
	s := r.search
	counters := s.workers[:r.counters]
	for _, w := range counters {
		s.equip(w)
		if w.cache.KeepJournal(math.MaxInt64); r.counters > 1 {
			w.cache.KeepJournal(ticksPerImport * int64(r.counters))
		}
	}
	recorders, sw := s.record(counters), s.newSweep()

	var group sync.WaitGroup
	var sampling, idle atomic.Int64
	sampling.Add(int64(len(r.lanes)))
	runLane := func(index int) {
		l, w := &r.lanes[index], s.workers[index]
		l.sample(w, sw, samples, s.lessonSource(uint64(index)))
		l.bound(w, r, draws)
		for _, t := range l.tallies {
			l.spent[tallying] += t.advance(t.ticks)
		}
		if sampling.Add(-1); index >= r.counters {
			return
		}
		started := w.meter.Ticks
		w.readNews(s.news)
		w.count(l.leaves, min(int64(l.countTicks), countSlice)+1, func() bool {
			done := float64(w.meter.Ticks - started)
			if isReproducible {
				return done < l.countTicks && !w.meter.Interrupt.Load()
			}
			return (done < l.countTicks && idle.Load() == 0 || sampling.Load() > 0) && !w.meter.Interrupt.Load()
		})
		idle.Add(1)
		l.spent[counting] = w.meter.Ticks - started
	}
	for index := 1; index < len(r.lanes); index++ {
		group.Go(func() { runLane(index) })
	}
	runLane(0)
	group.Wait()
	s.collect(recorders)
	r.end(sw)
}

// lessonSource returns randomness for this round that no sample shares.
func (s *Search) lessonSource(name uint64) sample.Source {
	return sample.NewSource(^s.setup.Seed, sample.Scramble(name)+uint64(s.schedule.rounds))
}

// countSlice is the ticks between a counter's looks at the other threads.
const countSlice = 4_000_000

// sample draws the lane's sweeps and gives its lessons, which have a source of their own.
func (l *lane) sample(w *worker, sw *sweep, samples Samples, lessons sample.Source) {
	l.sweeper = sw.on(&w.thread)
	started := w.meter.Ticks
	for _, index := range l.sweeps {
		source := samples.Source(index)
		value, model := l.sweeper.draw(source)
		if w.meter.Interrupt.Load() {
			break
		}
		samples.Finish(index, value, model, source)
	}
	l.spent[sweeping] = w.meter.Ticks - started
	for i := range l.lessons {
		lesson := &l.lessons[i]
		if started = w.meter.Ticks; lesson.action == training {
			lesson.stratum.portfolio.Train(&w.thread, lessons, lesson.ticks)
		} else {
			lesson.stratum.portfolio.Scout(&w.thread, lessons, lesson.ticks)
		}
		lesson.ticks = w.meter.Ticks - started
		l.spent[lesson.action] += lesson.ticks
	}
}

// end takes in what the threads have found.
func (r *Round) end(sw *sweep) {
	s, sc := r.search, &r.search.schedule
	sc.rounds, sc.sweeps = sc.rounds+1, sc.sweeps+float64(r.sweeps)
	if r.counters > 0 {
		s.news = nil
	}
	for i, l := range r.lanes {
		for a, ticks := range l.spent {
			sc.charge(action(a), ticks)
		}
		for _, lesson := range l.lessons {
			lesson.stratum.charge(lesson.action, lesson.ticks)
		}
		if w := s.workers[i]; i < r.counters {
			w.news, s.news = len(s.news), append(s.news, w.cache.TakeJournal())
		} else if r.counters > 0 {
			w.news = -1
		}
	}
	s.endSampling(r, sw)
	if r.sampler != nil && !s.setup.Interrupt.Load() {
		var usage estimate.Usage
		for _, l := range r.lanes {
			usage.Merge(l.usage)
		}
		s.bounded.EndRound(usage)
	}
	if s.bounded.Bounder != nil {
		s.heedCeiling(s.root, s.bounded.Ceiling().Mul(s.bounded.exactFactor))
	}
	for _, l := range r.lanes {
		for _, n := range l.leaves {
			s.noteProgress(n)
		}
	}
	for _, l := range r.lanes {
		for _, t := range l.tallies {
			if t.node.result == nil {
				s.heedCounter(t.node, t.counter)
			}
		}
	}
	s.fold()
}

func (s *Search) endSampling(r *Round, sw *sweep) {
	limits := s.limits()
	for i, t := range sw.terms {
		if st := t.node.stratum; st != nil && st.portfolio != nil {
			var usage estimate.Usage
			// An interrupted round's sweeps may be drawn again, so they must not steer those draws.
			for _, l := range r.lanes {
				if !s.setup.Interrupt.Load() {
					usage.Merge(l.sweeper.usage[i])
				}
			}
			st.portfolio.EndRound(usage, t.node.lower.Approx(), limits)
			s.heedCeiling(t.node, st.portfolio.Ceiling())
		}
	}
}

// charge keeps a debt, since a draw cannot stop half-way, but no credit.
func (st *stratum) charge(a action, ticks int64) {
	due := &st.trainingDue
	if a == scouting {
		due = &st.scoutingDue
	}
	*due = min(0, *due-float64(ticks))
}
