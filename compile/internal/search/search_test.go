package search

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/order"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

// tinyBudgets run out all the time, even on formulas of a few variables.
var tinyBudgets = Budgets{Round: 200, LongestRound: 2000, CountOdds: 9, CountConflicts: 1}

func newSetup(f *cnf.Formula, settings pdd.Settings, jobs int) Setup {
	p := problem.New(f)
	return Setup{
		Problem: p, Tree: order.Decompose(context.Background(), p.Variables, p.ShownEdges(), 1e4), Settings: settings, Jobs: jobs,
		Memory:  Memory{Cache: 1 << 22, SavedCache: 1 << 20, Trace: 1 << 24, Nodes: 1 << 24, Tables: 1 << 20, Copies: 64},
		Budgets: tinyBudgets, Interrupt: new(atomic.Bool),
	}
}

// ignored draws a round's sweeps and forgets them.
type ignored struct{}

func (ignored) Source(index int) sample.Source                   { return counttest.Seeded(uint64(index)) }
func (ignored) Finish(int, number.Approx, []bool, sample.Source) {}

func (s *Search) saved() []byte {
	var w wire.Writer
	s.Save(&w)
	return w.Bytes
}

func mustRestore(t *testing.T, setup Setup, saved []byte) *Search {
	t.Helper()
	s := Restore(setup, &wire.Reader{Bytes: saved})
	if s == nil {
		t.Fatal("a saved search was refused")
	}
	return s
}

// looseFormula has a few blocks of short clauses that one variable joins, so that splits make products and share leaves.
func looseFormula(rng *rand.Rand, kind cnf.Type) *cnf.Formula {
	f := counttest.HardFormula(rng, kind, 8)
	f.Literals = nil
	literal := func(v int) cnf.Lit { return cnf.Lit(v * (1 - 2*rng.IntN(2))) }
	for _, block := range [][]int{{2, 3, 4, 5}, {6, 7, 8}} {
		for i := range len(block) {
			picks := rng.Perm(len(block))
			clause := []cnf.Lit{literal(block[picks[0]]), literal(block[picks[1]]), literal(block[picks[2]])}
			if i == 0 && rng.IntN(4) > 0 {
				clause[0] = literal(1)
			}
			f.AddClause(clause...)
		}
	}
	return f
}

// meddle does one of the things that the scheduler may do between rounds, to any node.
func (s *Search) meddle(rng *rand.Rand) {
	s.open(1000)
	leaves, strata := s.leaves(), s.strata()
	if len(leaves) == 0 {
		return
	}
	switch leaf, stratum := leaves[rng.IntN(len(leaves))], strata[rng.IntN(len(strata))]; rng.IntN(5) {
	case 0, 1:
		round := &Round{search: s, lanes: make([]lane, 1), counters: 1}
		round.lanes[0].leaves, round.lanes[0].countTicks = []*node{leaf}, float64(1+rng.IntN(400))
		round.Run(ignored{}, ignored{}, true)
	case 2:
		s.split(leaf)
	case 3:
		shown := slices.DeleteFunc(slices.Clone(stratum.scope.variables), func(v cnf.Var) bool { return !s.setup.Problem.Shown[v] })
		if stratum.result == nil && stratum.scope.model != nil && len(shown) > 0 {
			s.splitOn(stratum, shown[rng.IntN(len(shown))])
		}
	}
	s.open(1000)
	for _, n := range s.strata() {
		if rng.IntN(3) > 0 {
			s.refine(n)
		}
	}
	s.prune()
}

// shapes counts what the sweeps of a test have met.
type shapes struct{ sums, products, shared, known, regions, skipped int }

func (seen *shapes) note(sw *sweep) {
	parents := map[int]int{}
	for _, t := range sw.terms {
		strata := 0
		for _, child := range t.children {
			if parents[child]++; sw.terms[child].node.stratum != nil {
				strata++
				seen.shared += min(parents[child]-1, 1)
			} else if sw.terms[child].children == nil && !sw.terms[child].factors[0].IsZero() {
				seen.known++
			}
		}
		switch st := t.node.stratum; {
		case strata > 1 && t.node.variable != 0:
			seen.sums++
		case strata > 1:
			seen.products++
		case st != nil && st.counted != nil:
			seen.regions++
		case st != nil && st.rate < 1:
			seen.skipped++
		}
	}
}

// Whatever state the search is in, the next sweep must give each model its weight.
func TestASweepIsUnbiasedInEveryStateOfTheDiagram(t *testing.T) {
	var seen [2]shapes
	for seed := range uint64(160) {
		rng, keepsModels := rand.New(rand.NewPCG(seed, 1)), seed/4%2
		f := looseFormula(rng, counttest.Types[seed%4])
		setup := newSetup(f, pdd.Settings{ExactVars: new(1), KeepModels: keepsModels == 1}, 1)
		s := New(setup, nil)
		for range 1 + rng.IntN(6) {
			s.meddle(rng)
		}
		if _, isKnown := s.Count(); isKnown {
			continue
		}
		saved, mean, masses := s.saved(), 0.0, map[uint64]float64{}
		var last *sweep
		isComplete := counttest.Enumerate(t, 400, func(source counttest.Flipper, chance *float64) {
			s := mustRestore(t, setup, saved)
			for i, n := range s.strata() {
				s.prepare(n)
				s.leaveOutCounted(n) // with no trial yet, whatever has been counted is more than the draws have found
				n.stratum.rate = []float64{1, 0.4, 1, 1, 2}[(int(seed)+i)%5]
			}
			last = s.newSweep()
			value, model := last.on(&s.workers[0].thread).draw(source)
			if mean += *chance * value.Float64(); model != nil {
				masses[counttest.Bits(f, model)] += *chance * value.Float64()
			}
		})
		if !isComplete {
			continue
		}
		if want, _ := cnftest.Count(f).Float64(); !counttest.IsClose(mean, want) {
			t.Fatalf("seed %d: the mean is %v, want %v", seed, mean, want)
		}
		if seen[keepsModels].note(last); keepsModels == 1 {
			counttest.CheckMasses(t, f, masses)
		}
	}
	for _, n := range seen {
		if min(n.sums, n.products, n.known, n.skipped, seen[0].regions, seen[0].shared+seen[1].shared) < 2 {
			t.Errorf("the sweeps met only %+v", n)
		}
	}
}

func (s *Search) mustEnclose(t *testing.T, f *cnf.Formula, want *big.Rat) {
	t.Helper()
	if lower, upper := s.Bounds(); !counttest.Encloses(lower, upper, want) {
		t.Fatalf("%v is outside [%v, %v], in %+v", want, counttest.Rational(lower), counttest.Rational(upper), f)
	}
	if lower, upper, _ := query.Bounds(s.Diagram(), f); !counttest.Encloses(lower, upper, want) {
		t.Fatalf("%v is outside the diagram's [%v, %v], in %+v", want, counttest.Rational(lower), counttest.Rational(upper), f)
	}
}

func TestAnyCutsAndSavesEndInTheCount(t *testing.T) {
	for seed := range uint64(64) {
		rng := rand.New(rand.NewPCG(seed, 2))
		f := counttest.LargeFormula(rng, counttest.Types[seed%4])
		want := counttest.Count(f)
		setup := newSetup(f, pdd.Settings{KeepModels: seed/4%2 == 0}, 1+int(seed%3))
		setup.Memory.Trace = []int64{1 << 24, 1 << 24, 0, 3000}[seed/8%4]
		s := New(setup, nil)
		for step := 0; s.root.result == nil; step++ {
			if step < 30 {
				s.meddle(rng)
			}
			if s.Plan(uint64(rng.IntN(3))).Run(ignored{}, ignored{}, true); step%8 == 7 && step < 40 {
				s = mustRestore(t, setup, s.saved())
				s.mustEnclose(t, f, want)
			}
		}
		s.mustEnclose(t, f, want)
		if _, isOpaque := s.Diagram().Gaps(); isOpaque && setup.Memory.Trace == 1<<24 {
			t.Fatalf("seed %d: the trace had room, yet the diagram has a known leaf", seed)
		}
	}
}

// queens has no components, and takes some work.
func queens(n int) *cnf.Formula {
	f := &cnf.Formula{Type: cnf.MC, Variables: n * n}
	for a := range n * n {
		for b := range a {
			if down, across := a/n-b/n, a%n-b%n; down == 0 || across == 0 || down == across || down == -across {
				f.AddClause(-cnf.Lit(a+1), -cnf.Lit(b+1))
			}
		}
		if a%n == 0 {
			for column := range n {
				f.Literals = append(f.Literals, cnf.Lit(a+column+1))
			}
			f.AddClause()
		}
	}
	return f
}

func countFor(s *Search, ticks float64) {
	for end := s.Ticks() + ticks; s.Ticks() < end && s.root.result == nil; {
		s.Plan(0).Run(ignored{}, ignored{}, true)
	}
}

func TestAllThreadsCount(t *testing.T) {
	s := New(newSetup(queens(9), pdd.Settings{}, 3), nil)
	countFor(s, 1e12)
	if count, _ := s.Count(); count != number.Integer(352) {
		t.Errorf("counted %v, want 352", counttest.Rational(count))
	}
	for i, w := range s.workers {
		if share := float64(w.meter.Ticks) / s.Ticks(); share < 0.15 {
			t.Errorf("thread %d did %.2f of the work", i, share)
		}
	}
}

func TestShardsCountDifferentLeavesAndMergingKeepsThemAll(t *testing.T) {
	setup := newSetup(queens(10), pdd.Settings{}, 1)
	setup.Budgets.Round, setup.Budgets.LongestRound, setup.Budgets.CountConflicts = 20_000, 20_000, 300
	whole := New(setup, nil)
	countFor(whole, 50_000)
	prepared := whole.saved()
	countFor(whole, 1e12)

	var merged []byte
	finished, best := map[[2]uint64]bool{}, number.Count{}
	for setup.Seed = 1; setup.Seed <= 4; setup.Seed++ {
		shard := mustRestore(t, setup, prepared)
		shard.Shard(true)
		leaves := shard.leaves()
		countFor(shard, whole.Ticks()/6)
		for _, n := range leaves {
			finished[n.key] = finished[n.key] || n.result != nil
		}
		if lower, _ := shard.Bounds(); lower.Cmp(best) > 0 {
			best = lower
		}
		if merged == nil {
			merged = shard.saved()
		} else {
			merged = Merge(setup, &wire.Reader{Bytes: merged}, &wire.Reader{Bytes: shard.saved()}).saved()
		}
	}
	s := mustRestore(t, setup, merged)
	for _, n := range s.openNodes() {
		if finished[n.key] {
			t.Error("a leaf that a shard had finished is open again")
		}
	}
	if lower, _ := s.Bounds(); lower.Cmp(best.Add(best)) < 0 {
		t.Errorf("four shards prove %v, and the best alone %v", counttest.Rational(lower), counttest.Rational(best))
	}
	if countFor(s, 1e12); s.root.result.Count != number.Integer(724) {
		t.Errorf("the merged search counts %v, want 724", counttest.Rational(s.root.result.Count))
	}
}

func TestMergingAnyTwoSearchesKeepsTheCount(t *testing.T) {
	for seed := range uint64(64) {
		rng := rand.New(rand.NewPCG(seed, 3))
		f := counttest.LargeFormula(rng, counttest.Types[seed%4])
		want := counttest.Count(f)
		setup := newSetup(f, pdd.Settings{KeepModels: seed/4%2 == 0}, 1)
		fork := func(saved []byte) []byte {
			s := mustRestore(t, setup, saved)
			for range rng.IntN(12) {
				s.meddle(rng)
			}
			return s.saved()
		}
		prepared := fork(New(setup, nil).saved())
		s := mustRestore(t, setup, Merge(setup, &wire.Reader{Bytes: fork(prepared)}, &wire.Reader{Bytes: fork(prepared)}).saved())
		s.mustEnclose(t, f, want)
		for s.root.result == nil {
			s.Plan(1).Run(ignored{}, ignored{}, true)
		}
		s.mustEnclose(t, f, want)
	}
}

func TestRestoreOfDamagedBytesDoesNotPanic(t *testing.T) {
	refusals := 0
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 4))
		setup := newSetup(looseFormula(rng, counttest.Types[seed%4]), pdd.Settings{ExactVars: new(1), KeepModels: seed%8 < 4}, 1)
		s := New(setup, nil)
		for range 3 {
			s.meddle(rng)
		}
		saved := s.saved()
		for range 100 {
			damaged := slices.Clone(saved)
			damaged[rng.IntN(len(damaged))] ^= 1 << rng.IntN(8)
			if s := Restore(setup, &wire.Reader{Bytes: damaged}); s == nil {
				refusals++
			} else {
				s.Diagram()
			}
		}
	}
	if refusals == 0 {
		t.Error("no damage was noticed")
	}
}
