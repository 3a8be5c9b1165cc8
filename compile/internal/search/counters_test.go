package search

import (
	"math/rand/v2"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/leaf"
	"pkc/compile/internal/problem"
	"pkc/format/number"
	"pkc/format/pdd"
)

// nestedSearch is a counter that claims to be quick, and runs a search of its own.
type nestedSearch struct {
	*Search
	finished *int
}

func (n nestedSearch) TicksLeft(leaf.Outlook) float64 { return 1000 }

func (n nestedSearch) Advance(ticks int64) int64 {
	if countFor(n.Search, float64(20*ticks)); n.root.result != nil {
		*n.finished++
	}
	return ticks
}

func (n nestedSearch) Bounds() leaf.Bounds {
	lower, upper := n.Search.Bounds()
	if n.root.result == nil {
		upper = upper.Add(number.Integer(1)).Shift(1) // rounded bounds may be equal before the end
	}
	return leaf.Bounds{Lower: lower, Upper: upper}
}

func TestCountersOfStrataKeepTheCount(t *testing.T) {
	finished := 0
	for seed := range uint64(32) {
		rng := rand.New(rand.NewPCG(seed, 5))
		f := counttest.LargeFormula(rng, counttest.Types[seed%4])
		want, setup := counttest.Count(f), newSetup(f, pdd.Settings{}, 1)
		inner := setup
		setup.Counters = func(p *problem.Problem, _ []bool) []leaf.Counter {
			inner.Problem, inner.Tree.Depth = p, make([]int32, p.Variables+1)
			return []leaf.Counter{nestedSearch{New(inner, nil), &finished}}
		}
		s := New(setup, nil)
		for step := 0; s.root.result == nil; step++ {
			if step < 6 {
				s.meddle(rng)
			}
			if s.Plan(1).Run(ignored{}, ignored{}, true); step == 9 {
				s = mustRestore(t, setup, s.saved())
			}
			s.mustEnclose(t, f, want)
		}
	}
	if finished < 20 {
		t.Errorf("only %d strata were counted by their counters", finished)
	}
}
