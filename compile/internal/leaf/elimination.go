package leaf

import (
	"math"
	"sync/atomic"

	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/recovery"
	"pkc/format/number"
	"pkc/query/factor"
)

// Room is what an elimination may use.
type Room struct {
	Bytes   int64
	Threads int
	// IsAlone says that the threads have no other work, so that one part may keep them all busy.
	IsAlone   bool
	Interrupt *atomic.Bool
}

// Elimination counts a factor graph by variable elimination. It looks for a plan
// while that pays, makes a pass in floating point, and then a slower one that is exact.
type Elimination struct {
	room Room
	// recover is nil once there is a graph.
	recover func() *recovery.Network
	graph   *factor.Pruned
	// planned is the ticks that have gone into tree, and effort those for the next try.
	planned, effort int64
	// failures counts the latest tries that gained little.
	failures int
	tree     *factor.Tree
	// order is that of the tree ordered.
	order   []int32
	ordered *factor.Tree
	// plan is nil while there is none that fits.
	plan      *factor.Plan
	precision factor.Precision
	// pass is nil until the work on the plan begins.
	pass   *sharedPass
	bounds Bounds
	// isWhole says that the count is an integer, and isFinished that no pass is left.
	isWhole, isFinished bool
	// saved is the state of an earlier run, which can be read once there is a graph.
	saved []byte
}

const (
	// A plan is good enough once it takes no more than planningRatio times the search for it.
	planningRatio = 12
	// A longer search may take a plan's ticks down to this power, since it takes a share off the width.
	hopedPower = 0.75
	// patience makes a search that may yet fail look so many times as long as its next try. It doubles with each failure.
	patience   = 512
	mostEffort = 1 << 50
	// These are for each table. The second lets a first, greedy order come to its end.
	firstEffort, leastOrderTicks = 200, 1500
)

// NewElimination returns one for a problem without hidden variables. It does nothing until it is advanced.
func NewElimination(p *problem.Problem, room Room) *Elimination {
	return &Elimination{
		room: room, recover: func() *recovery.Network { return recovery.Of(p, room.Interrupt) },
		isWhole: !p.Weighted, effort: recovery.Ticks(p) + 1000, bounds: Bounds{Upper: p.Ceiling(p.AllVariables()).Shift(1)},
	}
}

// NewGraphElimination is NewElimination for a graph whose sum is below a ceiling.
func NewGraphElimination(g *factor.Pruned, ceiling number.Count, room Room) *Elimination {
	return &Elimination{room: room, graph: g, effort: firstEffort * int64(len(g.Tables)), bounds: Bounds{Upper: ceiling.Shift(1)}}
}

// Order returns the graph's variables in the best order so far, or nil.
func (e *Elimination) Order() []int32 {
	if e.tree != e.ordered {
		e.order, e.ordered = e.tree.Order(), e.tree
	}
	return e.order
}

// passTicks returns the work of the next pass by the best plan so far, which is infinite if there is none.
func (e *Elimination) passTicks() float64 {
	switch {
	case e.plan == nil:
		return math.Inf(1)
	case e.precision == factor.Wide:
		return factor.WideSlowdown * e.plan.Ticks()
	}
	return e.plan.Ticks()
}

// IsPlanning reports whether the next advance looks for a plan.
func (e *Elimination) IsPlanning() bool {
	return e.pass == nil && e.passTicks() > planningRatio*float64(e.planned)
}

// IsFinished reports whether the bounds are as close as they will get.
func (e *Elimination) IsFinished() bool {
	e.settle()
	return e.isFinished
}

// TicksLeft is that of the present pass, whose end is worth having even if it is not the last.
func (e *Elimination) TicksLeft(Outlook) float64 {
	switch e.settle(); {
	case e.isFinished || e.saved != nil:
		return 1
	case e.pass != nil:
		return max(e.pass.ticksLeft(e.passTicks()), 1)
	case !e.IsPlanning():
		return e.passTicks()
	case e.graph == nil:
		return patience / 8 * float64(e.effort) // the samplers want the network too
	case e.planned == 0:
		return 2 * patience * (firstEffort + leastOrderTicks) * float64(len(e.graph.Tables))
	}
	// Even the most hopeless graph gets a few more tries in a long run.
	const longShot = 16
	wait := math.Ldexp(patience*float64(e.effort), e.failures)
	if e.tree == nil {
		return longShot * wait
	}
	return min(e.passTicks(), max(math.Pow(e.tree.Ticks(), hopedPower), wait), longShot*wait)
}

// Advance implements [Counter].
func (e *Elimination) Advance(ticks int64) (spent int64) {
	for meter := e.newMeter(); ; {
		if e.settle(); meter.Ticks >= ticks || meter.Interrupt.Load() || e.isFinished {
			return meter.Ticks
		}
		if e.IsPlanning() {
			e.search(meter)
			return meter.Ticks
		}
		precision := e.precision
		meter.Ticks += e.Parts()[0](ticks - meter.Ticks)
		// The next pass is another matter for the scheduler.
		if e.settle(); e.precision != precision {
			return meter.Ticks
		}
	}
}

// Parts implements [Divisible].
func (e *Elimination) Parts() []func(ticks int64) int64 {
	if e.settle(); e.IsPlanning() || e.isFinished {
		return []func(int64) int64{e.Advance}
	}
	if e.pass == nil {
		e.pass = newSharedPass(e.plan, e.precision, []span{{0, int64(e.plan.Slices())}}, e.room)
	}
	return e.pass.parts()
}

// Bounds implements [Counter].
func (e *Elimination) Bounds() Bounds {
	e.settle()
	return e.bounds
}

func (e *Elimination) newMeter() *factor.Meter { return &factor.Meter{Interrupt: e.room.Interrupt} }

// search makes one more try at a plan, with as much effort as all before it. A new order
// can change the whole shape, and annealing knows the numbers of states and the true cost.
func (e *Elimination) search(meter *factor.Meter) {
	started := meter.Ticks
	if e.recover != nil {
		network := e.recover()
		if network == nil {
			return
		}
		e.graph, e.recover, meter.Ticks = network.Graph, nil, meter.Ticks+network.Ticks
		// Only now is the cost of a first try known, and the scheduler may think it too high.
		if e.effort = firstEffort * int64(len(e.graph.Tables)); e.saved == nil {
			return
		}
	}
	if e.resume(meter) {
		return
	}
	e.failures++
	fresh := factor.NewTree(e.graph, order.Elimination(e.graph, max(e.effort/3, leastOrderTicks*int64(len(e.graph.Tables))), meter))
	meter.Ticks += 300 * int64(len(e.graph.Tables))
	for _, tree := range []*factor.Tree{fresh, e.tree} {
		if tree == nil || meter.Interrupt.Load() {
			continue
		}
		if tree.Ticks() > float64(e.effort) {
			tree = tree.Improve(e.effort/3, meter)
		}
		if e.tree == nil || tree.Ticks() < e.tree.Ticks()/2 {
			e.failures = 0
		}
		if e.tree == nil || tree.Ticks() < e.tree.Ticks() {
			e.tree = tree
		}
		if tree.Ticks() < e.passTicks() {
			e.consider(tree, meter)
		}
	}
	e.planned += max(meter.Ticks-started, e.effort)
	e.effort = min(e.planned, mostEffort)
}

func (e *Elimination) consider(tree *factor.Tree, meter *factor.Meter) {
	// No run is as long as this, and slicing such a tree is itself slow.
	const neverTicks = 1 << 52
	if tree.Ticks() > neverTicks {
		return
	}
	if plan := tree.Plan(e.entries(), meter); plan != nil && (e.plan == nil || plan.Ticks() < e.plan.Ticks()) {
		e.plan = plan
	}
}

// entries returns how many each thread may hold.
func (e *Elimination) entries() float64 {
	entries := float64(e.room.Bytes) / 8 / float64(e.room.Threads)
	if e.precision == factor.Wide {
		return entries / factor.WideEntry
	}
	return entries
}

// settle takes in what the threads have summed, and moves on from a finished pass.
func (e *Elimination) settle() {
	if e.pass == nil {
		return
	}
	sum, isFinished := e.pass.collect()
	lower, upper := sum.Bounds()
	if e.isWhole && isFinished && !sum.IsClamped {
		lower, upper = toWhole(lower, upper)
	}
	if isFinished && !sum.IsClamped && (e.precision == factor.Wide || lower == upper) {
		e.bounds, e.pass, e.isFinished = Bounds{lower, upper}, nil, true
		return
	}
	if !sum.IsClamped || e.precision == factor.Float {
		e.bounds = e.bounds.Meet(Bounds{lower, e.bounds.Upper})
	}
	if !isFinished {
		return
	}
	if e.pass = nil; sum.IsClamped && e.precision == factor.Float {
		e.precision = factor.FloatUp
		return
	}
	if e.bounds, e.precision = e.bounds.Meet(Bounds{Upper: upper}), factor.Wide; e.plan.Entries() > e.entries() {
		e.plan = nil
		e.consider(e.tree, e.newMeter())
	}
}

// toWhole returns the only integer between two bounds twice, or else the bounds.
func toWhole(lower, upper number.Count) (number.Count, number.Count) {
	below, _ := lower.Float().Uint64()
	if whole, _ := upper.Ceiling().Float().Uint64(); whole < 1<<53 && whole == below+1 && lower.Cmp(number.Integer(below)) > 0 {
		return number.Integer(whole), number.Integer(whole)
	}
	return lower, upper
}
