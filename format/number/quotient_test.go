package number

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestShortQuotientsAreRoundedDownLikeLongOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() uint64 { return []uint64{rng.Uint64(), ^uint64(0), 1 << 63}[rng.IntN(3)] >> rng.IntN(64) }
	for range 20000 {
		p, q := draw(), max(draw(), 1)
		r := new(big.Rat).SetFrac(new(big.Int).SetUint64(p), new(big.Int).SetUint64(q))
		want := new(big.Float).SetPrec(128).SetMode(big.ToZero).SetRat(r)
		if got := fromQuotient(p, q); got.Float().Cmp(want) != 0 || got.IsRounded() == (p == 0) {
			t.Fatalf("%d/%d gives %v, want %v", p, q, got.Float(), want)
		}
	}
}
