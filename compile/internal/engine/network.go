package engine

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"pkc/compile/internal/leaf"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query/factor"
)

// startNetwork counts a network from its own tables, if that is quicker than
// starting a search would be. If not, it gives the file the network's encoding.
// It reports whether there is anything left for a method to do.
func (e *engine) startNetwork(ctx context.Context) (goesOn bool, err error) {
	f := e.file
	if f.Network == nil || f.Formula.Variables > 0 {
		return true, nil
	}
	literals := f.Network.EncodedLiterals()
	shared, worker := formulaBytes(literals, literals/8, literals/8)
	needed := shared + int64(e.config.Jobs+1)*worker
	room := leaf.Room{Bytes: e.config.Memory / 4, Threads: e.config.Jobs, Interrupt: &e.interrupt}
	elimination := leaf.NewGraphElimination(factor.FromNetwork(f.Network, nil), f.Upper, room)
	elimination.Restore(f.Progress)

	// A search simplifies twice and has a head start after each, and all of that is on one thread.
	const ticksPerLiteral = 1000
	budget := float64(2*e.config.Budgets.ThoroughEffort + ticksPerLiteral*literals)
	// A pass has no estimate to show until it ends.
	if deadline, found := ctx.Deadline(); found && e.config.Samples == 0 {
		budget = min(budget, float64(time.Until(deadline)/tickDuration/2))
	}
	if needed > e.config.Memory {
		budget = float64(1 << 50)
	}
	eliminates := f.Settings.Method != pdd.MethodPaper && (f.Settings.ExactVars == nil || *f.Settings.ExactVars > 0)
	for round := 0; !e.interrupt.Load() && !hasEnough(f) && !elimination.IsFinished(); round++ {
		reach := budget * float64(e.config.Jobs)
		if elimination.IsPlanning() {
			reach = planningHorizon * budget
		}
		// The first round finds an order, which queries need whatever counts the network.
		if round > 0 && (!eliminates || elimination.TicksLeft(number.Approx{}) > reach) {
			break
		}
		e.await("counting", func() { e.advance(elimination) })
		if e.takeOver(elimination); e.isCheckpointDue() {
			f.Progress = elimination.Save()
			if err := e.checkpoint(); err != nil {
				return false, err
			}
		}
	}
	switch f.Progress = nil; {
	case hasEnough(f):
	case e.interrupt.Load():
		f.Progress = elimination.Save()
	case needed > e.config.Memory:
		return false, fmt.Errorf("%w: this network is too wide to eliminate, and a search needs about %s", ErrMemory, humanize.IBytes(uint64(needed)))
	default:
		f.Formula = f.Network.Encode()
		return true, nil
	}
	return false, nil
}

// planningHorizon is how far off the end may seem, in budgets, for the search for a plan to go on.
const planningHorizon = 32

// advance does a round of an elimination.
func (e *engine) advance(elimination *leaf.Elimination) {
	var group sync.WaitGroup
	for _, part := range elimination.Parts() {
		group.Go(func() { part(e.config.Budgets.Search.LongestRound / 4) })
	}
	group.Wait()
}

// takeOver records what an elimination of the whole network has found.
func (e *engine) takeOver(elimination *leaf.Elimination) {
	f := e.file
	if order := elimination.Order(); order != nil {
		f.Order = order
	}
	bounds := leaf.Bounds{Lower: f.Lower, Upper: f.Upper}.Meet(elimination.Bounds())
	switch f.Lower, f.Upper = bounds.Lower, bounds.Upper; {
	case f.Upper.IsZero():
		f.Exact, f.Status = true, pdd.StatusUnsatisfiable
	case !f.Lower.IsZero():
		f.Status = pdd.StatusSatisfiable
	}
}
