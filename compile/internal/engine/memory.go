package engine

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"pkc/compile/internal/search"
	"pkc/format/pdd"
)

// ErrMemory reports a memory cap that cannot hold the formula.
var ErrMemory = errors.New("the memory cap is too small")

const mebibyte = 1 << 20

// memoryPlan shares out the cap, in bytes. Everything that grows during a run has a share here.
type memoryPlan struct {
	search search.Memory
	// graph is for the paper's method.
	graph     int64
	reservoir int64
	// elimination is for the tables of exact eliminations.
	elimination int64
	// spareClauses is how many binary clauses simplification may add.
	spareClauses int
}

const sharedPerLiteral, workerPerLiteral = 120, 24

// formulaBytes returns what a formula's own structures need, once and for each thread.
func formulaBytes(literals, usedVariables, variables int64) (shared, worker int64) {
	return 16*mebibyte + sharedPerLiteral*literals + 400*usedVariables + 16*variables, 3*mebibyte + workerPerLiteral*literals + 300*usedVariables
}

// planMemory sets aside what the formula's own structures need, and plans on
// half of the rest: the other half is for copies made while saving, and garbage.
func planMemory(file *pdd.File, config Config) (memoryPlan, error) {
	limit, jobs := config.Memory, config.Jobs
	literals := int64(len(file.Formula.Clausal().Literals))
	if file.Reduction != nil {
		literals = max(literals, int64(len(file.Reduction.Core.Literals)))
	}
	variables := min(int64(file.Formula.Variables+file.Formula.Links()), literals)
	shared, worker := formulaBytes(literals, variables, int64(file.Formula.Variables))
	needed := shared + int64(jobs+1)*worker
	if limit < needed {
		amount := humanize.IBytes(uint64(needed))
		if jobs > 1 {
			amount += fmt.Sprintf(" with %d jobs (%s with one)", jobs, humanize.IBytes(uint64(shared+2*worker)))
		}
		return memoryPlan{}, fmt.Errorf("%w: this formula needs about %s, and the cap is %s", ErrMemory, amount, humanize.IBytes(uint64(limit)))
	}
	binaryClause := 3 * (sharedPerLiteral + workerPerLiteral*int64(jobs+1))
	spare := (limit-needed)/2 + mebibyte

	// The fixed ceilings keep a save, and so the answer to a signal, within a few seconds.
	plan := memoryPlan{
		search: search.Memory{
			Cache:      min(spare/2, 6144*mebibyte),
			SavedCache: min(spare/16, 64*mebibyte),
			WalkCache:  min(spare/8/int64(jobs), 32*mebibyte),
			Trace:      mebibyte / 4,
			Nodes:      min(spare/16, 64*mebibyte),
			Tables:     min(spare/8, 256*mebibyte),
			Copies:     1 + float64(min(spare/4, 2048*mebibyte))/float64((2*sharedPerLiteral+2*workerPerLiteral*int64(jobs))*literals+mebibyte),
		},
		graph:        min(spare/3, 256*mebibyte),
		reservoir:    spare / 8,
		elimination:  spare / 4,
		spareClauses: int(min((limit-needed)/8/binaryClause, 500_000)),
	}
	if file.Settings.KeepsDiagram() {
		plan.search.Cache, plan.search.Trace = plan.search.Cache/2, min(spare/4, 768*mebibyte)
	}
	if bytes := config.Budgets.DiagramBytes; bytes > 0 {
		plan.graph, plan.search.Trace = bytes, bytes
	}
	return plan, nil
}
