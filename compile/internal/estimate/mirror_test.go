package estimate

import (
	"math"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

func untrained(isBlind bool) (*Portfolio, *sample.Thread) {
	p, thread := twoGroups()
	if isBlind {
		p.best.tuner = fixed{blind{p.Sampler()}}
	}
	return p, thread
}

// runRounds makes no trials, so that no other sampler takes over. It returns the sweeps of the last round.
func runRounds(p *Portfolio, thread *sample.Thread, source sample.Source) (sweeps Usage) {
	for range 4 {
		sweeps = sweep(p, thread, source, 200)
		p.seekSymmetries(thread)
		p.EndRound(sweeps, number.Approx{}, p.limits)
	}
	return sweeps
}

func TestOnlyASamplerThatKeepsToOneOfTwoImagesIsMirrored(t *testing.T) {
	for seed := range uint64(4) {
		for _, isBlind := range []bool{false, true} {
			p, thread := untrained(isBlind)
			sweeps := runRounds(p, thread, counttest.Seeded(seed))
			if mean := sweeps.weights.mean().Float64(); math.Abs(mean/2048-1) > 0.1 {
				t.Errorf("seed %d: blind is %v, and the mean %v, want 2048", seed, isBlind, mean)
			}
			if p.IsSymmetric() != isBlind || p.mayMissImages() {
				t.Errorf("seed %d: blind is %v, with %d symmetries", seed, isBlind, len(p.symmetries.known))
			}
		}
	}
}

func TestAMirrorSurvivesSaving(t *testing.T) {
	p, thread := untrained(true)
	source := counttest.Seeded(1)
	runRounds(p, thread, source)
	var w wire.Writer
	p.Save(&w)
	again, _ := untrained(true)
	r := &wire.Reader{Bytes: w.Bytes}
	again.Restore(r)
	if r.Err != nil || len(r.Bytes) > 0 {
		t.Fatalf("%d bytes are left, with error %v", len(r.Bytes), r.Err)
	}
	sweeps := sweep(again, thread, source, 200)
	if mean := sweeps.weights.mean().Float64(); math.Abs(mean/2048-1) > 0.1 || again.mayMissImages() {
		t.Errorf("the mean is %v, want 2048, and images may be missed: %v", mean, again.mayMissImages())
	}
}

func TestASavedPermutationMustBeASymmetry(t *testing.T) {
	p, thread := untrained(true)
	runRounds(p, thread, counttest.Seeded(1))
	p.symmetries.known[1][1] ^= 1
	var w wire.Writer
	p.Save(&w)
	again, _ := untrained(true)
	r := &wire.Reader{Bytes: w.Bytes}
	if again.Restore(r); r.Err == nil {
		t.Error("a damaged one is accepted")
	}
}
