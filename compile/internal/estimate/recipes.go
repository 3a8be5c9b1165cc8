package estimate

import (
	"cmp"
	"slices"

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
	solves bool
}

type method uint8

const (
	byPrior method = iota
	byBeliefs
	byValuation
	bySimulation
	byBuckets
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
)

// The recipes, those that most often win first. The very first needs no training, and makes the first estimate.
var (
	plainRecipes = []recipe{
		{byBeliefs, tightestClause, false}, {byValuation, tightestClause, false}, {method: byBuckets},
		{bySimulation, gatesInTurn, false}, {bySimulation, busiestInputs, false},
		{byValuation, swept, false}, {byValuation, asNumbered, false}, {byBeliefs, busiestFirst, false}, {byValuation, busiestFirst, false},
		{byValuation, inputsFirst, false}, {byValuation, busiestInputs, false}, {bySimulation, asNumbered, false},
		{byValuation, tightestClause, true}, {byPrior, inputsFirst, true}, {byBeliefs, busiestFirst, true},
		{byValuation, inputsFirst, true}, {byValuation, asNumbered, true},
	}
	projectedRecipes = []recipe{
		{byPrior, inputsFirst, true}, {bySimulation, busiestInputs, true}, {byBeliefs, busiestFirst, true},
		{byValuation, inputsFirst, true}, {byValuation, asNumbered, true}, {byPrior, busiestFirst, true}, {bySimulation, asNumbered, true},
	}
)

// newCandidates returns one for each recipe that can be used in a space.
func newCandidates(space *sample.Space, orders Orders) (candidates []*candidate) {
	p, recipes := space.Problem, plainRecipes
	if p.HasHidden {
		recipes = projectedRecipes
	}
	ranks := make([][]int32, len(orders.ranks))
	for i, rank := range orders.ranks {
		ranks[i] = problem.Project(p, rank)
	}
	for _, r := range recipes {
		switch followsGates := r.order == gatesInTurn || r.method == byValuation && !r.solves && r.order >= inputsFirst; {
		case followsGates && !orders.hasGates:
		case r.method == byBuckets:
			candidates = append(candidates, &candidate{recipe: r, tuner: newBucketTuner(space)})
		case r.method != bySimulation:
			guide := [...]sample.Guide{byPrior: sample.GuidePrior, byBeliefs: sample.GuideBeliefs, byValuation: sample.GuideValuation}[r.method]
			order := sample.Order{Rank: ranks[r.order], Tightest: r.order == tightestClause}
			candidates = append(candidates, &candidate{recipe: r, tuner: newWalkTuner(sample.Walk{Space: space, Solves: r.solves, Order: order, Guide: guide})})
		case r.order == gatesInTurn || batch.CanPropagate(p):
			simulation := &sample.Simulation{Space: space, Lanes: batch.Width, Sequence: shownByRank(p, ranks[r.order])}
			if r.order == gatesInTurn {
				simulation.Schedule = batch.NewSchedule(p, simulation.Sequence)
			}
			candidates = append(candidates, &candidate{recipe: r, tuner: fixed{simulation}})
		}
	}
	return candidates
}

// NewOrders takes what simplification found of the problem's gates: inputs that define
// all other variables, and by variable the stages that put gates after their inputs, or nil.
func NewOrders(p *problem.Problem, inputs []cnf.Var, stages []int32) Orders {
	sweep, busiest := order.Sweep(p.Variables, p.Edges()), influence(p)
	for v := range busiest {
		busiest[v] = -busiest[v]
	}
	withInputsFirst := func(rank []int32) []int32 {
		rank, lead := slices.Clone(rank), slices.Max(rank)-slices.Min(rank)+1
		for _, v := range inputs {
			rank[v] -= lead
		}
		return rank
	}
	hasEmptyClause := slices.ContainsFunc(p.Clauses, func(clause []sat.Lit) bool { return len(clause) == 0 })
	return Orders{hasGates: len(stages) > 0 && 4*len(inputs) <= 3*p.Variables && !hasEmptyClause, ranks: [][]int32{
		tightestClause: sweep, swept: sweep, asNumbered: make([]int32, p.Variables+1), busiestFirst: nil,
		inputsFirst: withInputsFirst(sweep), busiestInputs: withInputsFirst(busiest), gatesInTurn: stages,
	}}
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
