package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"pkc/compile"
	"pkc/format/cnf"
	"pkc/format/pdd"
	"pkc/query"
)

func preparedFormula(t testing.TB, formula *cnf.Formula) *prepared {
	file, err := compile.New(formula, pdd.Settings{}, 1)
	if err == nil {
		err = compile.Run(context.Background(), file, compile.Options{Jobs: 1})
	}
	p := &prepared{file: file}
	if err == nil {
		p.models, err = query.Prepare(file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Each format must give back its model to the reader that it is meant for, whatever the names.
func TestFormatsAreReadBack(t *testing.T) {
	names := []string{"plain", "a b", `say "x"`, "-minus", "12", "twin", "twin", "", "f(a,b)", "@cmd", "esc\x1b", `back\slash`, `"`, "größe", strings.Repeat("long", 20), "fourteen-bytes"}
	headings := slices.Clone(names)
	headings[4], headings[5], headings[6], headings[7] = "5", "6", "7", "8"
	formula, model := &cnf.Formula{Type: cnf.MC, Variables: len(names), Names: map[cnf.Var]string{}}, []cnf.Lit{}
	for i, name := range names {
		if model = append(model, cnf.Lit(i+1)); name != "" {
			formula.Names[cnf.Var(i+1)] = name
		}
	}
	p := preparedFormula(t, formula)
	for round := range 2 {
		for i := range model {
			model[i] = cnf.Lit(i+1) * cnf.Lit(1-2*((i+round)%2))
		}
		printed := func(format string) string {
			var out strings.Builder
			_, err := writeRows(&out, p.layout(format), slices.Values([][]cnf.Lit{model}), 1)
			check(t, err)
			return out.String()
		}
		for _, format := range []string{formatDIMACS, formatNames} {
			if got, err := p.models.ParseAssumptions(printed(format)); err != nil || !slices.Equal(got, model) {
				t.Errorf("%s reads back as %v, %v", printed(format), got, err)
			}
		}
		var object map[string]bool
		check(t, json.Unmarshal([]byte(printed(formatJSON)), &object))
		rows, err := csv.NewReader(strings.NewReader(printed(formatCSV))).ReadAll()
		check(t, err)
		for i, heading := range headings {
			if value, found := object[heading]; !found || value != (model[i] > 0) || rows[0][i] != inertCell(heading) || (rows[1][i] == "1") != value {
				t.Errorf("%q is wrong in %v or in %q", heading, object, rows)
			}
		}
	}
}

// BenchmarkModels lists and prints models of 100 variables: 80 with no three true in a row, and 20 gates on them.
func BenchmarkModels(b *testing.B) {
	formula := &cnf.Formula{Type: cnf.MC, Variables: 100}
	for v := cnf.Lit(1); v <= 78; v++ {
		formula.AddClause(-v, -v-1, -v-2)
	}
	for v := cnf.Lit(1); v <= 20; v++ {
		formula.Literals = append(formula.Literals, -80-v, v, 0, -80-v, 3*v, 0, 80+v, -v, -3*v, 0)
	}
	p := preparedFormula(b, formula)
	listing, err := ask(p, func() (*query.Listing, error) { return p.models.List(nil) })
	if err != nil {
		b.Fatal(err)
	}
	const models = 1_000_000
	for b.Loop() {
		if hasMore, err := writeRows(io.Discard, p.layout(formatDIMACS), listing.All, models); err != nil || !hasMore {
			b.Fatal(hasMore, err)
		}
	}
	b.ReportMetric(models*float64(b.N)/b.Elapsed().Seconds(), "models/s")
}
