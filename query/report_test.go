package query_test

import (
	"encoding/json"
	"math"
	"math/big"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

func rat(text string) *big.Rat {
	r, ok := new(big.Rat).SetString(text)
	if !ok {
		panic("not a number: " + text)
	}
	return r
}

func weight(positive, negative string) cnf.Weight {
	return cnf.Weight{Positive: rat(positive), Negative: rat(negative)}
}

// weighted returns the running example's formula with weights.
func weighted(formula *cnf.Formula) *cnf.Formula {
	return &cnf.Formula{Variables: formula.Variables, Literals: formula.Literals, Type: cnf.WMC,
		Weights: map[cnf.Var]cnf.Weight{1: weight("0.3", "0.7"), 4: weight("5", "1/3"), 5: weight("0.1", "2")}}
}

func identity(formula *cnf.Formula) *pdd.Reduction {
	reduction := &pdd.Reduction{Core: formula}
	for v := range formula.Variables {
		reduction.Origin = append(reduction.Origin, cnf.Var(v+1))
	}
	return reduction
}

func TestReportAsJSON(t *testing.T) {
	formula, full := runningExample()
	whole := &cnf.Formula{Variables: 7, Type: cnf.MC, Literals: formula.Literals}
	file := &pdd.File{
		Formula: whole, Settings: pdd.Settings{Method: pdd.MethodPaper}, Status: pdd.StatusSatisfiable,
		Reduction: identity(formula), Upper: number.Integer(100), Lower: number.Integer(10),
		Diagram: must(query.RandomPart(full, formula, 2, &scriptedCoin{script: []bool{false, false, true, true, true}})),
		Streams: []pdd.Stream{{Seed: 9, Seconds: 1.5, Open: 2}},
		History: []pdd.Point{{Seconds: 0.1}, {Seconds: 0.25, Estimate: number.NewApprox(1, 0)}},
	}
	file.Reduction.Free = []cnf.Var{7}
	file.Streams[0].Add(1, number.NewApprox(2/0.06, 0))
	file.Streams[0].Add(1, number.NewApprox(2/0.06, 0))
	report := must(query.Summarize(file, 0.99))
	if !near(valueOf(*report.Estimate), 20/0.6) {
		t.Errorf("estimate %v, want twice 10/0.6", valueOf(*report.Estimate))
	}
	report.Estimate.Log10, report.EffectiveSamples = nil, math.Round(report.EffectiveSamples)
	report.Guarantee.Epsilon = math.Round(100*report.Guarantee.Epsilon) / 100
	const want = `{"type":"mc","type_inferred":false,"method":"paper","status":"satisfiable","exact":false,"certain_digits":0,"counted":false,` +
		`"estimate":{"value":"33.3333","log10":null},"lower_bound":{"value":"10","log10":1},"upper_bound":{"value":"100","log10":2},` +
		`"confident_lower_bound":{"value":"10","log10":1,"confidence":0.99},"confident_upper_bound":{"value":"100","log10":2,"confidence":0.99},` +
		`"guarantee":{"epsilon":2.33,"delta":0.02},"relative_error":0.5,"settled":false,` +
		`"samples":2,"effective_samples":2,"seconds":1.5,"first_estimate_seconds":0.25,"seed":9,` +
		`"vertices":{"decision":3,"conjunction":3,"known":0,"unknown":2},` +
		`"notes":["Too few samples count so far for the error to be believed. Resume with more time."]}`
	if got := string(must(json.Marshal(report))); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestExactCountsInPrint(t *testing.T) {
	huge := new(big.Int).Exp(big.NewInt(3), big.NewInt(5000), nil)
	for _, c := range []struct {
		weight              cnf.Weight
		count               number.Count
		lower, value, upper string
	}{
		{weight("1", "1"), number.Count{}, "0", "0", "0"},
		{weight("1", "1"), number.FromInt(huge), huge.String(), huge.String(), huge.String()},
		{weight("0.58", "0.42"), number.FromRat(rat("0.58")), "0.58", "0.58", "0.58"},
		{weight("1/3", "1"), number.FromRat(rat("2/3")), "0.66666666666666666666", "0.66666666666666666667", "0.66666666666666666667"},
		// So fine a grid has other points just as near.
		{weight("0.58", "1e-60"), number.FromRat(rat("0.58")), "0.57999999999999999999", "0.58", "0.58000000000000000001"},
		{weight("3e-9000", "0"), number.FromRat(rat("3e-9000")), "2.9999999999999999999e-9000", "3e-9000", "3.0000000000000000001e-9000"},
	} {
		formula := &cnf.Formula{Variables: 1, Type: cnf.WMC, Weights: map[cnf.Var]cnf.Weight{1: c.weight}}
		r := must(query.Summarize(&pdd.File{Formula: formula, Status: pdd.StatusSatisfiable, Exact: true, Lower: c.count, Upper: c.count}, 0.99))
		if r.LowerBound.Value != c.lower || r.Estimate.Value != c.value || r.UpperBound.Value != c.upper || r.ConfidentLowerBound.Value != c.lower {
			t.Errorf("got %s ≤ %s ≤ %s, want %s", r.LowerBound.Value, r.Estimate.Value, r.UpperBound.Value, c.value)
		}
		if !r.Exact || !r.Settled || *r.RelativeError != 0 || (r.Estimate.Log10 == nil) != c.count.IsZero() {
			t.Errorf("%s: %+v", c.value, r)
		}
	}
}

func TestReportBeforeAnyModel(t *testing.T) {
	file := &pdd.File{Formula: &cnf.Formula{Type: cnf.MC}, Status: pdd.StatusUnknown, Upper: number.Integer(1).Shift(100), Streams: make([]pdd.Stream, 1)}
	for range 2 {
		r := must(query.Summarize(file, 0.99))
		if r.Estimate != nil || r.RelativeError != nil || r.Settled || r.LowerBound.Value != "0" || r.UpperBound.Value != "1.26766e+30" || len(r.Notes) != 1 {
			t.Errorf("%d samples: %+v", r.Samples, r)
		}
		file.Streams[0].Add(1, number.Approx{})
	}
	file.Status = pdd.StatusSatisfiable
	if r := must(query.Summarize(file, 0.99)); r.Estimate.Value != "0" || r.LowerBound.Value != "1" || r.ConfidentLowerBound.Value != "1" {
		t.Errorf("satisfiable: %+v", r)
	}
	for _, confidence := range []float64{0, 1, 99, math.NaN()} {
		if _, err := query.Summarize(file, confidence); err == nil {
			t.Errorf("confidence %v is accepted", confidence)
		}
	}
}

func TestOnlyTheConfidentBoundIsClipped(t *testing.T) {
	file := &pdd.File{Formula: &cnf.Formula{Type: cnf.MC}, Status: pdd.StatusSatisfiable, Upper: number.Integer(8), Streams: make([]pdd.Stream, 1)}
	file.Streams[0].Add(1, number.NewApprox(1e5, 0))
	file.Streams[0].Closed = file.Streams[0].Sum
	r := must(query.Summarize(file, 0.99))
	if r.Estimate.Value != "100000" || r.ConfidentLowerBound.Value != "8" || !strings.Contains(strings.Join(r.Notes, ""), "outside") {
		t.Errorf("%+v", r)
	}
}
