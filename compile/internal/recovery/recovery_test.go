package recovery

import (
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/simplify"
	"pkc/format/cnf"
	"pkc/format/network/networktest"
	"pkc/format/number"
	"pkc/query/factor"
)

func sumOf(n *Network) number.Count {
	meter := &factor.Meter{Interrupt: new(atomic.Bool)}
	return factor.NewTree(n.Graph, order.Elimination(n.Graph, 100_000, meter)).Plan(1e6, meter).Sum(factor.Wide, meter).Value
}

func TestTheNetworkHasTheFormulasCount(t *testing.T) {
	parameters, links := 0, 0
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		f := counttest.HardFormula(rng, counttest.Types[seed%2], 12)
		// Variables that occur seldom, and a long clause.
		random := func() cnf.Lit { return cnf.Lit((1 + rng.IntN(12)) * (1 - 2*rng.IntN(2))) }
		for range 3 {
			f.Variables++
			own, a, b := cnf.Lit(f.Variables), random(), random()
			if f.AddClause(own, a, b); rng.IntN(2) == 0 {
				f.AddClause(-own, -a)
			}
			if rng.IntN(2) == 0 {
				f.AddClause(-own, a, -b)
			}
		}
		f.AddClause(1, -2, 3, -4, 5, random(), 7, -8)
		core := simplify.Renumber(f).Core
		n := build(problem.New(core), 32, new(atomic.Bool))
		got, want := sumOf(n), counttest.Count(core)
		wanted, _ := want.Float64()
		if !counttest.IsClose(got.Approx().Float64(), wanted) || got.IsRounded() && !f.Type.Weighted() {
			t.Fatalf("got %v, want %v, of %+v", got.Float(), want, core)
		}
		parameters, links = parameters+len(n.parameters), links+len(n.Graph.States)-len(n.members)
	}
	if min(parameters, links) < 80 {
		t.Errorf("only %d parameters and %d links", parameters, links)
	}
}

func TestAnEncodedNetworkKeepsItsSum(t *testing.T) {
	for seed := range uint64(200) {
		original := networktest.Random(rand.New(rand.NewPCG(seed, 2)), 6)
		reduction, f := simplify.Renumber(original.Encode()), original.Encode()
		got := sumOf(Of(problem.New(reduction.Core), new(atomic.Bool))).Mul(reduction.Factor(f))
		if want, _ := networktest.Sum(original, nil); !networktest.Encloses(got.Float(), got.Ceiling().Float(), want) {
			t.Fatalf("got %v, want %v, of %+v", got.Float(), want, original)
		}
	}
}

func TestAnInterruptedRecoveryIsRedoneAndThenShared(t *testing.T) {
	p := problem.New(counttest.HardFormula(rand.New(rand.NewPCG(1, 1)), cnf.MC, 12))
	var stopped, running atomic.Bool
	if stopped.Store(true); Of(p, &stopped) != nil {
		t.Error("the interrupt was not noticed")
	}
	if first := Of(p, &running); first == nil || first != Of(p, &stopped) {
		t.Error("there is no network, or there are two")
	}
}

func TestAnEncodedGridIsRecoveredWhole(t *testing.T) {
	for states := 2; states <= 5; states++ {
		original := networktest.Grid(rand.New(rand.NewPCG(3, 3)), 4, states)
		g := Of(problem.New(simplify.Renumber(original.Encode()).Core), new(atomic.Bool)).Graph
		assignments := 0.0
		for _, count := range g.States {
			assignments += math.Log(float64(count))
		}
		if want := 16 * math.Log(float64(states)); math.Abs(assignments-want) > 1e-9 || len(g.Tables) > len(original.Tables)+16+1 {
			t.Errorf("%d states: %d tables over the states %v", states, len(g.Tables), g.States)
		}
	}
}
