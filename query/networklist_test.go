package query_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile"
	"pkc/format/network/networktest"
	"pkc/format/pdd"
	"pkc/query"
)

func TestANetworkListsEachAssignmentOnce(t *testing.T) {
	rng, withZeros := rand.New(rand.NewPCG(14, 6)), 0
	for range 300 {
		n := networktest.Random(rng, 6)
		observations := networktest.Observations(rng, n)
		var got, want [][]int
		zeros := 0
		for states, product := range networktest.Assignments(n, observations) {
			if product.Sign() > 0 {
				want = append(want, slices.Clone(states))
			} else {
				zeros++
			}
		}
		prepared := must(query.PrepareNetwork(must(compile.NewNetwork(n, pdd.Settings{}, 1)), 1<<20))
		for states := range must(prepared.List(observations)) {
			got = append(got, slices.Clone(states))
		}
		if slices.SortFunc(want, slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%+v under %v gives %v, want %v", n, observations, got, want)
		}
		withZeros += min(zeros, len(want), 1)
	}
	if withZeros < 20 {
		t.Errorf("only %d networks had both models and zeros", withZeros)
	}
}
