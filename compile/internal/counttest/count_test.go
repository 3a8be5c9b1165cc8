package counttest

import (
	"math/rand/v2"
	"testing"

	"pkc/format/cnf/cnftest"
)

func TestCountEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 400 {
		f := cnftest.Random(rng, Types[i%4], 11)
		if got, want := Count(f), cnftest.Count(f); got.Cmp(want) != 0 {
			t.Fatalf("counted %v, want %v, in %+v", got, want, f)
		}
	}
}
