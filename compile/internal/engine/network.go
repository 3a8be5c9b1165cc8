package engine

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"pkc/compile/internal/leaf"
	"pkc/format/pdd"
	"pkc/query/factor"
)

// startNetwork counts a network from its own tables, if the end of that is near
// enough. If not, it gives the file the network's encoding.
// It reports whether there is anything left for a method to do.
func (e *engine) startNetwork(ctx context.Context) (goesOn bool, err error) {
	f := e.file
	if f.Network == nil || f.Formula.Variables > 0 {
		return true, nil
	}
	literals := f.Network.EncodedLiterals()
	shared, worker := formulaBytes(literals, literals/8, literals/8)
	needed := shared + int64(e.config.Jobs+1)*worker
	room := leaf.Room{Bytes: e.config.Memory / 4, Threads: e.config.Jobs, IsAlone: true, Interrupt: &e.interrupt}
	graph := factor.FromNetwork(f.Network, nil)
	elimination := leaf.NewGraphElimination(graph, f.Upper, room)
	if saved, isOurs := bytes.CutPrefix(f.Progress, []byte{progressVersion}); isOurs {
		elimination.Restore(saved)
	}
	save := func() { f.Progress = append([]byte{progressVersion}, elimination.Save()...) }

	limit := e.newEliminationLimit(ctx, graph, literals, needed <= e.config.Memory)
	eliminates := f.Settings.Method != pdd.MethodPaper && (f.Settings.ExactVars == nil || *f.Settings.ExactVars > 0)
	for round := 0; !e.interrupt.Load() && !hasEnough(f) && !elimination.IsFinished(); round++ {
		// The first round finds an order, which queries need whatever counts the network.
		if round > 0 && (!eliminates || !limit.allows(elimination)) {
			break
		}
		e.await("counting", func() { e.advance(elimination, limit) })
		if e.takeOver(elimination); e.isCheckpointDue() {
			save()
			if err := e.checkpoint(); err != nil {
				return false, err
			}
		}
	}
	switch f.Progress = nil; {
	case hasEnough(f):
	case e.interrupt.Load():
		save()
	case needed > e.config.Memory:
		return false, fmt.Errorf("%w: this network is too wide to eliminate, and a search needs about %s", ErrMemory, humanize.IBytes(uint64(needed)))
	default:
		f.Formula = f.Network.Encode()
		return true, nil
	}
	return false, nil
}

// eliminationLimit says for how long a network is eliminated on its own, with no estimate to show.
type eliminationLimit struct {
	mostTicks float64
	// deadline is zero if there is none, or if the run must not depend on the clock.
	deadline time.Time
	// The passes' rounds have taken so long for so many ticks, after a start with the usual speed.
	elapsed time.Duration
	ticks   float64
}

func (e *engine) newEliminationLimit(ctx context.Context, graph *factor.Pruned, literals int64, canSearch bool) *eliminationLimit {
	if !canSearch {
		return &eliminationLimit{mostTicks: math.Inf(1)}
	}
	// A search simplifies twice and has a head start after each, and all of that is on one thread.
	const ticksPerLiteral, withZeros = 1000, 8
	l := &eliminationLimit{ticks: 1e7 * float64(e.config.Jobs), elapsed: 1e7 * tickDuration}
	l.mostTicks = float64(2*e.config.Budgets.ThoroughEffort+ticksPerLiteral*literals) * float64(e.config.Jobs)
	if deadline, found := ctx.Deadline(); found && e.config.Samples == 0 {
		// Without zeros a search counts no faster, and has only its estimate to offer.
		if l.deadline, l.mostTicks = deadline, withZeros*l.mostTicks; !graph.HasZeros() {
			l.mostTicks = math.Inf(1)
		}
	}
	return l
}

func (l *eliminationLimit) allows(elimination *leaf.Elimination) bool {
	// A search for a plan may yet fail, and so makes the end seem this much further off than its own.
	const planningHorizon, margin = 16, 1.25
	left := elimination.TicksLeft(leaf.Outlook{})
	if elimination.IsPlanning() {
		left /= planningHorizon
	}
	return left <= l.mostTicks && (l.deadline.IsZero() || margin*left/l.ticks*l.elapsed.Seconds() <= time.Until(l.deadline).Seconds())
}

// advance does a round of an elimination, and measures the speed of its passes.
func (e *engine) advance(elimination *leaf.Elimination, limit *eliminationLimit) {
	var group sync.WaitGroup
	var ticks atomic.Int64
	started, isPass := time.Now(), !elimination.IsPlanning()
	for _, part := range elimination.Parts() {
		group.Go(func() { ticks.Add(part(e.config.Budgets.Search.LongestRound / 4)) })
	}
	if group.Wait(); isPass {
		limit.elapsed, limit.ticks = limit.elapsed+time.Since(started), limit.ticks+float64(ticks.Load())
	}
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
