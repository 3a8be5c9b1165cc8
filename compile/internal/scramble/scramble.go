// Package scramble mixes the bits of a word, for seeds and for hashes that are sums.
package scramble

// Step is that of SplitMix64: scrambling its multiples gives a random sequence.
const Step = 0x9e3779b97f4a7c15

// Word is the output function of SplitMix64 (Steele, Lea and Flood, 2014). Neighbouring words give unrelated ones.
func Word(x uint64) uint64 {
	x += Step
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
