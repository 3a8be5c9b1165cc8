package simplify

import (
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

const (
	defaultConflictSlice = 150
	// ticksPerConflictAllowed scales a question's conflicts with the budget.
	ticksPerConflictAllowed = 300_000
)

// startSolver gives the running step an empty solver, with extra variables after the problem's own.
func (p *problem) startSolver(extra int) *sat.Solver {
	p.ticks = p.spent() + int64(30*(len(p.variables)+extra))
	p.solver = sat.New(int(p.last())+extra, &work.Meter{Interrupt: &p.interrupt})
	return p.solver
}

// addToSolver reports whether the step has ticks left.
func (p *problem) addToSolver(clause ...sat.Lit) bool {
	p.solver.AddClause(clause...)
	p.ticks += 30
	return !p.overLimit()
}

// loadSolver starts a solver on all clauses, and reports whether the step has ticks left.
func (p *problem) loadSolver() bool {
	p.startSolver(0).Suggest(p.model)
	for _, clause := range p.clauses {
		if !p.addToSolver(clause...) {
			return false
		}
	}
	p.reward()
	return true
}

// learn adds an implied clause to both the problem and the solver, which is at level 0.
func (p *problem) learn(clause ...sat.Lit) {
	p.solver.AddClause(clause...)
	p.add(clause)
	p.reward()
}

// harvestUnits takes over what the solver knows at level 0.
func (p *problem) harvestUnits() {
	p.solver.Backtrack(0)
	p.refuted = p.refuted || p.solver.Refuted()
	units := slices.Clone(p.solver.Trail())
	for i := range units {
		p.add(units[i : i+1 : i+1])
	}
}

// ask reports whether the solver's trail and the assumptions extend to a model,
// and leaves the trail as it was.
func (p *problem) ask(scope []cnf.Var, assumptions ...sat.Lit) sat.Result {
	s := p.solver
	defer s.Backtrack(s.Level())
	for _, l := range assumptions {
		if !s.Decide(l) {
			return sat.Unsatisfiable
		}
	}
	for limit := s.Conflicts + p.budget/ticksPerConflictAllowed; ; {
		if result := s.Solve(scope, p.conflictSlice); result != sat.Undecided {
			return result
		}
		if p.tired() {
			return sat.Undecided
		}
		if s.Conflicts >= limit {
			p.cutShort = true
			return sat.Undecided
		}
	}
}

// findModel settles the status if it can. After a failure it waits for a smaller formula.
func (p *problem) findModel() {
	size := p.size()
	if p.unsolvedSize > 0 && p.unsolvedSize-size <= size/worthwhileShrinkage || !p.loadSolver() {
		return
	}
	s, start := p.solver, p.spent()
	result := sat.Undecided
	for result == sat.Undecided && !p.overLimit() {
		result = s.Solve(nil, p.conflictSlice+s.Conflicts/8)
	}
	if result == sat.Satisfiable {
		p.satisfiable, p.model, p.modelCost = true, s.ModelValues(), p.spent()-start
	} else {
		p.unsolvedSize = size
	}
	p.harvestUnits()
}

// recallModel extends values that some model of the formula is known to have,
// which is far easier than finding that model was.
func (p *problem) recallModel(known []cnf.Lit) {
	if !p.loadSolver() {
		return
	}
	s := p.solver
	for _, l := range known {
		v, isUsed := slices.BinarySearchFunc(p.variables, l.Var(), func(v variable, origin cnf.Var) int { return int(v.origin - origin) })
		if level := s.Level(); isUsed && !s.Decide(literal(cnf.Var(v), l > 0)) {
			s.Backtrack(level)
		}
	}
	result := sat.Undecided
	for result == sat.Undecided && !p.overLimit() {
		result = s.Solve(nil, p.conflictSlice)
	}
	if result == sat.Satisfiable {
		p.satisfiable, p.model = true, s.ModelValues()
	}
}

// leaveOneOut calls needed(i) for each i in turn, with every other selector
// decided true except those already found not needed. Halving the range takes
// n log n decisions in place of n². It stops when the step is tired.
func (p *problem) leaveOneOut(selectors []sat.Lit, needed func(i int) bool) {
	s := p.solver
	dropped := make([]bool, len(selectors))
	var visit func(low, high, fixedLow, fixedHigh int) bool
	visit = func(low, high, fixedLow, fixedHigh int) bool {
		defer s.Backtrack(s.Level())
		for i := fixedLow; i < fixedHigh; i++ {
			if !dropped[i] && !s.Decide(selectors[i]) {
				return false
			}
		}
		p.ticks += int64(4 * (fixedHigh - fixedLow))
		if low == 0 {
			p.reward() // getting here is no fault of the search
		}
		if high-low == 1 {
			dropped[low] = !needed(low)
			return !p.tired()
		}
		middle := (low + high) / 2
		return visit(low, middle, middle, high) && visit(middle, high, low, middle)
	}
	if len(selectors) > 0 {
		visit(0, len(selectors), 0, 0)
	}
}
