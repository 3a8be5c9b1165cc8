package cnf_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

func TestWeightFiles(t *testing.T) {
	f := mustRead(t, "p cnf 3 1\nc p show 1 2 0\nc p weight 2 5 0\nc p weight -2 7 0\n1 2 3 0\n")
	for text, want := range map[string]string{
		"c p weight 1 -1/2 0\nc p weight -1 2 0":     "18",
		"\ufeffc t wmc\r\n\r\nc p weight 2 0.25\r\n": "2 warning",
		"c p weight 2 1 0\nc p weight -2 1 0\n":      "4",
		"w 1 0.25\n":                                 "12",
		"w 1 3\nw -1 -1\n":                           "24",
		"c weights 1 2 3 4 1 1\n":                    "21",
		"c p weight 3 2 0\nc p weight -3 2 0\n":      "24 warning",
		"":                                           "w.txt: there is no weight line",
		"c p weight 4 0.5 0\n":                       "w.txt: line 1:",
		"c p weight 1 -0.5 0\n":                      "w.txt: line 1: literal 1 has a lone negative weight",
		"w 1 -0.5\n":                                 "w.txt: line 1: literal 1 has a lone negative weight",
		"c p weight 1 0.5 0\n1 2 0\n":                "w.txt: line 2: stray token",
		"c p weight 1 0.5 0\nc p show 1 0\n":         "w.txt: line 2: this line changes the problem",
		"c p weight 1 0.5 0\nc MUST MULTIPLY BY 2\n": "w.txt: line 2: this line changes the problem",
		"c p weight 1 0.5 0\nc p weight 1 0.25 0\n":  "w.txt: line 2: literal 1 has two different weights",
	} {
		weights, warnings, err := cnf.ReadWeights(context.Background(), strings.NewReader(text), f, cnf.ReadOptions{Name: "w.txt"})
		if err != nil {
			if !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%q gives %v, want %s", text, err, want)
			}
			continue
		}
		weighed, err := f.WithWeights(weights)
		if err == nil {
			err = weighed.Validate()
		}
		if err != nil {
			t.Fatalf("%q gives %v", text, err)
		}
		if got := cnftest.Count(weighed).RatString() + strings.Repeat(" warning", len(warnings)); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
	if got := cnftest.Count(f).RatString(); got != "24" {
		t.Errorf("the formula itself now counts %s", got)
	}
}

func TestTheCallerMayChooseTheShownVariables(t *testing.T) {
	const text = "c t pwmc\nc 3 USB\np cnf 3 1\nc p show 1 0\nc p weight 3 2 0\nc p weight -3 5 0\n2 3 0\n"
	byName := func(f *cnf.Formula) ([]cnf.Var, error) { return append(slices.Collect(maps.Keys(f.Names)), 2, 3), nil }
	f, warnings, err := read(text, cnf.ReadOptions{Hooks: &cnf.ReadHooks{Show: byName}})
	if err != nil || len(warnings) > 0 || !slices.Equal(f.Shown, []cnf.Var{2, 3}) || cnftest.Count(f).RatString() != "9" {
		t.Errorf("got %+v, %v, %v", f, warnings, err)
	}
	f, _, err = read(or, cnf.ReadOptions{Hooks: &cnf.ReadHooks{Show: func(*cnf.Formula) ([]cnf.Var, error) { return nil, nil }}})
	if err != nil || f.Type != cnf.PMC || f.TypeInferred || cnftest.Count(f).RatString() != "1" {
		t.Errorf("showing nothing gives %+v, %v", f, err)
	}
	if _, _, err = read(or, cnf.ReadOptions{Hooks: &cnf.ReadHooks{Show: byName}}); !strings.Contains(fmt.Sprint(err), "variable 3 is shown") {
		t.Errorf("a variable out of range gives %v", err)
	}
	own := errors.New("own")
	if _, _, err = read(or, cnf.ReadOptions{Hooks: &cnf.ReadHooks{Show: func(*cnf.Formula) ([]cnf.Var, error) { return nil, own }}}); !errors.Is(err, own) {
		t.Errorf("the caller's error gives %v", err)
	}
}
