package sample

import (
	"math/rand/v2"

	"pkc/compile/internal/batch"
)

// Source is all the randomness of one sample. Tests put in one that enumerates every outcome.
type Source interface {
	// Flip returns true with probability p.
	Flip(p float64) bool
	// Flips flips once for each of the lanes, and returns those that came out true.
	Flips(p float64, lanes batch.Lanes) batch.Lanes
}

type source struct{ generator rand.PCG }

// NewSource returns the randomness that follows from a stream's seed and a sample's index.
func NewSource(seed, index uint64) Source {
	s := new(source)
	s.generator.Seed(Scramble(Scramble(seed)+index), Scramble(Scramble(index)^seed))
	return s
}

func (s *source) Flip(p float64) bool { return unit(s.generator.Uint64()) <= p }

// Flips compares a random fraction in each lane with p, a binary digit at a time.
func (s *source) Flips(p float64, lanes batch.Lanes) (heads batch.Lanes) {
	for lanes != 0 && p > 0 {
		differs := lanes & s.generator.Uint64()
		if p *= 2; p >= 1 {
			p, heads = p-1, heads|differs
		}
		lanes &^= differs
	}
	return heads
}

// Priority returns a sample's uniform draw from (0, 1] for the reservoir.
func Priority(seed, index uint64) float64 {
	return unit(Scramble(Scramble(^seed) + Scramble(index)))
}

// unit maps random bits to (0, 1].
func unit(bits uint64) float64 { return float64(bits>>11+1) * 0x1p-53 }

// Scramble is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
// It keeps neighbouring seeds and indices from giving related generators.
func Scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
