package compile_test

import (
	"bytes"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pkc/compile"
	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
	"pkc/format/pdd"
	"pkc/query"
)

// extended returns a random formula with parities, and mostly a multiplier.
func extended(rng *rand.Rand, kind cnf.Type) *cnf.Formula {
	formula := cnftest.Random(rng, kind, 12)
	cnftest.AddParities(rng, formula)
	switch {
	case rng.IntN(4) == 0:
	case kind.Weighted():
		formula.Multiplier = big.NewRat(rng.Int64N(12), 7)
	default:
		formula.Multiplier = big.NewRat(2+rng.Int64N(12), 1)
	}
	return formula
}

func TestParitiesAndMultipliersEqualBruteForce(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(7, 8))
	for i := range 320 {
		formula := extended(rng, everyType[i%4])
		want := cnftest.Count(formula)
		settings := pdd.Settings{Method: bothMethods[i/4%2], KeepModels: i/8%2 == 0}
		if i/16%2 == 0 {
			settings.ExactVars = new(0)
		}
		file := mustStart(t, formula, settings, uint64(i))
		for _, samples := range []uint64{0, 2, 100} {
			if samples > 0 {
				mustRun(t, file, compile.Options{Samples: samples, Jobs: 1})
			}
			file = throughBytes(t, file)
			if rational(file.Lower).Cmp(want) > 0 || rational(file.Upper.Ceiling()).Cmp(want) < 0 {
				t.Fatalf("%v is outside [%v, %v]: %+v", want, rational(file.Lower), rational(file.Upper), formula)
			}
			report, err := query.Summarize(file, 0.99)
			noError(t, err)
			checkPrintedBounds(t, *report, want)
			if settings.KeepModels {
				checkQueries(t, rng, file)
			}
		}
		if settings.ExactVars == nil && !file.Exact {
			t.Fatalf("no exact count: %+v", formula)
		}
	}
}

func checkPrintedBounds(t *testing.T, report query.Report, want *big.Rat) {
	t.Helper()
	lower, _ := new(big.Rat).SetString(report.LowerBound.Value)
	upper, _ := new(big.Rat).SetString(report.UpperBound.Value)
	if lower.Cmp(want) > 0 || upper.Cmp(want) < 0 {
		t.Fatalf("%v is outside the report's [%v, %v]", want, lower, upper)
	}
}

func checkQueries(t *testing.T, rng *rand.Rand, file *pdd.File) {
	t.Helper()
	formula := file.Formula
	models, err := query.Prepare(file)
	noError(t, err)
	var assumed []cnf.Lit
	if v := cnf.Var(1 + rng.IntN(12)); formula.IsShown(v) {
		assumed = []cnf.Lit{cnf.Lit(v)}
	}
	answer, err := models.Assume(assumed, 0.99)
	noError(t, err)
	checkPrintedBounds(t, answer.Report, cnftest.Count(formula, assumed...))
	sampler, err := models.Sampler(nil, 1)
	if errors.Is(err, query.ErrNoModels) || errors.Is(err, query.ErrNoSamples) {
		return
	}
	noError(t, err)
	var drawn uint64
	for _, l := range sampler.Sample() {
		if l > 0 {
			drawn |= 1 << (l - 1)
		}
	}
	if !slices.Contains(cnftest.Models(formula), drawn) {
		t.Fatalf("%b is no model of %+v", drawn, formula)
	}
}

func TestOnlyParitiesAndMultipliersRaiseTheFormatVersion(t *testing.T) {
	for i, formula := range []*cnf.Formula{{}, {Parities: [][]cnf.Lit{{1}}}, {Multiplier: big.NewRat(2, 1)}} {
		formula.Type, formula.Variables = cnf.MC, 1
		header := append([]byte("\x95\xa7pkc-pdd"), byte(1+min(i, 1)))
		if saved := savedBytes(t, mustStart(t, formula, pdd.Settings{}, 1)); !bytes.HasPrefix(saved, header) {
			t.Errorf("%+v: the file starts %q", formula, saved[:len(header)])
		}
	}
}

func TestVerifyHoldsModelsToParities(t *testing.T) {
	file := handShard(1, 6)
	file.Formula.Parities = [][]cnf.Lit{{1, 2}}
	noError(t, pdd.Verify(file))
	file.Formula.Parities = [][]cnf.Lit{{1, -2}}
	if err := pdd.Verify(file); !errors.Is(err, pdd.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestMergeComparesParitiesAndMultipliers(t *testing.T) {
	for _, other := range []struct {
		parities   [][]cnf.Lit
		multiplier *big.Rat
		want       error
	}{
		{[][]cnf.Lit{{-2, 3, -1, 3}, {1, 2}, {3, -3}}, big.NewRat(1, 1), nil},
		{[][]cnf.Lit{{1, -2}}, nil, compile.ErrDifferentFormula},
		{nil, nil, compile.ErrDifferentFormula},
		{[][]cnf.Lit{{1, 2}}, big.NewRat(2, 1), compile.ErrDifferentFormula},
	} {
		into := mustStart(t, &cnf.Formula{Type: cnf.MC, Variables: 3, Parities: [][]cnf.Lit{{1, 2}}}, pdd.Settings{}, 1)
		shard := mustStart(t, &cnf.Formula{Type: cnf.MC, Variables: 3, Parities: other.parities, Multiplier: other.multiplier}, pdd.Settings{}, 2)
		if _, err := compile.Merge(into, shard); !errors.Is(err, other.want) {
			t.Errorf("%+v: got %v", other, err)
		}
	}
}
