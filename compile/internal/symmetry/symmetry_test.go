package symmetry

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

// keepsModels is brute force: each model must go to one of the same weight, and hidden variables to hidden ones.
func keepsModels(f *cnf.Formula, m Permutation) bool {
	models := cnftest.Models(f)
	values, image := make([]bool, len(m)), make([]bool, len(m))
	for v := cnf.Var(1); int(v) < len(m); v++ {
		if f.IsShown(v) != f.IsShown(m[v].Var()) {
			return false
		}
	}
	for _, model := range models {
		for v := 1; v < len(values); v++ {
			values[v] = model>>(v-1)&1 == 1
		}
		m.Move(values, image)
		moved := counttest.Bits(f, image)
		if !slices.Contains(models, moved) || !counttest.IsClose(counttest.Weight(f, moved), counttest.Weight(f, model)) {
			return false
		}
	}
	return true
}

func randomPermutation(rng *rand.Rand, variables int) Permutation {
	m := Permutation{0}
	for _, image := range rng.Perm(variables) {
		m = append(m, sat.Positive(cnf.Var(image+1))^sat.Lit(rng.IntN(2)))
	}
	return m
}

func TestOnlySymmetriesPassTheCheck(t *testing.T) {
	passed := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		f, rotations := counttest.Interchangeable(rng, counttest.Types[seed%4], 2, 2)
		checker := NewChecker(problem.New(f))
		if rotation := rotations[1]; !checker.IsSymmetry(rotation) || !keepsModels(f, rotation) {
			t.Fatalf("%v is not known for a symmetry of %+v", rotation, f)
		}
		for range 200 {
			m := randomPermutation(rng, f.Variables)
			if !checker.IsSymmetry(m) {
				continue
			}
			passed++
			if !keepsModels(f, m) {
				t.Fatalf("%v is taken for a symmetry of %+v", m, f)
			}
		}
	}
	if passed < 100 {
		t.Errorf("only %d permutations passed", passed)
	}
}

func TestAListThatIsNoPermutationFailsTheCheck(t *testing.T) {
	checker := NewChecker(problem.New(&cnf.Formula{Type: cnf.MC, Variables: 2}))
	first, second := sat.Positive(1), sat.Positive(2)
	for _, m := range []Permutation{nil, {0, first}, {0, first, first.Not()}, {first, 0, second}, {1, first, second}} {
		if checker.IsSymmetry(m) {
			t.Errorf("%v passes", m)
		}
	}
}

// firstOfSeveral is the favourite of a sampler that breaks every symmetry.
func firstOfSeveral(cell []sat.Lit) sat.Lit {
	if len(cell) == 1 {
		return 0
	}
	return cell[0]
}

var ample = Effort{Ticks: 1 << 40, Most: 1 << 12}

func TestInterchangeablePartsAreFound(t *testing.T) {
	const formulas, parts = 200, 3
	complete := 0
	for seed := range uint64(formulas) {
		rng := rand.New(rand.NewPCG(seed, 2))
		f, rotations := counttest.Interchangeable(rng, counttest.Types[seed%4], parts, 3)
		found, _ := NewFinder(problem.New(f)).Find(firstOfSeveral, ample, work.NewMeter())
		if !slices.Equal(found[0], Identity(f.Variables)) {
			t.Fatalf("the first symmetry is %v", found[0])
		}
		for _, m := range found[:min(len(found), 2*parts)] {
			if !keepsModels(f, m) {
				t.Fatalf("%v is no symmetry of %+v", m, f)
			}
		}
		movesLikeRotation := func(m Permutation) bool {
			return !slices.ContainsFunc(f.ShownVariables(), func(v cnf.Var) bool { return m[v] != rotations[1][v] })
		}
		if slices.ContainsFunc(found, movesLikeRotation) {
			complete++
		}
	}
	// The search never goes back on a choice, so it may miss some.
	if complete < formulas*9/10 {
		t.Errorf("the rotation was found in %d of %d formulas", complete, formulas)
	}
}

func TestASearchStopsAtWhatItNeedsOrMayUse(t *testing.T) {
	const symmetriesOfASquare = 8
	noFavourite := func([]sat.Lit) sat.Lit { return 0 }
	for name, test := range map[string]struct {
		favourite Favourite
		effort    Effort
		found     int
		areEnough bool
	}{
		"all":          {firstOfSeveral, ample, symmetriesOfASquare, true},
		"no favourite": {noFavourite, ample, 1, true},
		"no room":      {firstOfSeveral, Effort{Ticks: ample.Ticks, Most: 1}, 1, false},
		"no work":      {firstOfSeveral, Effort{Most: ample.Most}, 1, false},
	} {
		found, areEnough := NewFinder(problem.New(counttest.Grid(4))).Find(test.favourite, test.effort, work.NewMeter())
		if len(found) != test.found || areEnough != test.areEnough {
			t.Errorf("%s: %d are found, and enough is %v", name, len(found), areEnough)
		}
	}
}
