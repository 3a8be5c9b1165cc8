package sample

import (
	"math/bits"
	"math/rand/v2"

	"pkc/compile/internal/batch"
	"pkc/compile/internal/scramble"
)

// Source is all the randomness of one sample. Tests put in one that enumerates every outcome.
type Source interface {
	// Flip returns true with probability p.
	Flip(p float64) bool
	// Flips flips once for each of the lanes, and returns those that came out true.
	Flips(p float64, lanes batch.Lanes) batch.Lanes
	// Scatter is a quicker Flips. Each lane has its chance, but they are not independent.
	Scatter(p float64, lanes batch.Lanes) batch.Lanes
	// ScatterEach scatters some sets of lanes in place, each with its own chance, and returns their union.
	ScatterEach(chances []float64, sets []batch.Lanes) batch.Lanes
}

type source struct{ generator rand.PCG }

// NewSource returns the randomness that follows from a stream's seed and a sample's index.
func NewSource(seed, index uint64) Source {
	s := new(source)
	s.generator.Seed(scramble.Word(scramble.Word(seed)+index), scramble.Word(scramble.Word(index)^seed))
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

// patterns has, by the number of lanes, a few random sets of so many.
var patterns = func() (all [batch.Width + 1][32]batch.Lanes) {
	random := rand.New(rand.NewPCG(0, 0))
	for variant := range all[0] {
		for size, lane := range random.Perm(batch.Width) {
			all[size+1][variant] = all[size][variant] | 1<<lane
		}
	}
	return all
}()

func (s *source) Scatter(p float64, lanes batch.Lanes) batch.Lanes {
	return lanes & scatter(p, s.generator.Uint64())
}

// ScatterEach stretches one random number, as the generator would take most of its time.
func (s *source) ScatterEach(chances []float64, sets []batch.Lanes) (union batch.Lanes) {
	seed := s.generator.Uint64()
	for i, p := range chances[:len(sets)] {
		seed += scramble.Step
		sets[i] &= scatter(p, scramble.Word(seed))
		union |= sets[i]
	}
	return union
}

// scatter rounds the expected number of lanes at random, and turns a pattern of so many by a random angle.
func scatter(p float64, random uint64) batch.Lanes {
	const fractionBits = 53
	fraction, variant, angle := random>>(64-fractionBits), random>>6&31, int(random&63)
	size := (uint64(int64(p*(batch.Width<<fractionBits))) + fraction) >> fractionBits
	return bits.RotateLeft64(patterns[size][variant], angle)
}

// Priority returns a sample's uniform draw from (0, 1] for the reservoir.
func Priority(seed, index uint64) float64 {
	return unit(scramble.Word(scramble.Word(^seed) + scramble.Word(index)))
}

// unit maps random bits to (0, 1].
func unit(random uint64) float64 { return float64(random>>11+1) * 0x1p-53 }
