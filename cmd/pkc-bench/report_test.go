package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func mustInstance(t *testing.T, file, problem, kind, log10, value string) instance {
	t.Helper()
	i, err := parseInstance(map[string]string{"file": file, "type": problem, "kind": kind, "log10": log10, "value": value})
	if err != nil {
		t.Fatal(err)
	}
	return i
}

func wantLines(t *testing.T, text string, fragments ...string) {
	t.Helper()
	for _, fragment := range fragments {
		if !strings.Contains(text, fragment) {
			t.Errorf("no %q in\n%s", fragment, text)
		}
	}
}

func TestContradictions(t *testing.T) {
	big := mustInstance(t, "a", "mc", "exact", "", "123456789012345678901234567890")
	tiny := mustInstance(t, "b", "wmc", "exact", "", "9.6189469405613955879e-1423")
	rounded := mustInstance(t, "c", "mc", "rounded", "0.69897000", "")
	guess := mustInstance(t, "d", "mc", "estimate", "3", "")
	zero := mustInstance(t, "e", "wmc", "exact", "-Inf", "0")
	for _, c := range []struct {
		result
		want string
	}{
		{result{instance: big, answer: answerExact, count: big.value}, ""},
		{result{instance: big, answer: answerExact, count: "123456789012345678901234567891"}, "exact count"},
		{result{instance: big, answer: answerExact, count: "1.23457e+29", digits: 6}, ""},
		{result{instance: big, answer: answerExact, count: "1.23467e+29", digits: 6}, "exact count"},
		{result{instance: big, answer: answerEstimate, count: "1", lower: "1.23456e+29", upper: "1.23457e+29"}, ""},
		{result{instance: big, lower: "1.23457e+29"}, "lower bound"},
		{result{instance: big, upper: "1.23456e+29"}, "upper bound"},
		{result{instance: tiny, answer: answerExact, count: "9.618946940561e-1423"}, ""},
		{result{instance: tiny, answer: answerExact, count: "9.61894e-1423"}, "exact count"},
		{result{instance: tiny, answer: answerExact, count: "0"}, "exact count"},
		{result{instance: rounded, answer: answerExact, count: "5"}, ""},
		{result{instance: rounded, answer: answerExact, count: "6"}, "exact count"},
		{result{instance: guess, answer: answerExact, count: "6"}, ""},
		{result{instance: zero, answer: answerExact, count: "0"}, ""},
		{result{instance: zero, lower: "1e-9"}, "lower bound"},
	} {
		if got := c.contradiction(); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%+v: %q, want %q", c.result, got, c.want)
		}
	}
}

func finished(i instance, program string, seed uint64, answer answerKind, count string, seconds float64) *result {
	r := newResult(i, program, seed, 10)
	r.announce(timedLine{seconds: seconds}, answer, count)
	r.seconds = seconds
	return r
}

func TestReportFigures(t *testing.T) {
	easy := mustInstance(t, "f/easy.cnf", "mc", "exact", "", "8")
	hard := mustInstance(t, "f/a|<b>.cnf.xz", "mc", "exact", "", "1000")
	results := []*result{
		finished(easy, "pkc", 1, answerExact, "8", 1),
		finished(easy, "peer", 1, answerExact, "8", 3),
		finished(hard, "peer", 1, answerEstimate, "500", 10),
	}
	for seed, count := range []string{"900", "1100", "900", "1100", "900", "1100", "900"} {
		results = append(results, finished(hard, "pkc", uint64(seed), answerEstimate, count, 10))
	}
	var text strings.Builder
	picture := filepath.Join(t.TempDir(), "error.svg")
	if err := report(&text, results, "", picture); err != nil {
		t.Fatal(err)
	}
	wantLines(t, text.String(),
		"| pkc | 1 of 2 | 1 of 2 | 2 of 2 | 1 of 2 |",
		"| peer | 1 of 2 | 1 of 2 | 1 of 2 | 0 of 2 |",
		"| peer | 1 | 3.0 | 1.0 | 1 | 25 | 0 | 0 |", // (0.5/0.1)²
		`| f/a\|\<b> | `, "| pkc | 0 of 7 | 900 | 10% |", "| 1.22 | 466 |", "| -50% |")

	svg, err := os.ReadFile(picture)
	if err != nil {
		t.Fatal(err)
	}
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for err == nil {
		_, err = decoder.Token()
	}
	if err != io.EOF || !bytes.Contains(svg, []byte("a|&lt;b&gt;")) {
		t.Errorf("the plot is not XML with the name as text: %v", err)
	}

	text.Reset()
	results[0].count = "9"
	if err := report(&text, results, "", ""); !errors.Is(err, errContradiction) {
		t.Errorf("a wrong count gave %v", err)
	}
	wantLines(t, text.String(), "WRONG ANSWERS", "the exact count 9 is not 8", "| pkc | 0 of 2 |")
}

func TestARunWithoutAnAnswerCountsAsTheWorst(t *testing.T) {
	if got := median([]float64{math.NaN(), 1, 2}); got != 2 {
		t.Errorf("median %v, want 2", got)
	}
	if got := median([]float64{math.NaN(), 1}); !math.IsInf(got, 1) {
		t.Errorf("median %v, want +Inf", got)
	}
}

func TestPeersOutputs(t *testing.T) {
	for _, c := range []struct {
		read   func(timedLine, *result)
		output string
		answer answerKind
		count  string
	}{
		{readPartialKC, "1(0.17s): 8.26244e+11\nConverged\nThe final model count: 8.26244e+11", answerExact, "8.26244e+11"},
		{readPartialKC, "46(9.4s): 31195.9\n47(9.5s): 31715.3\nThe final model count: 31715.3", answerEstimate, "31715.3"},
		{readPartialKC, "1(2s): 5\n2(4s): 7", answerEstimate, "7"},
		{readPartialKC, "The final model count: 0", answerExact, "0"},
		{readPartialKC, "ExactMC failed on level 3!", answerNone, ""},
		{readSharpSAT, "s SATISFIABLE\nc s log10-estimate -0.27\nc s exact arb float 0.53", answerExact, "0.53"},
		{readD4, "c 12\ns 262144", answerExact, "262144"},
		{readD4, "s 0.000000", answerNone, ""},
		{readGanak, "s SATISFIABLE\nc s type mc\nc s log10-estimate 1.38\nc s exact arb int 24", answerExact, "24"},
		{readGanak, "c s approx arb int 26", answerEstimate, "26"},
		{readGanak, "c o exact quadruple float 5.8000000000e-01\nc s exact arb frac 29/50", answerExact, "5.8000000000e-01"},
		{readApproxMC, "s SATISFIABLE\ns mc 687194767360", answerEstimate, "687194767360"},
	} {
		r := newResult(instance{}, "peer", 1, 10)
		for line := range strings.SplitSeq(c.output, "\n") {
			c.read(timedLine{1, line}, r)
		}
		if r.answer != c.answer || r.count != c.count {
			t.Errorf("%q: %s %q", c.output, r.answer, r.count)
		}
	}
}

func TestAnEstimateFinerThanItsReferenceIsNotOff(t *testing.T) {
	r := finished(mustInstance(t, "f/a.cnf", "wmc", "rounded", "3.0000", ""), "pkc", 1, answerEstimate, "1000.05", 10)
	if r.claimedError = 1e-9; r.errorsOff() != 0 {
		t.Errorf("it is %v errors off", r.errorsOff())
	}
}

func TestSettledEstimatesAreHeldToTheirErrors(t *testing.T) {
	var results []*result
	for seed, count := range []string{"1010", "1030", "1100", "500", "990", "100"} {
		r := finished(mustInstance(t, "f/a.cnf", "mc", "exact", "", "1000"), "pkc", uint64(seed), answerEstimate, count, 10)
		r.claimedError, r.isSettled = 0.01, seed < 4
		results = append(results, r)
	}
	var text strings.Builder
	if err := report(&text, results, "", ""); err != nil {
		t.Fatal(err)
	}
	wantLines(t, text.String(), "| pkc | 4 of 6 | 3 | 2 | 1 of 2 |", "| pkc | 3 | -50%, with a claimed error of 1% |")
	if misses := strings.Count(text.String(), "with a claimed error"); misses != 1 {
		t.Errorf("%d confident misses, want 1", misses)
	}
}
