package estimate

import (
	"math"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// sweep returns the usage of so many draws from the portfolio's sampler.
func sweep(p *Portfolio, thread *sample.Thread, source sample.Source, draws int) (usage Usage) {
	for range draws {
		outcome := p.Sampler().Draw(thread, sample.Request{Source: source, WantsModel: true})
		usage.Add(outcome, 1)
		usage.Survey(outcome)
	}
	return usage
}

func TestAWitnessConfirmsOnlyASamplerThatMissesNothing(t *testing.T) {
	for seed := range uint64(4) {
		for _, isBlind := range []bool{false, true} {
			p, thread := trained(seed)
			source, swept := counttest.Seeded(seed+10), p.best
			if isBlind {
				swept.tuner = fixed{blind{p.Sampler()}}
			}
			if p.witnessError() < 1 {
				t.Errorf("seed %d: the sampler is confirmed before any testimony", seed)
			}
			swept.addSweeps(sweep(p, thread, source, 200))
			p.Testify(thread, source, 1_000_000)
			p.witness.endRound()
			if isConfirmed := p.witnessError() < 0.1; isConfirmed == isBlind {
				t.Errorf("seed %d: blind is %v, and the witness's error %v", seed, isBlind, p.witnessError())
			}
			// A sampler that is contradicted must give way.
			p.EndRound(Usage{}, number.Approx{}, p.limits)
			if isBlind && p.best == swept {
				t.Errorf("seed %d: the blind sampler still makes the sweeps", seed)
			}
		}
	}
}

// givingUp is a sampler whose solver leaves a branch undecided in every draw.
type givingUp struct{ sample.Sampler }

func (g givingUp) Draw(t *sample.Thread, request sample.Request) sample.Outcome {
	outcome := g.Sampler.Draw(t, request)
	outcome.HasLeftUndecided = true
	return outcome
}

func TestAWitnessThatGivesUpCannotVouchForTheSameSolver(t *testing.T) {
	for _, solves := range []bool{false, true} {
		p, thread := trained(1)
		source, witness := counttest.Seeded(11), p.witness.candidate
		witness.tuner = fixed{givingUp{witness.tuner.sampler()}}
		p.best.addSweeps(sweep(p, thread, source, 200))
		p.best.recipe.solves = solves
		p.Testify(thread, source, 1_000_000)
		p.witness.endRound()
		if isConfirmed := p.witnessError() < 0.1; isConfirmed == solves {
			t.Errorf("the sweeps solve: %v, and the witness's error is %v", solves, p.witnessError())
		}
	}
}

func TestAModelIsOutOfReachIfItsPathIsTooHeavy(t *testing.T) {
	p, thread := twoGroups()
	source, learner := counttest.Seeded(1), p.bestLearner()
	tuner := learner.tuner.(*walkTuner)
	modelWith := func(l sat.Lit) sample.Outcome {
		return p.Sampler().Draw(thread, sample.Request{Source: source, Assumed: l, WantsModel: true})
	}
	learner.try(thread, source, shortestTrial)
	tuner.retune(report{Settings: p.settings})
	found := modelWith(sat.Positive(1))
	wide := reachOf(learner)
	narrow := reach{walk: wide.walk, limit: wide.walk.Follow(thread, found.Model, nil).Scale(0.5)}
	if wide.misses(thread, found) || !narrow.misses(thread, found) {
		t.Errorf("a limit of %v must hold the model, and one of %v must not", wide.limit, narrow.limit)
	}
}

func TestEvenDrawsAreNotBelievedBelowWhatHasBeenCounted(t *testing.T) {
	for counted, want := range map[float64]float64{1024: 0, 4 * 2048: 0.75} {
		p, _ := trained(1)
		p.counted = number.NewApprox(counted, 0)
		if got := p.Belief().RelativeError; math.Abs(got-want) > 0.05 {
			t.Errorf("with %v counted the error is %v, want about %v", counted, got, want)
		}
	}
}
