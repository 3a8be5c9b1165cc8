package sat

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/format/cnf"
)

func encode(parity Parity) (clauses [][]Lit) {
	for forbidden := range uint(1) << len(parity.Variables) {
		if (bits.OnesCount(forbidden)%2 == 1) == parity.IsOdd {
			continue
		}
		var clause []Lit
		for i, v := range parity.Variables {
			clause = append(clause, Positive(v)|Lit(forbidden>>i&1))
		}
		clauses = append(clauses, clause)
	}
	return clauses
}

// randomParities returns the clauses of parities that the assignment of all false satisfies, if planted.
func randomParities(rng *rand.Rand, variables, count int, isPlanted bool) (clauses [][]Lit) {
	for range count {
		parity := Parity{IsOdd: !isPlanted && rng.IntN(2) == 0}
		for _, v := range rng.Perm(variables)[:min(variables, 3+rng.IntN(3))] {
			parity.Variables = append(parity.Variables, cnf.Var(v+1))
		}
		clauses = append(clauses, encode(parity)...)
	}
	return clauses
}

func TestSolveWithParitiesMatchesBruteForce(t *testing.T) {
	rng, added := rand.New(rand.NewPCG(5, 5)), 0
	for range 500 {
		variables := 5 + rng.IntN(7)
		clauses := append(randomClauses(rng, variables, rng.IntN(variables), 2), randomParities(rng, variables, rng.IntN(variables), false)...)
		s := load(variables, clauses)
		s.AddUpParities([]cnf.Var{1, 2, 3, 4})
		added += len(s.matrix.rows)
		checkUnderDecisions(t, rng, s, clauses)
	}
	if added < 500 {
		t.Errorf("only %d parities were found", added)
	}
}

// Resolution takes exponentially many conflicts on these (Urquhart, 1987).
func TestAHardQuestionBringsInElimination(t *testing.T) {
	const variables = 300
	rng := rand.New(rand.NewPCG(6, 6))
	if got := load(variables, randomParities(rng, variables, variables+20, false)).Solve(nil, 2*firstTurnLength); got != Unsatisfiable {
		t.Errorf("too many parities: %v", got)
	}

	clauses := randomParities(rng, variables, variables-30, true)
	s := load(variables, clauses)
	s.Adopt(make([]bool, variables+1))
	var got Result
	for range 2 {
		s.Backtrack(0)
		for v := cnf.Var(1); v <= 12; v++ {
			if level := s.Level(); !s.Decide(Positive(v)) {
				s.Backtrack(level)
			}
		}
		got = s.Solve(nil, 2*firstTurnLength)
	}
	if got != Satisfiable || !satisfies(clauses, s.Model) || s.matrix == nil {
		t.Errorf("under decisions: %v", got)
	}
}

func TestOnlyParitiesThatCanCancelAreUseful(t *testing.T) {
	cycle := [][]cnf.Var{{1, 2, 3}, {1, 4, 5}, {2, 4, 6}, {3, 5, 6}}
	chain := [][]cnf.Var{{7, 8, 9}, {9, 10, 11}, {11, 12, 13}}
	var clauses [][]Lit
	for _, variables := range slices.Concat(cycle, chain) {
		clauses = append(clauses, encode(Parity{Variables: variables})...)
	}
	for _, c := range []struct {
		support []cnf.Var
		want    [][]cnf.Var
	}{{nil, cycle}, {[]cnf.Var{7, 8, 10}, slices.Concat(cycle, chain[:2])}} {
		var got [][]cnf.Var
		for _, parity := range load(13, clauses).usefulParities(c.support) {
			got = append(got, parity.Variables)
		}
		if slices.SortFunc(got, slices.Compare); !slices.EqualFunc(got, c.want, slices.Equal) {
			t.Errorf("with the support %v: %v, want %v", c.support, got, c.want)
		}
	}
}
