package cell

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// randomProblem shows its first variables, which it returns.
func randomProblem(rng *rand.Rand, variables, shown, clauses int) (*problem.Problem, []cnf.Var) {
	f := &cnf.Formula{Variables: variables, Type: cnf.PMC}
	for v := range shown {
		f.Shown = append(f.Shown, cnf.Var(v+1))
	}
	for range clauses {
		var clause []cnf.Lit
		for _, v := range rng.Perm(variables)[:min(variables, 3+rng.IntN(8)/7-rng.IntN(8)/7)] {
			clause = append(clause, cnf.Lit((v+1)*(1-2*rng.IntN(2))))
		}
		f.AddClause(clause...)
	}
	// One in three has parities too.
	for range rng.IntN(3) / 2 * variables / 4 {
		a, b, c := cnf.Lit(1+rng.IntN(variables)), cnf.Lit(1+rng.IntN(variables)), cnf.Lit(1+rng.IntN(variables))
		f.Parities = append(f.Parities, []cnf.Lit{a, b, -c})
	}
	return problem.New(f.Clausal()), f.Shown
}

func randomHash(rng *rand.Rand, support []cnf.Var, rows int) []sat.Parity {
	hash := make([]sat.Parity, rows)
	for i := range hash {
		hash[i].IsOdd = rng.IntN(2) == 0
		for _, v := range support {
			if rng.IntN(2) == 0 {
				hash[i].Variables = append(hash[i].Variables, v)
			}
		}
	}
	return hash
}

func isInCell(hash []sat.Parity, values []bool) bool {
	return !slices.ContainsFunc(hash, func(parity sat.Parity) bool {
		isWrong := parity.IsOdd
		for _, v := range parity.Variables {
			isWrong = isWrong != values[v]
		}
		return isWrong
	})
}

func key(support []cnf.Var, values []bool) string {
	text := make([]byte, len(support))
	for i, v := range support {
		if values[v] {
			text[i] = 1
		}
	}
	return string(text)
}

// list returns up to most of a cell's models, and fails on one that is wrong or repeated.
func list(t *testing.T, c *Counter, p *problem.Problem, hash []sat.Parity, ticks int64, most int) map[string][]bool {
	t.Helper()
	models := map[string][]bool{}
	for c.Start(hash); len(models) < most; {
		model, result := c.Next(ticks)
		if result == sat.Unsatisfiable {
			break
		} else if result == sat.Undecided {
			continue
		}
		if !p.IsModel(model) || !isInCell(hash, model) || models[key(c.support, model)] != nil {
			t.Fatalf("%v in %v: %v is wrong or repeated", p.Clauses, hash, model)
		}
		models[key(c.support, model)] = slices.Clone(model)
	}
	return models
}

func bruteForce(p *problem.Problem, support []cnf.Var) map[string][]bool {
	models, values := map[string][]bool{}, make([]bool, p.Variables+1)
	for bits := range 1 << p.Variables {
		for v := range p.Variables {
			values[v+1] = bits>>v&1 == 1
		}
		if p.IsModel(values) {
			models[key(support, values)] = slices.Clone(values)
		}
	}
	return models
}

// checkCells lists cells in turn, some with a budget that runs out and some only in part.
func checkCells(t *testing.T, rng *rand.Rand, c *Counter, p *problem.Problem, all map[string][]bool, mostRows int) {
	t.Helper()
	for range 8 {
		hash, want := randomHash(rng, c.support, rng.IntN(mostRows+1)), 0
		for _, model := range all {
			if isInCell(hash, model) {
				want++
			}
		}
		ticks, most := []int64{0, 300, sat.Unlimited}[rng.IntN(3)], []int{3, want + 1, want + 1}[rng.IntN(3)]
		if got := len(list(t, c, p, hash, ticks, most)); got != min(want, most) {
			t.Fatalf("%d variables, %d shown, in %v: %d models, want %d", p.Variables, len(c.support), hash, got, min(want, most))
		}
	}
}

func TestCellsMatchBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		variables := 1 + rng.IntN(11)
		p, support := randomProblem(rng, variables, min(variables, rng.IntN(2*variables)), rng.IntN(5*variables))
		checkCells(t, rng, New(p, support, work.NewMeter()), p, bruteForce(p, support), len(support)+1)
	}
}

// These have rows of several words, and conflicts enough for clauses to be forgotten.
func TestCellsOfLargeProblemsMatchTheWholeList(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for tested := 0; tested < 12; {
		variables := 70 + rng.IntN(70)
		p, support := randomProblem(rng, variables, variables-rng.IntN(2)*rng.IntN(50), variables*(30+rng.IntN(9))/10)
		const most = 3000
		if all := list(t, New(p, support, work.NewMeter()), p, nil, sat.Unlimited, most); len(all) > 0 && len(all) < most {
			checkCells(t, rng, New(p, support, work.NewMeter()), p, all, 12)
			tested++
		}
	}
}

func TestAnInterruptedCellGoesOn(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	p, support := randomProblem(rng, 40, 40, 100)
	hash, meter := randomHash(rng, support, 12), work.NewMeter()
	want := len(list(t, New(p, support, meter), p, hash, sat.Unlimited, 1<<20))
	c, got, stops := New(p, support, meter), 0, 0
	c.Start(hash)
	for result := sat.Undecided; result != sat.Unsatisfiable; {
		meter.Interrupt.Store(rng.IntN(2) == 0)
		switch _, result = c.Next(sat.Unlimited); result {
		case sat.Satisfiable:
			got++
		case sat.Undecided:
			stops++
		}
	}
	if got != want || want == 0 || stops == 0 {
		t.Errorf("%d models with %d stops, want %d with some", got, stops, want)
	}
}
