package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"pkc/compile/internal/component"
	"pkc/compile/internal/counttest"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/format/number"
)

// logCount is the logarithm of the count in every simulated trial.
const logCount = 50

// simulate returns a candidate whose draws cost the given ticks, and have log-normal
// weights with deviation sigma. It reaches only a share of the models.
func simulate(draws int, sigma, share, ticks float64) *candidate {
	random := rand.New(rand.NewPCG(1, uint64(draws)))
	c := &candidate{tuner: fixed{}, draws: float64(draws)}
	for range draws {
		c.trials.add(number.NewApprox(share*math.Exp(logCount+sigma*random.NormFloat64()-sigma*sigma/2), 0))
	}
	c.trialCost.add(ticks)
	c.measure(logCount)
	return c
}

func TestTheCandidateWithLessVarianceTimesCostWins(t *testing.T) {
	for name, pair := range map[string]struct{ winner, loser *candidate }{
		"more even":                    {simulate(500, 1, 1, 100), simulate(500, 2, 1, 100)},
		"cheaper":                      {simulate(500, 1, 1, 100), simulate(500, 1, 1, 300)},
		"dearer but far more even":     {simulate(500, 1, 1, 1000), simulate(500, 3, 1, 100)},
		"the other misses most":        {simulate(500, 2, 1, 100), simulate(500, 0.1, 0.01, 100)},
		"the other is even, but short": {simulate(5000, 1, 1, 1000), simulate(500, 0.01, 0.67, 100)},
		"one draw proves far more":     {simulate(1, 0, 1, 1000), simulate(500, 3, 1e-9, 100)},
		"the other is untried":         {simulate(3, 3, 1, 100), &candidate{tuner: fixed{}}},
		"the other was lucky once":     {simulate(500, 3, 1, 100), simulate(1, 0, 1, 100)},
	} {
		p := &Portfolio{candidates: []*candidate{pair.winner, pair.loser}}
		if name != "the other was lucky once" && !p.beats(pair.winner, pair.loser) {
			t.Errorf("%s: does not take over", name)
		}
		if p.beats(pair.loser, pair.winner) {
			t.Errorf("%s: is replaced", name)
		}
	}
}

func TestSweepsSpeakForASamplerWithFewTrials(t *testing.T) {
	for _, test := range []struct {
		trials     int
		hasCounted bool
		want       float64
	}{{2, false, 3}, {2, true, 2}, {100, false, 100}} {
		c, sweeps := simulate(test.trials, 1, 1, 100), Usage{HasCounted: test.hasCounted}
		sweeps.Add(sample.Outcome{Weight: number.NewApprox(1, 0)}, 100)
		c.addSweeps(sweeps)
		if c.trials.draws != test.want {
			t.Errorf("%+v: it is judged by %v draws", test, c.trials.draws)
		}
	}
}

func TestAHopelessSamplerDoesNotReplaceAWitness(t *testing.T) {
	sound, hopeless := simulate(100, 1, 1, 1e12), simulate(100, 5, 1, 1)
	hopeless.recipe.method = byValuation
	p := &Portfolio{best: sound}
	if p.isBetterWitness(hopeless, sound) || !p.isBetterWitness(sound, hopeless) {
		t.Errorf("an unevenness of %v is preferred to one of %v", hopeless.unevenness, sound.unevenness)
	}
}

func TestUnevennessOfLogNormalWeights(t *testing.T) {
	for _, sigma := range []float64{0.5, 1, 2, 4} {
		if got, want := simulate(100_000, sigma, 1, 1).unevenness, sigma*sigma; math.Abs(got-want) > 0.15*want {
			t.Errorf("sigma %v: got %v, want about %v", sigma, got, want)
		}
	}
}

// tiedCircuit is a long chain of parity gates, whose inputs must all be equal.
func tiedCircuit() (p *problem.Problem, inputs []cnf.Var, stages []int32) {
	const inputCount, gateCount = 32, 5000
	f := &cnf.Formula{Type: cnf.MC, Variables: inputCount + gateCount}
	stages = make([]int32, f.Variables+1)
	for input := cnf.Lit(1); input <= inputCount; input++ {
		inputs = append(inputs, input.Var())
		f.AddClause(-input, input%inputCount+1)
	}
	for gate := cnf.Lit(inputCount + 1); int(gate) <= f.Variables; gate++ {
		previous, input := gate-1, gate%inputCount+1
		f.AddClause(-gate, previous, input)
		f.AddClause(-gate, -previous, -input)
		f.AddClause(gate, -previous, input)
		f.AddClause(gate, previous, -input)
		stages[gate] = stages[previous] + 1
	}
	return problem.New(f), inputs, stages
}

func TestALargeCircuitIsSimulatedWithPropagationBeforeAnyWalk(t *testing.T) {
	circuit, inputs, stages := tiedCircuit()
	heuristic := exact.NewHeuristic(circuit, make([]int32, circuit.Variables+1), circuit.Variables)
	space := sample.NewSpace(circuit, component.Key{}, heuristic, 1, new(atomic.Bool))
	p := New(space, NewOrders(circuit, inputs, stages), Settings{}, Limits{1e6, 1 << 20})
	thread := &sample.Thread{Meter: work.NewMeter(), Cache: component.NewCache(0)}
	source := counttest.Seeded(1)
	const trials = 2
	for range trials {
		p.Train(thread, source, 1)
		p.EndRound(Usage{}, number.Approx{}, p.limits)
	}
	want := recipe{method: bySimulation, order: busiestInputs}
	if p.best.recipe != want || p.isBlind() {
		t.Errorf("after %d trials the sweeps use %+v, with a mean of %v", trials, p.best.recipe, p.TrialMean())
	}
}

// twoGroups has, in a space of 2^21 assignments, 2^10 models with x1 false and
// 2^10 with it true. Ten variables are free in each group, and false in the other.
func twoGroups() (*Portfolio, *sample.Thread) {
	f := &cnf.Formula{Type: cnf.MC, Variables: 21}
	for v := cnf.Lit(2); v <= 11; v++ {
		f.AddClause(1, -v)
		f.AddClause(-1, -(v + 10))
	}
	p, meter := problem.New(f), work.NewMeter()
	space := sample.NewSpace(p, component.Key{}, exact.NewHeuristic(p, make([]int32, 22), 21), 1, new(atomic.Bool))
	space.Model = make([]bool, 22)
	return New(space, NewOrders(p, nil, nil), Settings{ExactVars: new(0)}, Limits{1e6, 1 << 20}), &sample.Thread{Meter: meter, Cache: component.NewCache(0), Conflicts: 100}
}

// blind is a sampler that never draws x1 true unless it is told to.
type blind struct{ sample.Sampler }

func (b blind) Draw(t *sample.Thread, request sample.Request) sample.Outcome {
	if request.Assumed == 0 {
		request.Assumed = sat.Positive(1).Not()
	}
	return b.Sampler.Draw(t, request)
}

func TestScoutsFindTheGroupThatASamplerMissesAndNoOther(t *testing.T) {
	for seed := range uint64(10) {
		for _, isBlind := range []bool{false, true} {
			p, thread := twoGroups()
			source := counttest.Seeded(seed)
			if isBlind {
				p.best.tuner = fixed{blind{p.Sampler()}}
			}
			var usage Usage
			for range 200 {
				outcome := p.Sampler().Draw(thread, sample.Request{Source: source, WantsModel: true})
				usage.Add(outcome, 1)
				usage.Survey(outcome)
			}
			p.EndRound(usage, number.Approx{}, p.limits)
			p.Scout(thread, source, 500_000)
			verdict := p.Verdict()
			if isBlind && (verdict.Literal != sat.Positive(1) || verdict.Excess < 0.1 || verdict.IsScouted) {
				t.Errorf("seed %d: half the models are missed, and the verdict is %+v", seed, verdict)
			}
			if !isBlind && (verdict.Literal != 0 || !verdict.IsScouted) {
				t.Errorf("seed %d: no model is missed, and the verdict is %+v", seed, verdict)
			}
		}
	}
}

// trained returns the portfolio of twoGroups after some rounds of trials.
func trained(seed uint64) (*Portfolio, *sample.Thread) {
	p, thread := twoGroups()
	source := counttest.Seeded(seed)
	for range 20 {
		p.Train(thread, source, 1_000_000)
		p.EndRound(Usage{}, number.Approx{}, p.limits)
	}
	return p, thread
}

func TestAPortfolioSurvivesSaving(t *testing.T) {
	p, _ := trained(1)
	var w wire.Writer
	p.Save(&w)
	again, _ := twoGroups()
	r := &wire.Reader{Bytes: w.Bytes}
	if again.Restore(r); r.Err != nil || len(r.Bytes) > 0 || again.Belief() != p.Belief() || again.TrainedTicks() != p.TrainedTicks() {
		t.Errorf("%+v came back as %+v, with error %v", p.Belief(), again.Belief(), r.Err)
	}
	if mean := p.Belief().Mean.Float64(); math.Abs(mean/2048-1) > 0.05 {
		t.Errorf("the best sampler's mean is %v, want 2048", mean)
	}
}

func TestASavedPortfolioOutlivesAChangeOfRecipes(t *testing.T) {
	p, _ := trained(1)
	var named, listed wire.Writer
	p.Save(&named)
	old := newCandidates(p.space, p.orders, listedPlainRecipes)
	listed.Len(0)
	for _, c := range old {
		if kept := p.find(c.recipe.code()); kept != nil {
			c = kept
		}
		c.transfer(&listed)
		c.tuner.save(&listed)
	}
	p.audit.save(&listed)
	for layout, saved := range map[string][]byte{"named": named.Bytes, "listed": listed.Bytes} {
		later, _ := twoGroups()
		later.candidates = slices.Delete(later.candidates, 1, 2)
		r := &wire.Reader{Bytes: saved}
		later.Restore(r)
		if r.Err != nil || len(r.Bytes) > 0 {
			t.Fatalf("%s: %d bytes are left, with error %v", layout, len(r.Bytes), r.Err)
		}
		for _, listed := range old {
			c := later.find(listed.recipe.code())
			if c != nil && c.trials != p.find(c.recipe.code()).trials {
				t.Errorf("%s: %+v has lost its trials", layout, c.recipe)
			}
		}
	}
}
