package search

import (
	"pkc/compile/internal/policy"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/scramble"
	"pkc/compile/internal/task"
)

// The names of the tasks that others prepare for.
const (
	// DepthFirst is that of the count which follows the tree decomposition.
	DepthFirst   policy.Name = "depth-first"
	sweeps       policy.Name = "sweeps"
	boundedDraws policy.Name = "bounded draws"
)

// tasks are all that work on a search.
type tasks struct {
	sweeping   *sweeping
	training   *trials
	scouting   *trials
	testifying *trials
	bounding   *bounding
	counters   []*counting
	growth     *growth
	depthFirst *depthFirst
}

func newTasks(s *Search) tasks {
	t := tasks{
		sweeping:   newSweeping(s),
		training:   newTraining(s),
		scouting:   newScouting(s),
		testifying: newTestifying(s),
		bounding:   newBounding(s),
		growth:     newGrowth(s),
		depthFirst: newDepthFirst(s),
	}
	for place := range s.setup.Counters {
		t.counters = append(t.counters, newCounting(s, place))
	}
	return t
}

// Tasks returns them for the scheduler. Those that split leaves when they plan come last, and so plan first.
func (s *Search) Tasks() []task.Task {
	all := []task.Task{s.sweeping, s.training, s.scouting, s.testifying, s.bounding}
	for _, counter := range s.counters {
		all = append(all, counter)
	}
	return append(all, s.growth, s.depthFirst)
}

// BeginRound reshapes the diagram, and settles what the round's samples will be.
// No choice made here can bias the estimate, since each is made before the round that it governs.
func (s *Search) BeginRound(situation policy.Situation) {
	s.reshape(situation)
	if s.root.isFinished() {
		return
	}
	s.belief = s.believe()
	s.bounding.chooseSamples(situation)
	s.sweeping.fixSweep()
}

// EndRound passes upwards the counts that the round has finished.
func (s *Search) EndRound() {
	s.rounds++
	s.fold()
}

// Ticks returns the work of the search's whole life.
func (s *Search) Ticks() float64 {
	ticks := s.searchTicks() + s.samplingTicks() + s.bounding.Spent()
	for _, counter := range s.counters {
		ticks += counter.Spent()
	}
	return ticks
}

// searchTicks returns the work that has gone into the leaves' stacks.
func (s *Search) searchTicks() float64 { return s.depthFirst.Spent() + s.growth.Spent() }

func (s *Search) samplingTicks() float64 {
	return s.sweeping.Spent() + s.training.Spent() + s.scouting.Spent() + s.testifying.Spent()
}

// HasSampled reports whether anything has been drawn.
func (s *Search) HasSampled() bool { return s.sweeping.Spent()+s.bounding.drawTicks > 0 }

// HasHadHeadStart reports whether depth-first search has taken as long as setting up the other tasks would.
// Most formulas are counted by then.
func (s *Search) HasHadHeadStart() bool {
	if !s.countsExactly() && s.model != nil {
		return true
	}
	// What is kept for a variable costs as much as that for several literals.
	const literalsPerVariable = 3
	budgets, literals := s.setup.Budgets, s.size+literalsPerVariable*s.setup.Problem.Variables
	// In a run that seeks an ε, bounded draws may leave that search next to no work.
	waited := s.searchTicks() + s.bounding.Spent()/boundedHeadStarts
	return waited >= float64(budgets.HeadStart+budgets.SetupTicks*int64(literals))
}

// trialSource returns randomness for this round that no sample shares.
func (s *Search) trialSource(name uint64) sample.Source {
	return sample.NewSource(^s.setup.Seed, scramble.Word(name)+uint64(s.rounds))
}
