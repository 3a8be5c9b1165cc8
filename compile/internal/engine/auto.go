package engine

import (
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/recovery"
	"pkc/compile/internal/search"
	"pkc/compile/internal/wire"
	"pkc/format/pdd"
	"pkc/query"
)

// auto is the method that drives a [search.Search]. Under either method it also
// spells out the diagram of a count that is already exact, where queries need that.
type auto struct {
	engine *engine
	search *search.Search
}

func (e *engine) searchSetup() search.Setup {
	c, settings := e.core, e.file.Settings
	// To the search, the models are those of the core.
	if settings.KeepModels = settings.KeepsDiagram(); e.file.Exact {
		settings.ExactVars = nil
	}
	return search.Setup{
		Problem: c.problem, Tree: c.tree, Inputs: c.inputs, Stages: c.stages, Settings: settings, Seed: e.stream.Seed,
		Jobs: e.config.Jobs, Memory: e.memory.search, Budgets: e.config.Budgets.Search, Interrupt: &e.interrupt,
		Counters: e.leafCounters, Epsilon: e.config.Goal.Epsilon, Stream: e.coreStream,
	}
}

// leafCounters lists the ways to count a leaf besides depth-first search.
// They leave no subdiagram, so they are of no use where queries need that.
func (e *engine) leafCounters(p *problem.Problem, model []bool) (counters []leaf.Counter) {
	if e.file.Settings.KeepsDiagram() && e.file.Network == nil {
		return nil
	}
	// A sum of 0 would not tell whether there are models of weight 0.
	if !p.HasHidden && recovery.Bytes(p) <= min(e.memory.elimination, 2*e.memory.search.Tables) && (e.core.model != nil || !p.HasZeroWeight()) {
		bytes := float64(e.memory.elimination) * float64(p.Variables+1) / float64(e.core.problem.Variables+1)
		counters = append(counters, leaf.NewElimination(p, leaf.Room{Bytes: int64(bytes), Threads: e.config.Jobs, Interrupt: &e.interrupt}))
	}
	// With weights the estimate says little of the number of models, so they are listed only where search is slow.
	if !p.Weighted || p.HasHidden {
		counters = append(counters, leaf.NewEnumeration(p, model, &e.interrupt))
	}
	return counters
}

// coreStream sums up all samples, as if they were of the core.
func (e *engine) coreStream() (stream search.Stream) {
	for i := range e.file.Streams {
		stream.Samples += e.file.Streams[i].Samples
	}
	stream.Mean, stream.RelativeError = query.PathMean(e.file.Streams)
	stream.Mean = stream.Mean.Div(e.core.factor.Approx())
	return stream
}

func (e *engine) newAuto(s *search.Search) *auto {
	if len(e.file.Streams) > 1 {
		s.Shard(e.stream.Samples == 0 && e.secondsBefore == 0)
	}
	a := &auto{e, s}
	a.noteFindings()
	return a
}

func (a *auto) round(remaining uint64) {
	e, phase := a.engine, "counting"
	if e.file.Exact {
		remaining = 0
	} else if a.search.HasSampled() {
		phase = "sampling"
	}
	var drawn *samples
	var bounded *boundedDraws
	e.await(phase, func() {
		round := a.search.Plan(remaining)
		drawn, bounded = e.newSamples(round.Sweeps(), Share), e.newBoundedDraws(round.Draws)
		round.Run(drawn, bounded, e.config.Samples > 0)
	})
	drawn.commit(false)
	bounded.commit()
	if a.noteFindings(); a.search.LacksMergedSubdiagrams() {
		a.search = search.New(e.searchSetup(), e.core.model)
	}
	// A stack's lower bound can dip, so the best one must not depend on when the clock has the engine look.
	a.tighten()
}

func (a *auto) noteFindings() {
	e := a.engine
	if e.core.model = a.search.Model(); e.core.model != nil {
		e.file.Status = pdd.StatusSatisfiable
	}
	if count, isKnown := a.search.Count(); isKnown {
		// Elimination finds a count with no model.
		if !count.IsZero() {
			e.file.Status = pdd.StatusSatisfiable
		} else if e.file.Status == pdd.StatusUnknown {
			e.file.Status = pdd.StatusUnsatisfiable
		}
		e.settle(count)
	}
}

func (a *auto) isDone() bool {
	_, isKnown := a.search.Count()
	return isKnown
}

func (a *auto) ticks() float64 { return a.search.Ticks() }

func (a *auto) hasStarted() bool { return a.search.HasHadFirstGo() }

func (a *auto) canBound() bool { return a.search.CanBound() }

func (a *auto) reorder(tree order.Tree) { a.search.Reorder(tree) }

func (a *auto) tighten() { a.engine.tighten(a.search.Bounds()) }

func (a *auto) sync() {
	e := a.engine
	a.tighten()
	if !e.file.Exact || a.isDone() || e.file.Diagram == nil {
		e.file.Diagram = a.search.Diagram()
	}
	if !e.file.Exact {
		e.file.Audit = a.search.Audit()
	}
}

func (a *auto) save(w *wire.Writer) {
	w.Bool(true)
	w.Float(a.engine.core.tree.Cost)
	a.search.Save(w)
}
