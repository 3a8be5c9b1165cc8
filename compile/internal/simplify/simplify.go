// Package simplify turns a formula into a smaller core with the same count, up
// to a known factor.
//
// The steps follow the preprocessors pmc (Lagniez and Marquis, 2014), B+E
// (Lagniez, Lonca and Marquis, 2016) and Arjun (Soos and Meel, 2022), and that of
// SharpSAT-TD (Korhonen and Järvisalo, 2021). Each has a file of its own.
package simplify

import (
	"context"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/pdd"
)

// Options steer [Reduce].
type Options struct {
	// KeepModels allows only the steps that keep the models one to one.
	KeepModels bool
	// Keep are shown variables that must not leave as defined.
	Keep []cnf.Var
	// Ticks is the budget, at about 3 ns each. Unit propagation is done even with none.
	Ticks int64
	// LinearTicks is what each of the first steps may take for a literal, even beyond the budget.
	LinearTicks int64
	// IsThorough allows the steps that pay only on a formula that is hard to count.
	IsThorough bool
	// SpareClauses is how many binary clauses may be added to be rid of all hidden variables.
	SpareClauses int
	// ConflictSlice is how many conflicts pass between two looks at the budget. 0 is the default.
	ConflictSlice int64
	// Known are literals of the formula that hold in a model found earlier.
	Known []cnf.Lit
	// UnsolvedSize, unless 0, is that of a core in which another search is still looking for a model.
	// Only in a clearly smaller one is the search worth a new start.
	UnsolvedSize int
}

// Result is what [Reduce] found.
type Result struct {
	Reduction *pdd.Reduction
	// Status is that of the formula, whatever its weights.
	Status pdd.Status
	// Model satisfies the core. It is indexed by variable, and nil if none was found.
	Model []bool
	// Inputs are shown variables of the core that define all its other shown ones.
	Inputs []cnf.Var
	// Stages is by variable of the core, and rises from a gate's inputs to its output, as far as gates were found.
	Stages []int32
	// Finished says that more ticks would not help.
	Finished bool
	// Ticks is the work done.
	Ticks int64
}

// Renumber simplifies nothing. It drops tautologies and repeated literals, lists
// the unused shown variables as free, and numbers the rest densely in their order.
func Renumber(f *cnf.Formula) *pdd.Reduction { return load(f, true).result().Reduction }

// Reduce simplifies f. The reduction is valid however early the budget or ctx
// ends the work, and depends on f and o alone unless ctx does.
//
// Without KeepModels, a free variable may be constrained in f through defined ones.
func Reduce(ctx context.Context, f *cnf.Formula, o Options) Result {
	return new(Attempt).Reduce(ctx, f, o, nil)
}

// newProblem returns f, ready to be simplified.
func newProblem(f *cnf.Formula, o Options) *problem {
	p := load(f, o.KeepModels)
	for _, v := range o.Keep {
		p.pin(v)
	}
	// The core has the magnitudes of the weights, and a diagram of it takes their signs later.
	for _, l := range f.Negative {
		p.pin(l.Var())
	}
	return p
}

const (
	maxRounds = 8
	maxGrowth = 16 // in clauses, for each hidden variable eliminated
	// Another round follows one that removed one literal in this many.
	worthwhileShrinkage = 20
)

// course is how far a simplification has come.
type course struct {
	// stage is the index of the next one.
	stage int
	// The problem had these sizes at the last search for pigeonholes, and before the present round.
	searchedSize, roundSize int
	// isStable says that a round has gained too little for another to follow.
	isStable bool
}

// simplify runs the stages that are left.
func (p *problem) simplify() {
	stages := p.stages()
	first, firstSize := p.stage, p.size()
	for ; p.stage < len(stages); p.stage++ {
		before := p.course
		stages[p.stage]()
		if !p.interrupt.Load() {
			continue
		}
		// A stage keeps its finds but not its place. If it had a whole run and found nothing, it would only repeat itself.
		if p.stage == first && p.size() == firstSize && p.stage > 0 {
			before.stage++
			p.cutShort = true
		}
		p.course = before
		p.propagateUnits()
		p.settleStatus()
		return
	}
}

// stages lists the steps, cheapest first. Each runs on a share of the ticks that are left.
func (p *problem) stages() []func() {
	stages := []func(){
		// Buffers and inverters have no direction, and would stop the peeling.
		func() { p.run(8, p.mergeEquivalent) },
		func() { p.runLinear(16, p.gateSize(), p.peelOutputs) },
		p.removeUnconstrained,
		p.defineHelpersAndTidy,
		p.searchPigeonholes,
		func() { p.apply(4, p.deriveFromXors) },
	}
	for range maxRounds {
		for _, stage := range p.round() {
			stages = append(stages, p.unlessStable(stage))
		}
	}
	return append(stages,
		p.quantifyAndPromote,
		func() { p.apply(2, p.eliminateIntoPairs) },
		p.searchPigeonholes,
		p.settleStatus,
		p.narrow,
		p.followPeeling,
	)
}

// round lists the steps that need a model, and those that profit from them.
func (p *problem) round() []func() {
	return []func(){
		func() { p.apply(8, p.probe) },
		p.beginRound,
		p.sweepAndQuantify,
		p.promoteDefined,
		func() { p.run(3, p.findInputs) },
		func() { p.quantify(noGrowth) },
		p.vivifyAndQuantify,
		p.endRound,
	}
}

func (p *problem) unlessStable(stage func()) func() {
	return func() {
		if !p.isStable {
			stage()
		}
	}
}

func (p *problem) beginRound() {
	p.settleStatus()
	p.roundSize = p.size()
}

func (p *problem) endRound() {
	p.isStable = p.roundSize-p.size() <= p.roundSize/worthwhileShrinkage
}

// removeUnconstrained goes before subsumption mixes the clauses of unconstrained gates with others.
func (p *problem) removeUnconstrained() {
	p.propagateUnits()
	p.quantifyLinear(unconstrainedOnly, p.gateSize())
	if p.shrinks(p.tidy) {
		p.quantify(unconstrainedOnly)
	}
}

func (p *problem) defineHelpersAndTidy() {
	p.tidyAfter(func() { p.runLinear(4, p.size(), p.defineHelpers) })
}

func (p *problem) searchPigeonholes() {
	if p.size() == p.searchedSize {
		return
	}
	p.apply(4, p.addPigeonholeClauses)
	p.searchedSize = p.size()
}

func (p *problem) sweepAndQuantify() {
	if p.shrinks(func() { p.apply(3, p.sweep) }) {
		p.quantify(unconstrainedOnly)
	}
}

func (p *problem) vivifyAndQuantify() {
	if p.shrinks(func() { p.apply(6, p.vivify) }) {
		p.quantify(noGrowth)
	}
}

func (p *problem) quantifyAndPromote() {
	if p.shrinks(p.quantifyWithGrowth) {
		p.promoteDefined()
	}
}

func (p *problem) quantifyWithGrowth() {
	for growth := 4; growth <= maxGrowth && !p.refuted && p.hasHidden(); growth *= 2 {
		p.quantify(allowance{cheapResolvents, growth})
		p.apply(6, p.vivify)
	}
}

func (p *problem) promoteDefined() {
	if !p.keepModels {
		p.run(4, p.promoteByPadoa)
	}
}

// shrinks runs some steps and reports whether they left fewer literals or clauses.
func (p *problem) shrinks(steps func()) bool {
	size, clauses := p.size(), len(p.clauses)
	steps()
	return p.size() < size || len(p.clauses) < clauses
}

// apply runs a step, and tidies up if it added or shortened a clause.
func (p *problem) apply(share int64, step func()) { p.tidyAfter(func() { p.run(share, step) }) }

func (p *problem) tidyAfter(steps func()) {
	p.strengthened = false
	if steps(); p.strengthened {
		p.tidy()
	}
}

// quantify removes the variables and clauses that the count does not need.
func (p *problem) quantify(allowed allowance) { p.quantifyLinear(allowed, 0) }

// quantifyLinear is quantify with the literals for [problem.runLinear].
func (p *problem) quantifyLinear(allowed allowance, linearIn int) {
	if !p.keepModels {
		p.runLinear(6, linearIn, p.promoteByGates)
	}
	if !p.keepModels || p.hasHidden() {
		p.tidyAfter(func() { p.runLinear(3, linearIn, func() { p.eliminate(allowed) }) })
		p.apply(4, p.eliminateInXors)
	}
	if allowed != unconstrainedOnly {
		p.apply(6, p.removeBlocked)
	}
}

// settleStatus finds a model if there is none, and then one of weight above 0.
func (p *problem) settleStatus() {
	for again := true; again; {
		if p.model == nil && len(p.clauses) == 0 && !p.refuted {
			p.satisfiable, p.model = true, make([]bool, len(p.variables))
		}
		if p.model == nil {
			p.apply(2, p.findModel)
		}
		if again = !p.refuted && p.forceWeightless(); again {
			p.tidy()
		}
	}
}

// tidy runs the cheap steps until they leave nothing for each other.
func (p *problem) tidy() {
	for again := true; again && !p.refuted; {
		p.propagateUnits()
		p.strengthened = false
		p.run(1, p.mergeEquivalent)
		p.run(4, p.subsume)
		again = p.strengthened || slices.ContainsFunc(p.clauses, func(clause []sat.Lit) bool { return len(clause) == 1 })
	}
}
