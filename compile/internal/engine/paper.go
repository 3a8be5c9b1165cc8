package engine

import (
	"sync"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/order"
	"pkc/compile/internal/paper"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/compile/internal/work"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

// partialKC is the paper's PartialKC: it calls MicroKC again and again, on all threads.
type partialKC struct {
	engine    *engine
	setup     paper.Setup
	solver    *sat.Solver // while there is no model
	meters    []*work.Meter
	compilers []*paper.Compiler
	calls     float64 // in this process

	// The graph's state: whether it has learnt more since it was last evaluated, and at how many ticks that was.
	hasGrown    bool
	evaluatedAt float64
	// openLimit is the number of samples at which the frequencies are summed up and start again.
	openLimit uint64
}

func (e *engine) newPartialKC() *partialKC {
	c, settings := e.core, e.file.Settings
	m := &partialKC{engine: e, hasGrown: true, setup: paper.Setup{
		Problem: c.problem, Index: component.NewIndex(c.problem), Heuristic: exact.NewHeuristic(c.problem, c.tree.Depth, c.tree.Width),
		Depth: c.tree.Depth, TrivialVariables: paper.TrivialVariables, NoCache: settings.NoCache, KeepModels: settings.KeepsDiagram(),
	}}
	if m.resetGraph(); settings.ExactVars != nil {
		m.setup.TrivialVariables = *settings.ExactVars
	}
	for range e.config.Jobs {
		m.meters = append(m.meters, &work.Meter{Interrupt: &e.interrupt})
	}
	return m
}

func (m *partialKC) resetGraph() {
	p := m.setup.Problem
	m.setup.Graph = paper.NewGraph(p.Assignments(p.AllVariables(), 0))
}

func (m *partialKC) round(remaining uint64) {
	e := m.engine
	if e.core.model == nil {
		m.findModel()
		return
	}
	for m.setup.Model = e.core.model; len(m.compilers) < len(m.meters); {
		m.compilers = append(m.compilers, paper.NewCompiler(&m.setup, m.meters[len(m.compilers)], e.memory.search.WalkCache))
	}
	// Rounds grow with the work, so that threads seldom wait and checkpoints still come.
	const growth, longestRound, mostCalls = 8, 300_000_000, 1 << 15
	jobs := float64(len(m.compilers))
	calls := min(remaining, uint64(max(jobs, min(m.calls/growth, jobs*longestRound*m.calls/(m.ticks()+1), mostCalls))))
	if !m.setup.NoCache {
		calls = min(calls, m.openRoom())
	}
	drawn, traces := e.newSamples(int(calls), func(uint64) float64 { return 1 }), make([]*paper.Trace, calls)
	e.await("sampling", func() { m.call(drawn, traces) })
	for _, trace := range traces[:drawn.commit(!m.setup.NoCache)] {
		if (!m.setup.NoCache || m.setup.Graph.Len() == 1) && m.setup.Graph.Apply(trace) {
			m.hasGrown = true
		}
		m.calls++
	}
	// This keeps looking whether the graph is full to a small part of the work.
	const ticksPerVertex = 2000
	isLast := calls == remaining || e.interrupt.Load()
	if m.hasGrown && (isLast || m.ticks()-m.evaluatedAt > ticksPerVertex*float64(m.setup.Graph.Len())) {
		m.hasGrown, m.evaluatedAt = false, m.ticks()
		// Checkpoints do not end the run, as they come by the clock and must not change what happens next.
		if count, isFull := m.copyGraph(); isFull {
			e.settle(count)
		}
	}
}

func (m *partialKC) call(drawn *samples, traces []*paper.Trace) {
	var group sync.WaitGroup
	for thread, compiler := range m.compilers {
		group.Go(func() {
			for i := thread; i < len(traces); i += len(m.compilers) {
				source := drawn.Source(i)
				outcome := compiler.MicroKC(source)
				if m.engine.interrupt.Load() {
					return
				}
				traces[i] = outcome.Trace
				drawn.Finish(i, outcome.Weight, outcome.Model, source)
			}
		})
	}
	group.Wait()
}

func (m *partialKC) findModel() {
	const conflicts = 10_000
	e, result := m.engine, sat.Undecided
	if m.solver == nil {
		m.solver = m.setup.Problem.NewSolver(&work.Meter{Interrupt: &e.interrupt})
	}
	switch e.await("counting", func() { result = m.solver.Solve(nil, conflicts) }); result {
	case sat.Satisfiable:
		e.core.model, e.file.Status, m.solver = m.solver.ModelValues(), pdd.StatusSatisfiable, nil
	case sat.Unsatisfiable:
		e.file.Status, e.file.Diagram = pdd.StatusUnsatisfiable, new(diagram.Diagram)
		e.file.Diagram.Root = e.file.Diagram.AddKnown(number.Count{})
		e.settle(number.Count{})
	}
}

// copyGraph puts the graph into the file, with the bounds that it proves.
func (m *partialKC) copyGraph() (count number.Count, isFull bool) {
	file := m.engine.file
	file.Diagram = m.setup.Graph.Diagram()
	lower, upper, isFull := query.Bounds(file.Diagram, file.Reduction.Core)
	m.engine.tighten(lower, upper)
	return lower, isFull
}

// openRoom returns how many more samples the frequencies take. That is fixed when
// they start, by the most that a sample can add to the graph: stopping when the
// graph is full would depend on their own results.
func (m *partialKC) openRoom() uint64 {
	e := m.engine
	if e.stream.Open >= m.openLimit {
		if e.stream.Open > 0 {
			m.copyGraph()
			CloseOpenSamples(e.file)
		}
		if m.setup.Graph.ForgetFrequencies(); m.setup.Graph.Bytes() > e.memory.graph/2 {
			m.resetGraph()
		}
		m.openLimit = uint64(max(1, (e.memory.graph-m.setup.Graph.Bytes())/int64(paper.VertexBytes*(m.setup.Problem.Variables+1))))
	}
	return m.openLimit - e.stream.Open
}

func (m *partialKC) isDone() bool { return m.engine.file.Exact }

func (m *partialKC) ticks() (ticks float64) {
	for _, meter := range m.meters {
		ticks += float64(meter.Ticks)
	}
	return ticks
}

// The paper's formula and order are fixed from the start.
func (m *partialKC) canBound() bool { return false }

func (m *partialKC) hasStarted() bool   { return false }
func (m *partialKC) reorder(order.Tree) {}

// tighten leaves the bounds to sync, as they take a pass over the whole graph.
func (m *partialKC) tighten() {}

func (m *partialKC) sync() {
	if m.engine.file.Status != pdd.StatusUnsatisfiable {
		m.copyGraph()
	}
}

func (m *partialKC) save(w *wire.Writer) {
	w.Bool(false)
	w.Int(int64(m.openLimit))
	w.Int(m.engine.memory.graph)
}

// CloseOpenSamples moves the paper's estimate from the diagram's frequencies into the last stream's sums.
func CloseOpenSamples(file *pdd.File) {
	stream := &file.Streams[len(file.Streams)-1]
	if stream.Open == 0 {
		return
	}
	estimate := query.DiagramEstimate(file.Diagram, file.Reduction.Core).Mul(file.Reduction.Factor(file.Formula).Approx())
	stream.Closed, stream.Open = stream.Closed.Add(estimate.Scale(float64(stream.Open))), 0
	for id := range diagram.ID(file.Diagram.Len()) {
		if file.Diagram.Kind(id) == diagram.KindDecision {
			file.Diagram.Decision(id).Frequency = [2]uint64{}
		}
	}
}
