package sample

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile/internal/counttest"
	"pkc/compile/internal/simplify"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

// withLeastInputs gives a fixture an independent support from which no variable can be dropped.
func (f *fixture) withLeastInputs() *fixture {
	inputs, models := f.problem.Support(), len(cnftest.Models(f.formula))
	for _, v := range slices.Clone(inputs) {
		rest := slices.DeleteFunc(slices.Clone(inputs), func(other cnf.Var) bool { return other == v })
		if len(rest) > 0 && len(cnftest.Models(&cnf.Formula{Type: cnf.PMC, Variables: f.formula.Variables, Literals: f.formula.Literals, Shown: rest})) == models {
			inputs = rest
		}
	}
	f.problem.SetInputs(inputs)
	return f
}

func TestBoundedSamplersAreUnbiasedAndKeepToTheirGrain(t *testing.T) {
	all := fixtures()
	for seed := range uint64(40) {
		formula := simplify.Renumber(cnftest.Random(rand.New(rand.NewPCG(seed, 7)), counttest.Types[seed%4], 6)).Core
		if f := newFixture("random", formula); f.model != nil {
			all = append(all, f)
		}
	}
	defined, tight := 0, 0
	for _, f := range all {
		space, thread := f.withLeastInputs().start()
		cells, simulation := NewCells(f.problem, f.model, 1), NewInputSimulation(space, 1)
		defined += len(simulation.defined)
		samplers := []Bounded{Hashing{cells, 0}, Hashing{cells, 1}, simulation}
		if cells.Inputs() <= 3 {
			samplers = append(samplers, Hashing{cells, 2}, NewInputSimulation(space, 2))
		}
		for _, sampler := range samplers {
			var mean, square float64
			if !counttest.Enumerate(t, 5000, func(source counttest.Flipper, chance *float64) {
				// What the solver has learnt changes which inputs propagation sets, so each outcome starts afresh.
				if plan, isSimulation := sampler.(*InputSimulation); isSimulation {
					plan.Space.locals[0] = local{}
				}
				weight := sampler.Draw(thread, Request{Source: source}).Weight.Float64()
				mean, square = mean+*chance*weight, square+*chance*weight*weight
			}) {
				t.Fatal("too many outcomes to enumerate")
			}
			variance, most := square-mean*mean, f.count*sampler.Grain().Float64()
			if !counttest.IsClose(mean, f.count) || variance > most*(1+1e-9) {
				t.Fatalf("%s, %T: mean %v and variance %v, want %v and at most %v, in %+v", f.name, sampler, mean, variance, f.count, most, f.formula)
			}
			if variance > most/2 {
				tight++
			}
		}
	}
	if defined < 10 || tight < 10 {
		t.Errorf("only %d variables were defined, and %d grains within a factor of two", defined, tight)
	}
}
