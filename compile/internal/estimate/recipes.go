package estimate

import (
	"cmp"
	"slices"

	"pkc/compile/internal/anneal"
	"pkc/compile/internal/batch"
	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// Orders are the variable orders of a whole problem. Each leaf keeps to them, so
// that a split does not upset a sampler that was doing well.
type Orders struct {
	// ranks holds a [sample.Order.Rank] for each ordering.
	ranks    [][]int32
	hasGates bool
}

// recipe names a sampler, alike in every leaf.
type recipe struct {
	method method
	order  ordering
	// solves checks each branch with the solver, and not by propagation alone.
	solves bool
	// isTwin marks a second sampler of one kind, which is a witness where nothing else comes near.
	isTwin bool
}

type method uint8

const (
	byPrior method = iota
	byBeliefs
	byValuation
	bySimulation
	byBuckets
	byAnnealing
	byTableAnnealing
)

type ordering uint8

const (
	tightestClause ordering = iota
	swept
	asNumbered // encoders tend to number neighbours together
	busiestFirst
	inputsFirst
	busiestInputs
	gatesInTurn
	numberedInputs
)

// The recipes, those that most often win first. The very first needs no training, and makes the first estimate.
var (
	plainRecipes = []recipe{
		{method: byBeliefs, order: tightestClause},
		{method: byValuation, order: tightestClause},
		{method: byAnnealing},
		{method: byBuckets},
		{method: bySimulation, order: gatesInTurn},
		{method: bySimulation, order: busiestInputs},
		{method: byValuation, order: swept},
		{method: byTableAnnealing},
		{method: byValuation, order: asNumbered},
		{method: byBeliefs, order: busiestFirst},
		{method: byValuation, order: inputsFirst},
		{method: byValuation, order: busiestInputs},
		{method: byPrior, order: numberedInputs, solves: true},
		{method: byValuation, order: tightestClause, solves: true},
		{method: byValuation, order: inputsFirst, solves: true},
		{method: byAnnealing, isTwin: true},
		{method: byTableAnnealing, isTwin: true},
	}
	projectedRecipes = []recipe{
		{method: byPrior, order: inputsFirst, solves: true},
		{method: bySimulation, order: busiestInputs, solves: true},
		{method: byValuation, order: inputsFirst, solves: true},
		{method: byValuation, order: asNumbered, solves: true},
		{method: byPrior, order: busiestFirst, solves: true},
		{method: bySimulation, order: asNumbered, solves: true},
	}
)

// isSlowToWalk reports whether one walk outlasts a whole first trial.
func isSlowToWalk(p *problem.Problem) bool {
	const ticksPerLiteral = 20
	return ticksPerLiteral*p.Size() > shortestTrial
}

// untrainedFirst is for a large circuit, where a short run has time for only a few trials.
// Drawing its inputs needs no training, and can be done many times before any other sampler is set up.
func untrainedFirst(recipes []recipe) []recipe {
	var untrained, others []recipe
	for _, r := range recipes {
		if r.method == bySimulation || r.method == byPrior {
			untrained = append(untrained, r)
		} else {
			others = append(others, r)
		}
	}
	return append(untrained, others...)
}

// newCandidates returns one for each recipe that can be used in a space.
func newCandidates(space *sample.Space, orders Orders, recipes []recipe) (candidates []*candidate) {
	p := space.Problem
	ranks := make([][]int32, len(orders.ranks))
	for i, rank := range orders.ranks {
		ranks[i] = problem.Project(p, rank)
	}
	for _, r := range recipes {
		if r.followsGates() && !orders.hasGates {
			continue
		}
		if made := r.newTuner(space, ranks[r.order]); made != nil {
			candidates = append(candidates, &candidate{recipe: r, tuner: made, mirror: newMirror(r)})
		}
	}
	return candidates
}

// followsGates reports whether a recipe is of use only on a circuit.
func (r recipe) followsGates() bool {
	startsWithInputs := r.order == inputsFirst || r.order == busiestInputs
	learnsFromInputs := r.method == byValuation && !r.solves && startsWithInputs
	return r.order == gatesInTurn || r.order == numberedInputs || learnsFromInputs
}

func (r recipe) anneals() bool { return r.method == byAnnealing || r.method == byTableAnnealing }

// needsNetwork reports whether a recipe works on the problem's factor graph.
func (r recipe) needsNetwork() bool { return r.method == byBuckets || r.method == byTableAnnealing }

// newTuner returns nil if the recipe cannot be used in a space.
func (r recipe) newTuner(space *sample.Space, rank []int32) tuner {
	switch r.method {
	case byBuckets:
		return newBucketTuner(space)
	case byAnnealing:
		if !anneal.Suits(space.Problem) {
			return nil
		}
		return newAnnealTuner(space, sample.OnClauses)
	case byTableAnnealing:
		if !space.Problem.Weighted {
			return nil
		}
		return newAnnealTuner(space, sample.OnTables)
	case bySimulation:
		return newSimulation(space, r.order, rank)
	}
	guides := [...]sample.Guide{byPrior: sample.GuidePrior, byBeliefs: sample.GuideBeliefs, byValuation: sample.GuideValuation}
	order := sample.Order{Rank: rank, Tightest: r.order == tightestClause}
	return newWalkTuner(sample.Walk{Space: space, Solves: r.solves, Order: order, Guide: guides[r.method]})
}

func newSimulation(space *sample.Space, order ordering, rank []int32) tuner {
	p := space.Problem
	if order != gatesInTurn && !batch.CanPropagate(p) {
		return nil
	}
	simulation := &sample.Simulation{Space: space, Lanes: batch.Width, Sequence: shownByRank(p, rank)}
	if order == gatesInTurn {
		simulation.Schedule = batch.NewSchedule(p, simulation.Sequence)
	}
	return fixed{simulation}
}

// NewOrders takes what simplification found of the problem's gates: inputs that define
// all other variables, and by variable the stages that put gates after their inputs, or nil.
func NewOrders(p *problem.Problem, inputs []cnf.Var, stages []int32) Orders {
	sweep, busiest := order.Sweep(p.Variables, p.Edges()), influence(p)
	for v := range busiest {
		busiest[v] = -busiest[v]
	}
	numbered := make([]int32, p.Variables+1)
	withInputsFirst := func(rank []int32) []int32 {
		rank, lead := slices.Clone(rank), slices.Max(rank)-slices.Min(rank)+1
		for _, v := range inputs {
			rank[v] -= lead
		}
		return rank
	}
	hasEmptyClause := slices.ContainsFunc(p.Clauses, func(clause []sat.Lit) bool { return len(clause) == 0 })
	isMostlyInputs := 4*len(inputs) > 3*p.Variables
	return Orders{
		hasGates: len(stages) > 0 && !isMostlyInputs && !hasEmptyClause,
		ranks: [][]int32{
			tightestClause: sweep,
			swept:          sweep,
			asNumbered:     numbered,
			busiestFirst:   nil,
			inputsFirst:    withInputsFirst(sweep),
			busiestInputs:  withInputsFirst(busiest),
			gatesInTurn:    stages,
			numberedInputs: withInputsFirst(numbered),
		},
	}
}

// influence returns, by variable, a measure of how many constraints it takes part in.
func influence(p *problem.Problem) []int32 {
	counts := make([]int32, p.Variables+1)
	for _, constraints := range [][][]sat.Lit{p.Long, p.Groups} {
		for _, literals := range constraints {
			for _, l := range literals {
				counts[l.Var()] += min(int32(len(literals)-1), 2)
			}
		}
	}
	return counts
}

func shownByRank(p *problem.Problem, rank []int32) []cnf.Var {
	shown := slices.DeleteFunc(p.AllVariables(), func(v cnf.Var) bool { return !p.Shown[v] })
	slices.SortStableFunc(shown, func(a, b cnf.Var) int { return cmp.Compare(rank[a], rank[b]) })
	return shown
}
