package batch

import (
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

func randomProblem(rng *rand.Rand) *problem.Problem {
	f := &cnf.Formula{Variables: 6 + rng.IntN(20), Type: cnf.MC}
	for range rng.IntN(4 * f.Variables) {
		var clause []cnf.Lit
		for _, v := range rng.Perm(f.Variables)[:2+rng.IntN(4)] {
			clause = append(clause, cnf.Lit((v+1)*(1-2*rng.IntN(2))))
		}
		if rng.IntN(20) > 0 {
			f.AddClause(clause...)
			continue
		}
		for i, l := range clause {
			for _, rival := range clause[:i] {
				f.AddClause(-l, -rival)
			}
		}
	}
	return problem.New(f)
}

func TestEachLanePropagatesAsTheSolverDoes(t *testing.T) {
	living, dead := 0, 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(rng)
		b := NewIndex(p).NewBatch()
		for range 2 { // the second run must not see the first
			b.Reset(^Lanes(0))
			decisions := make([]Lanes, 1+rng.IntN(4))
			for i := range decisions {
				l := sat.Positive(cnf.Var(i + 1))
				decisions[i] = rng.Uint64()
				b.Assign(l, decisions[i])
				b.Assign(l.Not(), ^decisions[i])
				b.Propagate()
			}
			solver := p.NewSolver(work.NewMeter())
			for lane := range Width {
				solver.Backtrack(0)
				isAlive := true
				for i, heads := range decisions {
					isAlive = isAlive && solver.Decide(sat.Positive(cnf.Var(i+1))^sat.Lit(^heads>>lane&1))
				}
				if isAlive != (b.Alive>>lane&1 == 1) {
					t.Fatalf("seed %d, lane %d: the solver says alive is %v", seed, lane, isAlive)
				}
				if !isAlive {
					dead++
					continue
				}
				living++
				for l := sat.Positive(1); int(l.Var()) <= p.Variables; l++ {
					value := solver.Value(l)
					if (b.True(l)>>lane&1 == 1) != (value == sat.True) || (b.Unassigned(l)>>lane&1 == 1) != (value == sat.Unassigned) {
						t.Fatalf("seed %d, lane %d: the solver says %d is %v", seed, lane, l.DIMACS(), value)
					}
				}
			}
		}
	}
	if living < 1000 || dead < 1000 {
		t.Errorf("%d living and %d dead lanes, want many of each", living, dead)
	}
}

func TestVeryLongClausesAreNotPropagated(t *testing.T) {
	for length, want := range map[int]bool{1000: true, 100_000: false} {
		f := &cnf.Formula{Variables: length, Type: cnf.MC}
		var clause []cnf.Lit
		for v := range length {
			clause = append(clause, cnf.Lit(v+1))
		}
		if f.AddClause(clause...); CanPropagate(problem.New(f)) != want {
			t.Errorf("a clause of %d literals: want %v", length, want)
		}
	}
}
