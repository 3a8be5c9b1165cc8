package compile_test

import (
	"bytes"
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"pkc/compile"
	"pkc/compile/internal/counttest"
	"pkc/format/cnf"
	"pkc/format/pdd"
	"pkc/query"
)

// reloaded returns a file as another process would find it.
func reloaded(t *testing.T, file *pdd.File) *pdd.File {
	t.Helper()
	var buffer bytes.Buffer
	err := pdd.Write(&buffer, file)
	if err == nil {
		file, err = pdd.Read(&buffer)
	}
	if err == nil {
		err = pdd.Verify(file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestAGuaranteeIsMetAndTightensOnResumeAndMerge(t *testing.T) {
	const confidence = 0.95
	var looks, misses int
	for seed := range uint64(16) {
		formula := counttest.LargeFormula(rand.New(rand.NewPCG(seed, 9)), []cnf.Type{cnf.MC, cnf.PMC}[seed%2])
		count, _ := counttest.Count(formula).Float64()
		file, err := compile.New(formula, pdd.Settings{ExactVars: new(0), KeepModels: seed%8 >= 6}, seed)
		if err != nil {
			t.Fatal(err)
		}
		look := func(file *pdd.File, epsilon float64) {
			band := query.ConfidentBand(file, confidence)
			if band.Guarantee == nil || band.Guarantee.Epsilon > epsilon {
				t.Fatalf("seed %d: the guarantee is %+v, want %v", seed, band.Guarantee, epsilon)
			}
			if !file.Exact {
				looks++
			}
			if band.Lower.Float64() > count || band.Upper.Float64() < count {
				misses++
			}
		}
		seek := func(file *pdd.File, epsilon float64, stream *uint64) *pdd.File {
			file = reloaded(t, file)
			options := compile.Options{Epsilon: epsilon, Confidence: confidence, Seed: stream, Jobs: 1 + int(seed%3), Samples: 1 << 40}
			if err := compile.Run(context.Background(), file, options); err != nil {
				t.Fatal(err)
			}
			look(file, epsilon)
			return file
		}
		file = seek(file, 0.8, nil)
		first, second := seek(file, 0.2, new(seed+100)), seek(file, 0.2, new(seed+200))
		if _, err := compile.Merge(first, second); err != nil {
			t.Fatal(err)
		}
		look(reloaded(t, first), 0.25)
	}
	if looks < 32 || misses > 4 {
		t.Errorf("%d of %d looks at inexact files missed the count", misses, looks)
	}
}

func TestARunWithNoWayToAnUpperBoundRunsOutOfPatience(t *testing.T) {
	formula := &cnf.Formula{Type: cnf.WMC, Variables: 25, Weights: map[cnf.Var]cnf.Weight{}}
	for v := range cnf.Lit(25) {
		formula.Weights[(v + 1).Var()] = cnf.Weight{Positive: big.NewRat(1, 1000), Negative: big.NewRat(1, 1)}
		formula.AddClause(v+1, (v+1)%25+1, (v+7)%25+1)
	}
	file, err := compile.New(formula, pdd.Settings{Method: pdd.MethodPaper, ExactVars: new(0), NoCache: true}, 1)
	if err == nil {
		err = compile.Run(context.Background(), file, compile.Options{Epsilon: 1e-6, Patience: time.Nanosecond})
	}
	if err != nil || file.Exact {
		t.Errorf("the run ended with %v, and exact is %v", err, file.Exact)
	}
}

// A search is new after a resume, or on a better core, when the patience may long be over.
func TestANewSearchLooksForAWayToAnUpperBoundBeforeItGivesUp(t *testing.T) {
	formula := &cnf.Formula{Type: cnf.WMC, Variables: 25, Weights: map[cnf.Var]cnf.Weight{}}
	for v := range cnf.Lit(25) {
		formula.Weights[(v + 1).Var()] = cnf.Weight{Positive: big.NewRat(9, 10), Negative: big.NewRat(1, 1)}
		formula.AddClause(v+1, (v+1)%25+1, (v+7)%25+1)
	}
	file, err := compile.New(formula, pdd.Settings{ExactVars: new(0)}, 1)
	if err == nil {
		err = compile.Run(context.Background(), file, compile.Options{Epsilon: 0.5, Patience: time.Nanosecond, Jobs: 1})
	}
	if err != nil {
		t.Fatal(err)
	}
	if guarantee := query.ConfidentBand(file, pdd.BandConfidence).Guarantee; guarantee == nil || guarantee.Epsilon > 0.5 {
		t.Errorf("the run ended with the guarantee %+v", guarantee)
	}
}

func TestAGuaranteeOutOfRangeIsRefused(t *testing.T) {
	for _, options := range []compile.Options{{Epsilon: -1}, {Epsilon: math.NaN()}, {Epsilon: 1, Confidence: 1}, {Confidence: -0.5}} {
		file, _ := compile.New(&cnf.Formula{Type: cnf.MC, Variables: 1}, pdd.Settings{}, 1)
		if err := compile.Run(context.Background(), file, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func TestARunThatSeeksAHopelessGuaranteeStillEstimates(t *testing.T) {
	file, err := compile.New(counttest.Queens(24), pdd.Settings{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	const samples = 4
	options := compile.Options{Epsilon: 0.01, Confidence: 0.9, Jobs: 1, Samples: samples, Ticks: 5e8}
	if err := compile.Run(context.Background(), file, options); err != nil {
		t.Fatal(err)
	}
	if drawn := file.Streams[0].Samples; drawn != samples {
		t.Errorf("%d samples were drawn, want %d", drawn, samples)
	}
}
