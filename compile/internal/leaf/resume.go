package leaf

import (
	"math"

	"pkc/compile/internal/wire"
	"pkc/query/factor"
)

// Save implements [Resumable]. It keeps the plan and the finished slices.
func (e *Elimination) Save() []byte {
	if e.settle(); e.saved != nil || e.plan == nil {
		return e.saved
	}
	var w wire.Writer
	w.Int(min(e.planned, mostEffort))
	w.Len(int(e.precision))
	pairs, sliced := e.plan.Shape()
	wire.WriteList(&w, pairs)
	wire.WriteList(&w, sliced)
	var spans []span
	var total factor.Sum
	if e.pass != nil {
		spans, total = e.pass.spans(), e.pass.total
	}
	w.Count(total.Value)
	w.Int(total.Roundings)
	w.Bool(total.IsClamped)
	for _, left := range spans {
		w.Int(left.next)
		w.Int(left.end)
	}
	return w.Bytes
}

// Restore implements [Resumable].
func (e *Elimination) Restore(saved []byte) {
	if len(saved) > 0 {
		e.saved = saved
	}
}

// resume reads the saved state, and reports whether there was a sound one. A plan that no longer fits the room starts again.
func (e *Elimination) resume(meter *factor.Meter) bool {
	r := &wire.Reader{Bytes: e.saved}
	if e.saved = nil; r.Bytes == nil {
		return false
	}
	planned, precision := r.Int(1, mostEffort), factor.Precision(r.Index(0, int(factor.Wide)))
	pairs, sliced := wire.ReadList[int32](r, 0, math.MaxInt32), wire.ReadList[int32](r, 0, math.MaxInt32)
	total := factor.Sum{Value: r.Count(), Roundings: r.Int(0, 1<<48), IsClamped: r.Bool()}
	plan := factor.RestorePlan(e.graph, pairs, sliced)
	var spans []span
	for r.Require(plan != nil) && len(r.Bytes) > 0 {
		next := r.Int(0, int64(plan.Slices())-1)
		spans = append(spans, span{next, r.Int(next+1, int64(plan.Slices()))})
	}
	if r.Err != nil {
		return false
	}
	e.planned, e.effort, e.precision, e.tree = planned, planned, precision, factor.RestoreTree(e.graph, pairs)
	if plan.Entries() > e.entries() {
		e.consider(e.tree, meter)
		return true
	}
	if e.plan = plan; spans != nil {
		e.pass = newSharedPass(plan, precision, spans, e.room)
		e.pass.total = total
	}
	return true
}
