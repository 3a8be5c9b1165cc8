package engine

import (
	"context"
	"math"
	"slices"

	"pkc/compile/internal/paper"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/search"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
	"pkc/format/pdd"
)

// progressVersion changes whenever the layout of a method's progress does, or
// anything that it leans on: component keys, the recipes, a valuation's terms.
// Of an older version only the core is read, and the paper's graph. That costs
// time, and no sample or bound.
const progressVersion = 4

// saveProgress keeps of a finished count only the order that found it, in which
// its diagram can be spelled out later.
func (e *engine) saveProgress() []byte {
	if e.isDone() && !lacksModels(e.file) {
		return nil
	}
	w, c := &wire.Writer{}, e.core
	w.Len(progressVersion)
	w.Int(e.effort.ticks)
	w.Bool(e.effort.isSimplified)
	wire.WriteList(w, c.tree.Depth)
	wire.WriteList(w, c.inputs)
	wire.WriteList(w, c.stages)
	w.Len(c.tree.Width)
	w.Bool(c.model != nil)
	for _, value := range c.model {
		w.Bool(value)
	}
	if e.isDone() {
		w.Bool(false)
	} else {
		e.method.save(w)
	}
	return w.Bytes
}

// lacksModels reports whether a formula's diagram has counts without the models behind them.
func lacksModels(file *pdd.File) bool {
	if file.Network != nil || file.Diagram == nil {
		return false
	}
	hasUnknown, hasOpaque := file.Diagram.Gaps()
	return hasUnknown || hasOpaque
}

// restore builds the core of a file that has a reduction, unless ctx ends first.
// It returns false if the progress is missing or damaged.
func (e *engine) restore(ctx context.Context) bool {
	r := &wire.Reader{Bytes: e.file.Progress}
	version := r.Index(1, progressVersion)
	if r.Err != nil || e.file.Diagram == nil {
		return false
	}
	p := problem.Prepare(ctx, e.file.Reduction.Core)
	if p == nil {
		return true
	}
	if !e.restoreCore(r, p) {
		return false
	}
	switch isSearch := version > 1 && r.Bool() && version == progressVersion; {
	case isSearch:
		e.core.tree.Cost = r.Float()
		s := search.Restore(e.searchSetup(), r)
		if e.interrupt.Load() {
			return true
		}
		if s != nil && (!e.file.Exact || s.IsTracing()) {
			e.method = e.newAuto(s)
		}
	case e.file.Settings.Method == pdd.MethodPaper && !e.file.Exact:
		return e.restorePartialKC(r)
	}
	if e.method == nil {
		CloseOpenSamples(e.file)
		e.method = e.newMethod()
	}
	return true
}

func (e *engine) restoreCore(r *wire.Reader, p *problem.Problem) bool {
	e.effort = effort{r.Int(0, math.MaxInt64/16), r.Bool()}
	c := &core{problem: p, factor: e.file.Reduction.Factor(e.file.Formula)}
	c.tree.Depth, c.inputs, c.stages = wire.ReadList[int32](r, 0, math.MaxInt32), wire.ReadList[cnf.Var](r, 1, p.Variables), wire.ReadList[int32](r, 0, math.MaxInt32)
	c.tree.Width = r.Index(0, math.MaxInt32)
	if c.tree.Cost = float64(c.tree.Width + 1); r.Bool() {
		c.model = make([]bool, p.Variables+1)
		for v := range c.model {
			c.model[v] = r.Bool()
		}
	}
	e.core = c
	p.SetInputs(c.inputs)
	return r.Require(len(c.tree.Depth) == p.Variables+1 && (len(c.stages) == 0 || len(c.stages) == p.Variables+1) && (c.model == nil || p.IsModel(c.model)))
}

func (e *engine) restorePartialKC(r *wire.Reader) bool {
	m := e.newPartialKC()
	m.setup.Graph, m.openLimit = paper.RestoreGraph(e.file.Diagram), uint64(r.Int(0, math.MaxInt64))
	if plannedBytes := r.Int(0, math.MaxInt64); plannedBytes > e.memory.graph || e.stream.Open == 0 {
		m.openLimit = 0
	}
	e.method = m
	return m.setup.Graph != nil && r.Err == nil
}

// MergeSearches adds to a file's search what another file's has counted, if the
// two are of one core, and brings the file's diagram and bounds up to date.
func MergeSearches(file, other *pdd.File) {
	if file.Exact || file.Progress == nil || other.Progress == nil || !haveOneCore(file.Reduction, other.Reduction) {
		return
	}
	p := problem.New(file.Reduction.Core)
	// open reads a file's progress up to its search.
	open := func(f *pdd.File) (e *engine, r *wire.Reader) {
		e, r = newEngine(f, Config{Jobs: 1}), &wire.Reader{Bytes: f.Progress}
		if r.Require(r.Index(1, progressVersion) == progressVersion) && e.restoreCore(r, p) && r.Require(r.Bool()) {
			e.core.tree.Cost = r.Float()
		}
		return e, r
	}
	e, ours := open(file)
	_, theirs := open(other)
	if ours.Err != nil || theirs.Err != nil {
		return
	}
	e.memory.search.Nodes = math.MaxInt32
	s := search.Merge(e.searchSetup(), ours, theirs)
	if s == nil {
		return
	}
	a := &auto{e, s}
	e.method = a
	a.noteFindings()
	a.tighten()
	file.Diagram, file.Progress = s.Diagram(), e.saveProgress()
}

func haveOneCore(a, b *pdd.Reduction) bool {
	return a != nil && b != nil && a.Core.Type == b.Core.Type && slices.Equal(a.Origin, b.Origin) &&
		slices.Equal(a.Core.Literals, b.Core.Literals) && slices.Equal(a.Core.Shown, b.Core.Shown) && slices.Equal(a.Aliases, b.Aliases)
}
