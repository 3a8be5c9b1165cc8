package proposal

import (
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// effort says how closely beliefs follow the trail.
type effort struct {
	// tolerance is the relative change in a variable's odds that its factors hear of.
	tolerance float32
	// damping is the share of the old message that an update keeps.
	damping float64
}

var (
	rootEffort = effort{tolerance: 0.002, damping: 0.5}
	// Converging further on a walk costs more, and makes beliefs overconfident.
	walkEffort = effort{tolerance: 0.2, damping: 0.2}
)

const (
	rootTicks  = 10_000_000
	rootSweeps = 200
)

// Messages is a state of belief propagation.
type Messages struct {
	edges     []edge    // parallel to Factors.literals, but each factor's unassigned ones come first
	left      []int32   // by factor: how many are unassigned, or 0 once it is satisfied
	odds      []float64 // by literal: its prior odds times all messages to it
	announced []float32 // by variable: the odds that its factors last heard of
}

type edge struct {
	literal sat.Lit
	// against is the factor's message: how much likelier it finds the literal false than true.
	against float32
}

// Converge returns the messages for the empty trail, from which every walk starts.
func (g *Factors) Converge() *Messages {
	variables := g.problem.Variables
	start := &Messages{left: g.sizes, odds: make([]float64, 2*variables+2), announced: make([]float32, variables+1)}
	for _, l := range g.literals {
		start.edges = append(start.edges, edge{l, 1})
	}
	for _, v := range g.problem.AllVariables() {
		odds := max(g.problem.Prior[v], leastPrior) / max(1-g.problem.Prior[v], leastPrior)
		start.odds[sat.Positive(v)], start.odds[sat.Positive(v).Not()] = odds, 1/odds
	}
	b := g.NewBeliefs(sat.New(variables, work.NewMeter()), start)
	b.Reset()
	b.effort = rootEffort
	for f := range g.kinds {
		b.enqueue(int32(f))
	}
	for sweeps := 0; sweeps < rootSweeps && b.meter.Ticks < rootTicks; sweeps++ {
		b.propagate(b.waiting)
	}
	return &b.Messages
}

// Beliefs is belief propagation under one solver's trail. It starts each step
// from the messages of the last, and updates only the factors whose input has
// changed, so a decision costs what it disturbs.
type Beliefs struct {
	*Factors
	Messages
	root    *Messages
	solver  *sat.Solver
	meter   *work.Meter
	values  []sat.Value
	noticed int // how much of the trail has been taken in
	effort  effort
	scope   scope

	queue         []int32 // a ring of factors
	head, waiting int
	isQueued      []bool
	cavities      []float64
}

// NewBeliefs returns beliefs that read the solver's trail and share its meter.
func (g *Factors) NewBeliefs(solver *sat.Solver, root *Messages) *Beliefs {
	return &Beliefs{
		Factors:  g,
		root:     root,
		solver:   solver,
		meter:    solver.Meter,
		values:   solver.Values(),
		effort:   walkEffort,
		queue:    make([]int32, len(g.kinds)),
		isQueued: make([]bool, len(g.kinds)),
		cavities: make([]float64, slices.Max(append([]int32{0}, g.sizes...))),
	}
}

// Reset starts a walk from the root.
func (b *Beliefs) Reset() {
	b.edges = append(b.edges[:0], b.root.edges...)
	b.left = append(b.left[:0], b.root.left...)
	b.odds = append(b.odds[:0], b.root.odds...)
	b.announced = append(b.announced[:0], b.root.announced...)
	b.noticed = 0
	b.scope.reset(b.choices)
	b.dropQueue()
	b.meter.Ticks += int64(len(b.edges)+len(b.odds)) / 8
}

// follow takes in what the trail has gained: every factor that it touched, and half as many again.
func (b *Beliefs) follow() {
	trail := b.solver.Trail()
	for _, l := range trail[b.noticed:] {
		b.enqueueFactors(l.Var())
	}
	b.noticed = len(trail)
	b.propagate(b.waiting + b.waiting/2)
	b.dropQueue()
}

// Focus narrows Tightest to unassigned variables that no open factor joins to any other.
func (b *Beliefs) Focus(variables []cnf.Var) {
	b.follow()
	b.scope.focus(b.Factors, b.left, variables, b.solver)
}

// Tightest returns the likeliest literal of the shortest open clause in focus,
// or 0 when only binary clauses remain.
func (b *Beliefs) Tightest() sat.Lit {
	b.follow()
	f := b.scope.tightest(b.Factors, b.left, b.solver)
	if f < 0 {
		return 0
	}
	edges := b.edges[b.starts[f]:][:b.left[f]]
	best := edges[0].literal
	for _, e := range edges[1:] {
		if b.odds[e.literal] > b.odds[best] {
			best = e.literal
		}
	}
	return best
}

// Marginal returns the belief that an unassigned literal is true.
func (b *Beliefs) Marginal(l sat.Lit) float64 {
	b.follow()
	for _, o := range b.occurrencesOf(l.Var()) {
		if b.left[o.factor()] > 0 {
			b.update(o.factor(), 0)
		}
	}
	return b.odds[l] / (1 + b.odds[l])
}

func (b *Beliefs) enqueueFactors(v cnf.Var) {
	occurrences := b.occurrencesOf(v)
	for _, o := range occurrences {
		if f := o.factor(); !b.isQueued[f] && b.left[f] > 0 {
			b.enqueue(f)
		}
	}
	b.meter.Ticks += int64(1 + len(occurrences)/2)
}

func (b *Beliefs) enqueue(f int32) {
	tail := b.head + b.waiting
	if tail >= len(b.queue) {
		tail -= len(b.queue)
	}
	b.queue[tail], b.isQueued[f] = f, true
	b.waiting++
}

func (b *Beliefs) dequeue() int32 {
	f := b.queue[b.head]
	if b.head++; b.head == len(b.queue) {
		b.head = 0
	}
	b.waiting--
	b.isQueued[f] = false
	return f
}

func (b *Beliefs) dropQueue() {
	for b.waiting > 0 {
		b.dequeue()
	}
}

func (b *Beliefs) propagate(updates int) {
	for ; updates > 0 && b.waiting > 0; updates-- {
		if f := b.dequeue(); b.left[f] > 0 {
			b.update(f, b.effort.damping)
		}
	}
}
