// Package paper is PartialKC as Yong Lai published it, which serves as the baseline.
//
// Its estimate is read from frequencies. That is unbiased only if a vertex's
// variable, probability and status as a leaf depend on nothing but its component.
// So implied literals are complete, and the proposal has a solver that never learns.
package paper

import (
	"cmp"
	"math"
	"slices"

	"pkc/compile/internal/component"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/proposal"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/format/number"
)

// The choices that the paper leaves open.
const (
	// TrivialVariables is the size up to which a component is counted exactly, by default.
	TrivialVariables = 48
	// obddlVariables is how many variables PartialOBDDL branches on.
	obddlVariables = 6
	// priorShare of each probability comes from the variable's own weights.
	priorShare = 0.02
)

// Setup is what the threads share. They only read it.
type Setup struct {
	Problem   *problem.Problem
	Index     *component.Index
	Heuristic *exact.Heuristic
	// Depth orders the variables, lowest first, and Model is one by variable.
	Depth []int32
	Model []bool
	// Graph is the paper's hash table H, as it stood when the round began.
	Graph *Graph

	TrivialVariables    int
	NoCache, KeepModels bool
}

// Outcome is the result of one call of MicroKC.
type Outcome struct {
	// Weight is the product of 1/p over the call's decisions and of all that it counted.
	Weight number.Approx
	// Trace is what the call adds to H. It is applied after the round.
	Trace *Trace
	// Model, by variable, is set under KeepModels. It is valid until the next call.
	Model []bool
}

// Compiler makes the calls of one thread.
type Compiler struct {
	setup    *Setup
	meter    *work.Meter
	solver   *sat.Solver
	splitter *component.Splitter
	cache    *component.Cache
	counter  *exact.Counter
	obddl    *proposal.OBDDL

	source sample.Source
	trace  *Trace
	// waiting are the components that the call has yet to visit.
	waiting            []component.Component
	variables          []cnf.Var
	values, hasFlipped []bool
}

// NewCompiler returns a compiler whose cache of exact counts takes up to cacheBytes.
func NewCompiler(setup *Setup, meter *work.Meter, cacheBytes int64) *Compiler {
	p := setup.Problem
	solver, cache := p.NewSolver(meter), component.NewCache(cacheBytes)
	solver.Adopt(setup.Model)
	splitter := setup.Index.NewSplitter(solver)
	return &Compiler{
		setup: setup, meter: meter, solver: solver, splitter: splitter, cache: cache,
		counter: exact.New(p, solver, splitter, cache, setup.Heuristic, true), obddl: proposal.NewOBDDL(p, meter),
		variables: p.AllVariables(), values: make([]bool, p.Variables+1), hasFlipped: make([]bool, p.Variables+1),
	}
}

// MicroKC is the paper's MicroKC, with a stack in place of its recursion. The
// outcome means nothing after an interrupt.
func (c *Compiler) MicroKC(source sample.Source) Outcome {
	defer c.solver.Backtrack(0)
	if c.setup.NoCache {
		c.cache.Clear()
	}
	c.source, c.trace, c.waiting = source, new(Trace), c.waiting[:0]
	c.solver.Open()
	weight := c.compileArc(step{}, c.setup.Graph.root(), c.variables)
	// Frequencies must not depend on what a sibling found, so a call goes on even at weight 0.
	for len(c.waiting) > 0 && !c.meter.Interrupt.Load() {
		part := c.waiting[len(c.waiting)-1]
		c.waiting = c.waiting[:len(c.waiting)-1]
		weight = weight.Mul(c.compileDecision(part))
	}
	c.meter.Ticks += 150
	if !c.setup.KeepModels || weight.IsZero() {
		return Outcome{Weight: weight, Trace: c.trace}
	}
	return Outcome{weight, c.trace, c.values}
}

// compileDecision visits the decision vertex of a component, which it creates
// on the first visit, and returns the factor that this adds to the weight.
func (c *Compiler) compileDecision(part component.Component) number.Approx {
	visit, vertex := step{key: part.Key}, c.setup.Graph.find(part.Key)
	if vertex != nil && vertex.variable != 0 {
		visit.variable, visit.probability = vertex.variable, vertex.probability
	} else {
		first := c.firstVariables(part.Vars)
		prior := c.setup.Problem.Prior[first[0]]
		marginal := c.obddl.Marginal(c.solver.Trail(), first)
		vertex, visit.variable, visit.probability = nil, first[0], sample.AwayFromEnds(marginal+priorShare*(prior-marginal))
		visit.assignments = c.setup.Problem.Assignments(part.Vars, first[0])
	}
	taken, chance := sat.Positive(visit.variable), visit.probability
	if visit.side = 1; !c.source.Flip(chance) {
		taken, chance, visit.side = taken.Not(), 1-chance, 0
	}
	c.solver.Decide(taken)
	weight := c.setup.Problem.Weights.Of(taken.DIMACS()).Approx().Scale(1 / chance)
	return weight.Mul(c.compileArc(visit, vertex, part.Vars))
}

// firstVariables returns the shown variables of a component that come first in the order.
func (c *Compiler) firstVariables(variables []cnf.Var) (first []cnf.Var) {
	precedes := func(a, b cnf.Var) int {
		return cmp.Or(cmp.Compare(c.setup.Depth[a], c.setup.Depth[b]), cmp.Compare(a, b))
	}
	for _, v := range variables {
		if c.setup.Problem.Shown[v] && (len(first) < obddlVariables || precedes(v, first[len(first)-1]) < 0) {
			at, _ := slices.BinarySearchFunc(first, v, precedes)
			first = slices.Insert(first[:min(len(first), obddlVariables-1)], at, v)
		}
	}
	c.meter.Ticks += int64(len(variables) + 100)
	return first
}

// compileArc decomposes what a decision leaves into implied literals, free
// variables and components. It counts the trivial components, stacks the others
// and returns the product of all that is known.
func (c *Compiler) compileArc(visit step, vertex *vertex, variables []cnf.Var) number.Approx {
	p := c.setup.Problem
	// A vertex does not list hidden literals, so those must be found again.
	if literals, found := c.setup.Graph.impliedLiterals(vertex, visit.side); found && !p.HasHidden {
		for _, l := range literals {
			c.solver.Decide(sat.FromDIMACS(l))
		}
	} else {
		c.extractImpliedLiterals(variables)
	}
	parts, assigned, free := c.splitter.Split(variables, nil)
	if c.setup.KeepModels {
		c.splitter.DrawSettled(assigned, free, c.source.Flip, c.values)
	}
	literals, free := c.splitter.Settled(assigned, free, visit.variable, nil, nil)
	weight := p.Weights.Product(literals, free).Approx()
	visit.arc = c.trace.open(literals, free)
	for _, part := range parts {
		if part.Shown == 0 {
			continue
		}
		count, isKnown := c.lookUp(part)
		if !isKnown {
			count, c.waiting = p.Assignments(part.Vars, 0), append(c.waiting, part)
		} else if weight = weight.Mul(count.Approx()); c.setup.KeepModels && !count.IsZero() {
			c.counter.Draw(part, c.source.Flip, c.values)
		}
		c.trace.children = append(c.trace.children, child{part.Key, count, isKnown})
	}
	visit.arc.childrenEnd = uint32(len(c.trace.children))
	c.trace.steps = append(c.trace.steps, visit)
	return weight
}

// lookUp returns the count of a component that is a known leaf, or becomes one now.
func (c *Compiler) lookUp(part component.Component) (count number.Count, isKnown bool) {
	switch vertex := c.setup.Graph.find(part.Key); {
	case vertex != nil && vertex.isKnown:
		return vertex.value, true
	case vertex != nil && vertex.variable != 0 || int(part.Shown) > c.setup.TrivialVariables:
		return count, false
	}
	return c.counter.Count(part, math.MaxInt64/2)
}

// extractImpliedLiterals puts the backbone of some variables on the trail,
// which must be satisfiable. A variable on which two models differ is not in it.
func (c *Compiler) extractImpliedLiterals(variables []cnf.Var) {
	if c.solver.Solve(variables, sat.Unlimited) != sat.Satisfiable {
		return
	}
	for _, v := range variables {
		c.hasFlipped[v] = false
	}
	for _, v := range variables {
		if c.meter.Interrupt.Load() {
			return
		}
		l := c.solver.ModelLiteral(v)
		if c.hasFlipped[v] || c.solver.Value(l) != sat.Unassigned {
			continue
		}
		level, result := c.solver.Level(), sat.Unsatisfiable
		if c.solver.Decide(l.Not()) {
			result = c.solver.Solve(variables, sat.Unlimited)
		}
		c.solver.Backtrack(level)
		switch result {
		case sat.Satisfiable:
			for _, flipped := range c.solver.Flipped() {
				c.hasFlipped[flipped] = true
			}
		case sat.Unsatisfiable:
			c.solver.Decide(l)
		default:
			return
		}
	}
}
