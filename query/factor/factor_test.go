package factor

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"pkc/format/network"
	"pkc/format/network/networktest"
)

func newMeter() *Meter { return &Meter{Interrupt: new(atomic.Bool)} }

func randomOrder(rng *rand.Rand, g *Pruned) (order []int32) {
	for _, v := range rng.Perm(len(g.States)) {
		order = append(order, int32(v))
	}
	return order
}

// forEachPlan slices random trees of random networks on random variables.
func forEachPlan(count int, keepsAll bool, test func(n *network.Network, g *Pruned, p *Plan, rng *rand.Rand)) {
	for seed := range uint64(count) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := networktest.Random(rng, 8)
		g := FromNetwork(n, nil)
		tree := NewTree(g, randomOrder(rng, g)).Improve(int64(rng.IntN(2))*150_000, newMeter())
		test(n, g, newPlan(tree.centred(), randomOrder(rng, g)[:min(rng.IntN(4), len(g.States))], keepsAll), rng)
	}
}

func TestEveryPrecisionEnclosesTheSum(t *testing.T) {
	clamped := 0
	forEachPlan(400, false, func(n *network.Network, _ *Pruned, p *Plan, _ *rand.Rand) {
		want, _ := networktest.Sum(n, nil)
		down, up, wide := p.Sum(Float, newMeter()), p.Sum(FloatUp, newMeter()), p.Sum(Wide, newMeter())
		lower, upper := down.Bounds()
		if down.IsClamped {
			_, upper = up.Bounds()
			clamped++
		} else if networktest.Ratio(lower.Float(), upper.Float()) < 1-1e-12 {
			t.Errorf("the bounds %v and %v are far apart", lower.Float(), upper.Float())
		}
		wideLower, wideUpper := wide.Bounds()
		if !networktest.Encloses(lower.Float(), upper.Float(), want) || !networktest.Encloses(wideLower.Float(), wideUpper.Float(), want) || wide.IsClamped {
			t.Fatalf("got %v to %v, and widely %v; want %v, of %+v", lower.Float(), upper.Float(), wideLower.Float(), want, n)
		}
	})
	if clamped < 20 {
		t.Errorf("only %d sums were out of range", clamped)
	}
}

func TestSlicesMayBeTakenInAnyOrderAndInSteps(t *testing.T) {
	forEachPlan(100, false, func(n *network.Network, g *Pruned, p *Plan, rng *rand.Rand) {
		pairs, sliced := p.Shape()
		pass, meter := RestorePlan(g, pairs, sliced).NewPass(Wide), newMeter()
		var total Sum
		for _, slice := range rng.Perm(int(p.Slices())) {
			pass.Advance(rng.Int64N(int64(p.Slices())), meter.Ticks+1, meter)
			sum, isDone := Sum{}, false
			for !isDone {
				sum, isDone = pass.Advance(int64(slice), meter.Ticks+1, meter)
			}
			total = total.Add(sum)
		}
		if want, _ := networktest.Sum(n, nil); math.Abs(networktest.Ratio(total.Value.Float(), want)-1) > 1e-13 {
			t.Fatalf("got %v, want %v", total.Value.Float(), want)
		}
		if pairs[0] = pairs[1]; RestorePlan(g, pairs, sliced) != nil {
			t.Fatal("a table that is used twice passed for a tree")
		}
	})
}

func TestMassesMatchBruteForce(t *testing.T) {
	forEachPlan(300, true, func(n *network.Network, g *Pruned, p *Plan, rng *rand.Rand) {
		_, want := networktest.Sum(n, nil)
		masses, sum := p.Masses(Float, newMeter())
		if sum.IsClamped || rng.IntN(4) == 0 {
			masses, _ = p.Masses(Wide, newMeter())
		}
		for v := range want {
			for state, mass := range want[v] {
				got := new(big.Float)
				if at := slices.Index(g.Original[v], state); at >= 0 {
					fraction, exponent := masses[v][at].Parts()
					got.SetMantExp(big.NewFloat(fraction), int(exponent))
				}
				if math.Abs(networktest.Ratio(got, mass)-1) > 1e-12 {
					t.Fatalf("variable %d, state %d: got %v, want %v, of %+v", v, state, got, mass, n)
				}
			}
		}
	})
}

func TestDrawsFollowTheWeights(t *testing.T) {
	const draws = 2000
	var chiSquare, cells float64
	forEachPlan(60, true, func(n *network.Network, g *Pruned, p *Plan, rng *rand.Rand) {
		total, _ := networktest.Sum(n, nil)
		if total.Sign() == 0 {
			return
		}
		drawer := p.NewDrawer(Float, newMeter())
		if drawer.Total.IsClamped || rng.IntN(4) == 0 {
			drawer = p.NewDrawer(Wide, newMeter())
		}
		seen := map[string]float64{}
		for _, states := range drawer.Draw(draws, rng.Float64, newMeter()) {
			for v, state := range states {
				states[v] = g.Original[v][state]
			}
			seen[fmt.Sprint(states)]++
		}
		for states, weight := range networktest.Assignments(n, nil) {
			got, want := seen[fmt.Sprint(states)], draws*networktest.Ratio(weight, total)
			if got > 0 && want < 1e-6 {
				t.Fatalf("%v was drawn, with a chance of %v", states, want/draws)
			} else if want >= 5 {
				chiSquare, cells = chiSquare+(got-want)*(got-want)/want, cells+1
			}
		}
	})
	if cells < 500 || chiSquare > cells+4*math.Sqrt(2*cells) {
		t.Errorf("chi-squared is %.0f over %.0f cells", chiSquare, cells)
	}
}

// Only large tables reach the outer loops and every form of the inner one.
func TestPlansOfAGridKeepToTheirRoomAndAgree(t *testing.T) {
	for states, side := range map[int]int{2: 12, 3: 7, 5: 5} {
		rng := rand.New(rand.NewPCG(2, 2))
		g := FromNetwork(networktest.Grid(rng, side, states), nil)
		rows := NewTree(g, nil)
		annealed := rows.Improve(2_000_000, newMeter())
		if annealed.Ticks() > 0.7*rows.Ticks() {
			t.Errorf("annealing took %v ticks to %v", rows.Ticks(), annealed.Ticks())
		}
		want := NewMiniBuckets(g, math.Inf(1), math.MaxInt, newMeter()).Bound().Float()
		for _, tree := range []*Tree{rows, annealed, NewTree(g, annealed.Order())} {
			room := tree.Plan(1e9, newMeter()).Entries()
			if tree == annealed {
				room /= 3 // the rows would each need slices of their own
			}
			small, posterior := tree.Plan(room, newMeter()), tree.PosteriorPlan(1e9, newMeter())
			masses, sum := posterior.Masses(Float, newMeter())
			for _, got := range []Sum{sum, small.Sum(Float, newMeter())} {
				if math.Abs(networktest.Ratio(got.Value.Float(), want)-1) > 1e-10 || small.Entries() > room {
					t.Errorf("got %v in %v entries, want %v in %v", got.Value.Float(), small.Entries(), want, room)
				}
			}
			for v := range masses {
				share := 0.0
				for _, mass := range masses[v] {
					share += mass.Div(sum.Value.Approx()).Float64()
				}
				if math.Abs(share-1) > 1e-10 {
					t.Fatalf("the masses of variable %d are %v of the sum", v, share)
				}
			}
		}
	}
}

func TestThreadsThatShareProductsGetTheSameSum(t *testing.T) {
	g := FromNetwork(networktest.Grid(rand.New(rand.NewPCG(4, 4)), 5, 8), nil)
	p := newPlan(NewTree(g, nil).centred(), nil, false)
	pass := p.NewPass(Float)
	pass.Threads = 3
	if got, _ := pass.Advance(0, math.MaxInt64, newMeter()); got != p.Sum(Float, newMeter()) || slices.Max(p.entries) < 1<<15 {
		t.Errorf("got %v, with tables of up to %v entries", got.Value.Float(), slices.Max(p.entries))
	}
}

func TestAnInterruptedProductIsRedone(t *testing.T) {
	g := FromNetwork(networktest.Grid(rand.New(rand.NewPCG(3, 3)), 12, 2), nil)
	p, meter := NewTree(g, nil).Plan(1e9, newMeter()), newMeter()
	pass := p.NewPass(Float)
	pass.Advance(0, int64(p.Ticks()/2), meter)
	if meter.Interrupt.Store(true); pass.step(p.steps[pass.next], meter) && pass.step(p.steps[pass.next+1], meter) {
		t.Fatal("the interrupt was not noticed")
	}
	if got, _ := pass.Advance(0, math.MaxInt64, newMeter()); got.Value != p.Sum(Float, newMeter()).Value {
		t.Errorf("got %v", got.Value.Float())
	}
}

// BenchmarkPass reports the entries that a pass writes, and the products that it sums for them.
func BenchmarkPass(b *testing.B) {
	for _, grid := range [][2]int{{2, 20}, {4, 10}, {11, 6}} {
		g := FromNetwork(networktest.Grid(rand.New(rand.NewPCG(1, 1)), grid[1], grid[0]), nil)
		p := NewTree(g, nil).Improve(100_000_000, newMeter()).Plan(1<<26, newMeter())
		var entries, products float64
		pass := p.NewPass(Float)
		pass.Advance(0, math.MaxInt64, newMeter())
		for _, n := range p.steps {
			times := g.size(p.sliced[:p.levels[n]])
			entries, products = entries+times*p.entries[n], products+times*float64(pass.products[n].products)
		}
		b.Run(fmt.Sprint(grid[0], "-states"), func(b *testing.B) {
			for b.Loop() {
				p.Sum(Float, newMeter())
			}
			passes := float64(b.N) / b.Elapsed().Seconds()
			b.ReportMetric(entries*passes/1e6, "Mentries/s")
			b.ReportMetric(products*passes/1e6, "Mproducts/s")
			b.ReportMetric(1e9/passes/p.Ticks(), "ns/tick")
		})
		b.Run(fmt.Sprint(grid[0], "-states-copy"), func(b *testing.B) {
			from, to := slices.Repeat([]float64{1}, int(p.arena/2)), make([]float64, int(p.arena/2))
			for b.Loop() {
				copy(to, from)
			}
			b.ReportMetric(float64(len(to)*b.N)/b.Elapsed().Seconds()/1e6, "Mentries/s")
		})
	}
}
