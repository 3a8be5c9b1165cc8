package sample

import (
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/symmetry"
)

func TestAMirroredSamplerAnswersEveryRequestWhateverItsLean(t *testing.T) {
	const formulas = 60
	tried := 0
	for seed := range uint64(formulas) {
		rng := rand.New(rand.NewPCG(seed, 4))
		formula, rotations := counttest.Interchangeable(rng, counttest.Types[seed%4], 3, 2)
		f := newFixture("interchangeable", formula)
		if f.model == nil {
			continue
		}
		tried++
		// Two rotations of the three are no group.
		var symmetries []symmetry.Permutation
		for _, rotation := range rotations[:2+rng.IntN(2)] {
			symmetries = append(symmetries, rotation)
		}
		lean := make([]float64, formula.Variables+1)
		for _, v := range formula.ShownVariables() {
			lean[v] = rng.NormFloat64() / 2
		}
		checkRequests(t, f, func() (Sampler, *Thread) {
			walk, thread, _ := f.train(Walk{Solves: true, Order: Order{Rank: f.rank}}, 0)
			return &Mirrored{Base: walk, Space: walk.Space, Symmetries: symmetries, Lean: lean}, thread
		})
	}
	if tried < formulas/2 {
		t.Errorf("only %d formulas were satisfiable", tried)
	}
}
