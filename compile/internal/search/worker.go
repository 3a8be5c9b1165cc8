package search

import (
	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/compile/internal/work"
	"pkc/format/diagram"
)

// worker is one thread's own tools.
type worker struct {
	meter  *work.Meter
	thread sample.Thread
	// These are nil until the worker first counts.
	solver  *sat.Solver
	cache   *component.Cache
	counter *exact.Counter
	// news is the index in Search.news of what it cached itself, or -1.
	news int
}

func newWorker(index int, setup *Setup) *worker {
	meter := &work.Meter{Interrupt: setup.Interrupt}
	thread := sample.Thread{Index: index, Meter: meter, Cache: component.NewCache(setup.Memory.WalkCache), Conflicts: setup.Budgets.WalkConflicts}
	return &worker{meter: meter, thread: thread, news: -1}
}

// ticksPerImport is what a count must have cost, for each thread, to be worth passing to the others.
const ticksPerImport = 500

// equip gives a worker its counter. The first worker takes part in every count,
// so it has the largest cache, and the others start from the dearest entries of that.
func (s *Search) equip(w *worker) {
	if w.counter != nil {
		return
	}
	p, first, jobs := s.setup.Problem, s.workers[0], int64(s.setup.Jobs)
	if s.index == nil {
		s.index = component.NewIndex(p)
	}
	bytes := s.setup.Memory.Cache / min(jobs, 2)
	if w != first {
		bytes /= jobs - 1
	}
	w.solver, w.cache = p.NewSolver(w.meter), component.NewCache(bytes)
	w.counter = exact.New(p, w.solver, s.index.NewSplitter(w.solver), w.cache, s.heuristic, true)
	w.counter.ConflictSlice = s.setup.Budgets.CountConflicts
	if w != first {
		for clause := range first.solver.Learnts() {
			w.solver.AddLearnt(clause...)
		}
		var dearest wire.Writer
		first.cache.Save(&dearest, int(min(bytes/8, s.setup.Memory.SavedCache)))
		w.cache.Restore(&wire.Reader{Bytes: dearest.Bytes}, func(diagram.ID) bool { return true })
	}
}

// record gives some workers their recorders, while the trace has room.
func (s *Search) record(workers []*worker) (recorders []*exact.Recorder) {
	if s.isTracing {
		recorders = s.trace.Recorders(len(workers), s.setup.Memory.Trace)
	}
	for i, w := range workers {
		if w.counter.Recorder = nil; s.isTracing {
			w.counter.Recorder = recorders[i]
		}
	}
	return recorders
}

func (s *Search) collect(recorders []*exact.Recorder) {
	s.isTracing = s.trace.Collect(recorders) && s.isTracing
}

// readNews adds to the worker's cache what the others cached in the last round.
func (w *worker) readNews(news [][]component.Entry) {
	for source, entries := range news {
		if source != w.news {
			w.cache.Import(entries...)
			w.meter.Ticks += int64(30 * len(entries))
		}
	}
}

// count works on some leaves in turn, in slices, for as long as it is told to go on.
func (w *worker) count(leaves []*node, slice int64, goesOn func() bool) {
	for _, n := range leaves {
		if n.stack.Result() != nil {
			continue
		}
		if !goesOn() {
			return
		}
		for !w.counter.Advance(n.stack, slice) && goesOn() {
		}
		w.counter.Suspend()
	}
}
