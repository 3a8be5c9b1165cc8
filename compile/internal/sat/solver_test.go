package sat

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

func randomClauses(rng *rand.Rand, variables, count, shortest int) [][]Lit {
	clauses := make([][]Lit, count)
	for i := range clauses {
		for range max(shortest, 2+rng.IntN(2)+rng.IntN(2)) {
			clauses[i] = append(clauses[i], Lit(2+rng.IntN(2*variables)))
		}
	}
	return clauses
}

func load(variables int, clauses [][]Lit) *Solver {
	s := New(variables, work.NewMeter())
	for _, clause := range clauses {
		s.AddClause(clause...)
	}
	return s
}

func satisfies(clauses [][]Lit, holds func(Lit) bool) bool {
	return !slices.ContainsFunc(clauses, func(clause []Lit) bool { return !slices.ContainsFunc(clause, holds) })
}

func pigeonhole(holes int) *Solver {
	s := New((holes+1)*holes, work.NewMeter())
	sits := func(pigeon, hole int) Lit { return Positive(cnf.Var(pigeon*holes + hole + 1)) }
	for pigeon := range holes + 1 {
		var somewhere []Lit
		for hole := range holes {
			somewhere = append(somewhere, sits(pigeon, hole))
			for other := range pigeon {
				s.AddClause(sits(pigeon, hole).Not(), sits(other, hole).Not())
			}
		}
		s.AddClause(somewhere...)
	}
	return s
}

func TestSolveUnderDecisionsMatchesBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		variables := 3 + rng.IntN(9)
		clauses := randomClauses(rng, variables, rng.IntN(4*variables), 2)
		checkUnderDecisions(t, rng, load(variables, clauses), clauses)
	}
}

// checkUnderDecisions walks up and down the trail as a counter does, so that
// clauses learnt under some decisions meet others.
func checkUnderDecisions(t *testing.T, rng *rand.Rand, s *Solver, clauses [][]Lit) {
	t.Helper()
	variables := int(s.lastVariable())
	var models []int
	for bits := range 1 << variables {
		if satisfies(clauses, func(l Lit) bool { return bits>>(l.Var()-1)&1 != int(l&1) }) {
			models = append(models, bits)
		}
	}
	var decisions []Lit
	for range 40 {
		decisions = append(decisions[:rng.IntN(len(decisions)+1)], Lit(2+rng.IntN(2*variables)))
		s.Backtrack(len(decisions) - 1)
		want := slices.ContainsFunc(models, func(bits int) bool {
			return !slices.ContainsFunc(decisions, func(l Lit) bool { return bits>>(l.Var()-1)&1 == int(l&1) })
		})
		got := s.Decide(decisions[len(decisions)-1]) && s.Solve(nil, Unlimited) == Satisfiable
		if got != want {
			t.Fatalf("%v under %v: satisfiable = %v, want %v", clauses, decisions, got, want)
		}
		if !got {
			decisions = decisions[:len(decisions)-1]
		} else if !satisfies(clauses, s.Model) || slices.ContainsFunc(s.Trail(), func(l Lit) bool { return !s.Model(l) }) {
			t.Fatalf("%v under %v: the model is wrong", clauses, decisions)
		}
	}
}

func TestLongIncrementalRunAgreesWithFreshSolvers(t *testing.T) {
	const variables = 130
	rng := rand.New(rand.NewPCG(2, 2))
	clauses := randomClauses(rng, variables, 600, 3)
	s := load(variables, clauses)
	for range 300 {
		s.Backtrack(0)
		fresh := load(variables, clauses)
		got := true
		for range 4 {
			l := Lit(2 + rng.IntN(2*variables))
			fresh.AddClause(l)
			got = got && s.Decide(l) && s.Solve([]cnf.Var{1, 2, 3}, Unlimited) == Satisfiable
		}
		if want := fresh.Solve(nil, Unlimited) == Satisfiable; got != want || got && !satisfies(clauses, s.Model) {
			t.Fatalf("satisfiable = %v, want %v with a model", got, want)
		}
	}
	if s.reductions == 0 {
		t.Errorf("only %d conflicts: the run never forgot a clause", s.Conflicts)
	}
}

func TestBudgetAndInterrupt(t *testing.T) {
	s := pigeonhole(7)
	if got := s.Solve(nil, 10); got != Undecided {
		t.Errorf("with 10 conflicts: %v", got)
	}
	s.Interrupt.Store(true)
	if got := s.Solve(nil, Unlimited); got != Undecided {
		t.Errorf("interrupted: %v", got)
	}
	s.Interrupt.Store(false)
	if got := s.Solve(nil, Unlimited); got != Unsatisfiable {
		t.Errorf("unlimited: %v", got)
	}
}

func dive(s *Solver, variables int, rng *rand.Rand) {
	for s.Decide(Lit(2 + rng.IntN(2*variables))) {
	}
	s.Backtrack(0)
}

func TestPropagationDoesNotAllocate(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	s := load(200, randomClauses(rng, 200, 700, 3))
	for range 2000 {
		dive(s, 200, rng)
	}
	if allocations := testing.AllocsPerRun(200, func() { dive(s, 200, rng) }); allocations > 0 {
		t.Errorf("%v allocations a dive", allocations)
	}
}

func BenchmarkPropagate(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 4))
	s := load(5000, randomClauses(rng, 5000, 20000, 3))
	b.ReportAllocs()
	for b.Loop() {
		dive(s, 5000, rng)
	}
}

func BenchmarkRefutePigeonhole(b *testing.B) {
	for b.Loop() {
		pigeonhole(8).Solve(nil, Unlimited)
	}
}

func TestWalkFindsAPlantedModel(t *testing.T) {
	const variables = 400
	rng := rand.New(rand.NewPCG(9, 9))
	clauses := slices.DeleteFunc(randomClauses(rng, variables, 4*variables, 3), func(clause []Lit) bool {
		return !slices.ContainsFunc(clause, func(l Lit) bool { return l%4 == 1 || l%4 == 2 })
	})
	s := load(variables, clauses)
	s.walk(1e7, 10, 1)
	if !satisfies(clauses, func(l Lit) bool { return s.Value(l) == True || s.Value(l) == Unassigned && s.saved[l.Var()] == l }) {
		t.Error("the phases are no model")
	}
}
