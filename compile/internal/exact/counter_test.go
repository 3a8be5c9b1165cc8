package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/component"
	"pkc/compile/internal/counttest"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

// counter returns nil if it finds the formula unsatisfiable before counting.
func (s setup) counter(guarded bool) *Counter {
	solver := s.problem.NewSolver(work.NewMeter())
	if solver.Refuted() || guarded && solver.Solve(nil, sat.Unlimited) != sat.Satisfiable {
		return nil
	}
	solver.Open()
	return New(s.problem, solver, s.index.NewSplitter(solver), component.NewCache(roomy), s.heuristic, guarded)
}

// Budgets double until one suffices, so the cache holds what abandoned counts left there.
func TestCounterMatchesTheReference(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for round := range 120 {
		f := counttest.HardFormula(rng, counttest.Types[round%4], 20+rng.IntN(12))
		s, want := prepare(f), counttest.Count(f)
		c := s.counter(f.Type.Projected() || round/4%2 == 0)
		if c == nil {
			if want.Sign() != 0 {
				t.Fatalf("refuted %+v", f)
			}
			continue
		}
		parts, assigned, free := c.splitter.Split(s.problem.AllVariables(), nil)
		product := s.problem.Weights.Product(c.splitter.Settled(assigned, free, 0, nil, nil))
		for _, part := range parts {
			for ticks := int64(20); ; ticks *= 2 {
				if count, finished := c.Count(part, ticks); finished {
					product = product.Mul(count)
					break
				}
			}
		}
		if !cnftest.Agrees(product, want) {
			t.Fatalf("counted %v, want %v, in %+v", counttest.Rational(product), want, f)
		}
	}
}

func TestDrawFollowsTheWeights(t *testing.T) {
	const draws = 2000
	rng := rand.New(rand.NewPCG(7, 7))
	flip := func(p float64) bool { return rng.Float64() < p }
	for round := range 24 {
		f := counttest.HardFormula(rng, counttest.Types[round%4], 12)
		total := cnftest.Count(f)
		if total.Sign() == 0 {
			continue
		}
		s := prepare(f)
		c := s.counter(f.Type.Projected())
		seen := map[uint64]float64{}
		for range draws {
			values := make([]bool, f.Variables+1)
			parts, assigned, free := c.splitter.Split(s.problem.AllVariables(), nil)
			c.splitter.DrawSettled(assigned, free, flip, values)
			for _, part := range parts {
				c.Draw(part, flip, values)
			}
			var model uint64
			for v, value := range values {
				if value && s.problem.Shown[v] {
					model |= 1 << (v - 1)
				}
			}
			seen[model]++
		}
		for _, model := range cnftest.Models(f) {
			share := new(big.Rat).Inv(total)
			for v := range f.Variables {
				if s.problem.Shown[v+1] {
					share.Mul(share, f.Weight(cnf.Lit((v+1)*(2*int(model>>v&1)-1))))
				}
			}
			chance, _ := share.Float64()
			if want := chance * draws; math.Abs(seen[model]-want) > 5*math.Sqrt(want)+2 {
				t.Errorf("model %b was drawn %v times, want about %.1f", model, seen[model], want)
			}
			delete(seen, model)
		}
		if len(seen) > 0 {
			t.Errorf("drew assignments that are no models: %v", seen)
		}
	}
}
