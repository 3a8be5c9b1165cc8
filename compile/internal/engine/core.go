package engine

import (
	"context"
	"time"

	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/search"
	"pkc/compile/internal/simplify"
	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// core is the simplified formula, and what is known of its shape.
type core struct {
	problem *problem.Problem
	factor  number.Count
	tree    order.Tree
	// inputs and stages are as in [simplify.Result], and model is nil until one is found.
	inputs []cnf.Var
	stages []int32
	model  []bool
	lifter *lifter // nil until a model is kept
}

// effort is what has gone into the core. Simplification and ordering are redone
// with ever more, so that easy formulas pay little and long runs lose nothing.
type effort struct {
	ticks int64
	// isSimplified says that more would only help the order.
	isSimplified bool
}

const (
	effortGrowth = 8
	// Beyond the thorough effort, the next waits for this many times the last in other work.
	effortPatience = 25
	// tickDuration is a rough guess, used only to keep efforts within a deadline.
	tickDuration = 4 * time.Nanosecond
)

// prepare restores the core that the file describes, or makes its first.
func (e *engine) prepare(ctx context.Context) {
	isPaper, thorough := e.file.Settings.Method == pdd.MethodPaper, e.config.Budgets.ThoroughEffort
	switch {
	case e.file.Reduction == nil && !isPaper:
		e.improveCore(ctx, e.config.Budgets.QuickEffort)
	case e.file.Reduction == nil:
		e.effort = effort{thorough, true}
		e.adopt(ctx, simplify.Result{Reduction: simplify.Renumber(e.file.Formula), Status: pdd.StatusUnknown})
	case !e.restore(ctx):
		e.core, e.method, e.effort = nil, nil, effort{thorough, isPaper}
		e.adopt(ctx, simplify.Result{Reduction: e.file.Reduction, Status: e.file.Status})
	}
}

// nextEffort returns the ticks with which to improve the core now, or 0.
func (e *engine) nextEffort(ctx context.Context) (ticks int64) {
	switch thorough := e.config.Budgets.ThoroughEffort; {
	case e.file.Exact || !e.method.hasStarted():
	case e.effort.ticks < thorough:
		ticks = thorough
	case len(e.file.Streams) > 1:
		// Shards must stay on one core for their counts to be merged.
	case e.method.ticks() > effortPatience*float64(e.effort.ticks):
		ticks = effortGrowth * e.effort.ticks
	}
	// A run with a sample budget must not depend on the clock.
	if deadline, found := ctx.Deadline(); found && e.config.Samples == 0 && time.Until(deadline) < 3*time.Duration(ticks)*tickDuration {
		return 0
	}
	return ticks
}

// improveCore simplifies and orders the formula afresh. A new core costs the
// search its diagram and what it has learnt, so once it has done much work the
// core has to be clearly smaller. The samples and the model are kept either way.
func (e *engine) improveCore(ctx context.Context, ticks int64) {
	isYoung := e.core == nil || e.method.ticks() < 2*float64(e.config.Budgets.ThoroughEffort)
	var result simplify.Result
	if !e.effort.isSimplified {
		result = simplify.Reduce(ctx, e.file.Formula, simplify.Options{
			KeepModels: e.file.Settings.KeepModels, Keep: e.file.Settings.Keep.Variables(), Ticks: ticks, SpareClauses: e.memory.spareClauses,
			ConflictSlice: e.config.Budgets.SimplifyConflicts, Known: e.knownLiterals(),
		})
	}
	if ctx.Err() != nil {
		return
	}
	e.effort = effort{ticks, e.effort.isSimplified || result.Finished}
	if result.Reduction != nil && (isYoung || 10*result.Reduction.Core.Variables <= 9*e.core.problem.Variables) {
		e.adopt(ctx, result)
		return
	}
	// An order must halve the decomposition's cost to be worth a new start.
	tree := e.decompose(ctx, e.core.problem)
	if ctx.Err() != nil || tree.Cost > e.core.tree.Cost-1 && !(isYoung && tree.Cost < e.core.tree.Cost) {
		return
	}
	if e.core.tree = tree; isYoung {
		e.method.tighten()
		e.method = e.newMethod()
	} else {
		e.method.reorder(tree)
	}
}

// knownLiterals returns the core's model in terms of the formula.
func (e *engine) knownLiterals() (literals []cnf.Lit) {
	if e.core == nil || e.core.model == nil {
		return nil
	}
	// Simplification may have changed which values of hidden variables are models, so those come last.
	for _, isShown := range []bool{true, false} {
		for i, v := range e.file.Reduction.Origin {
			if e.core.problem.Shown[i+1] != isShown {
				continue
			}
			if literals = append(literals, cnf.Lit(v)); !e.core.model[i+1] {
				literals[len(literals)-1] *= -1
			}
		}
	}
	return literals
}

func (e *engine) decompose(ctx context.Context, p *problem.Problem) order.Tree {
	return order.Decompose(ctx, p.Variables, p.ShownEdges(), e.effort.ticks/3)
}

// adopt replaces the core, unless ctx ends first.
func (e *engine) adopt(ctx context.Context, result simplify.Result) {
	p := problem.Prepare(ctx, result.Reduction.Core)
	if p == nil {
		return
	}
	p.SetInputs(result.Inputs)
	tree := e.decompose(ctx, p)
	if ctx.Err() != nil {
		return
	}
	if e.method != nil {
		e.method.tighten()
	}
	CloseOpenSamples(e.file)
	e.file.Reduction, e.file.Diagram = result.Reduction, nil
	if result.Status != pdd.StatusUnknown {
		e.file.Status = result.Status
	}
	e.core = &core{problem: p, factor: result.Reduction.Factor(e.file.Formula), tree: tree, inputs: result.Inputs, stages: result.Stages, model: result.Model}
	e.method = e.newMethod()
}

// newMethod returns one that has done no work.
func (e *engine) newMethod() method {
	if e.file.Settings.Method == pdd.MethodPaper && !e.file.Exact {
		return e.newPartialKC()
	}
	return e.newAuto(search.New(e.searchSetup(), e.core.model))
}
