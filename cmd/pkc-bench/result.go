package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// answerKind is what a run ended with.
type answerKind string

const (
	answerExact    answerKind = "exact"
	answerEstimate answerKind = "estimate"
	answerNone     answerKind = "none"
)

// result is one run of one program on one instance. It repeats the reference,
// so that a file of results is enough for a report.
type result struct {
	instance
	program string
	seed    uint64
	budget  float64 // seconds

	answer       answerKind
	count        string // decimal
	digits       int    // of an exact count that are right; 0 for all
	lower, upper string // certain bounds
	// claimedError is the program's own relative standard error.
	claimedError float64
	// isSettled says that the program vouches for that error.
	isSettled bool
	samples   float64

	seconds      float64
	firstSeconds float64 // until the first estimate
	overrun      float64 // seconds past the budget, for a program that promises to keep to it
	peakBytes    float64
	failure      string
	history      []moment
}

// moment is the estimate at one time.
type moment struct{ seconds, log10 float64 }

func newResult(i instance, program string, seed uint64, budget float64) *result {
	unknown := math.NaN()
	return &result{
		instance: i, program: program, seed: seed, budget: budget, answer: answerNone,
		claimedError: unknown, samples: unknown, firstSeconds: unknown, overrun: unknown, peakBytes: unknown,
	}
}

func (r *result) countError() float64 { return r.relativeError(decimalLog10(r.count)) }

// contradiction says how the run's certain claims conflict with the reference, if they do.
func (r *result) contradiction() string {
	reference := r.value
	if reference == "" {
		reference = "10^" + formatNumber(r.log10)
	}
	switch {
	case r.answer == answerExact && r.compare(r.count, r.digits) != 0:
		return fmt.Sprintf("the exact count %s is not %s", r.count, reference)
	case r.compare(r.lower, 0) > 0:
		return fmt.Sprintf("the lower bound %s is above %s", r.lower, reference)
	case r.compare(r.upper, 0) < 0:
		return fmt.Sprintf("the upper bound %s is below %s", r.upper, reference)
	}
	return ""
}

// settledColumn is missing from older files of results.
const settledColumn = "settled"

// A column ties a name in the results file to a field.
type column struct {
	name  string
	field any
}

func (r *result) columns() []column {
	return []column{
		{"program", &r.program}, {"seed", &r.seed}, {"budget", &r.budget}, {"answer", (*string)(&r.answer)},
		{"seconds", &r.seconds}, {"first_seconds", &r.firstSeconds}, {"overrun", &r.overrun}, {"peak_bytes", &r.peakBytes},
		{"samples", &r.samples}, {"claimed_error", &r.claimedError}, {settledColumn, &r.isSettled}, {"failure", &r.failure},
		{"count", &r.count}, {"digits", &r.digits}, {"lower", &r.lower}, {"upper", &r.upper}, {"history", &r.history},
	}
}

func resultHeader() []string {
	names := slices.Clone(instanceColumns)
	for _, c := range new(result).columns() {
		names = append(names, c.name)
	}
	return names
}

func (r *result) cells() []string {
	cells := r.instance.cells()
	for _, c := range r.columns() {
		cells = append(cells, c.format())
	}
	return cells
}

func (c column) format() string {
	switch field := c.field.(type) {
	case *string:
		return *field
	case *bool:
		return strconv.FormatBool(*field)
	case *int:
		return strconv.Itoa(*field)
	case *uint64:
		return strconv.FormatUint(*field, 10)
	case *float64:
		return formatNumber(*field)
	}
	var moments []string
	for _, m := range *c.field.(*[]moment) {
		moments = append(moments, fmt.Sprintf("%.3f:%.6f", m.seconds, m.log10))
	}
	return strings.Join(moments, " ")
}

func (c column) parse(text string) (err error) {
	switch field := c.field.(type) {
	case *string:
		*field = text
	case *bool:
		*field, err = strconv.ParseBool(cmp.Or(text, "false"))
	case *int:
		*field, err = strconv.Atoi(text)
	case *uint64:
		*field, err = strconv.ParseUint(text, 10, 64)
	case *float64:
		*field, err = parseNumber(text)
	case *[]moment:
		for pair := range strings.FieldsSeq(text) {
			secondsText, log10Text, _ := strings.Cut(pair, ":")
			seconds, secondsErr := strconv.ParseFloat(secondsText, 64)
			log10, log10Err := strconv.ParseFloat(log10Text, 64)
			if err := errors.Join(secondsErr, log10Err); err != nil {
				return err
			}
			*field = append(*field, moment{seconds, log10})
		}
	}
	return err
}

// readResults pools files of results. A later run replaces an earlier one of
// the same program, instance and seed.
func readResults(paths []string) ([]*result, error) {
	type identity struct {
		file, program string
		seed          uint64
	}
	var results []*result
	index := map[identity]int{}
	visit := func(row map[string]string) (err error) {
		r := new(result)
		if r.instance, err = parseInstance(row); err != nil {
			return err
		}
		for _, c := range r.columns() {
			if err := c.parse(row[c.name]); err != nil {
				return fmt.Errorf("column %s: %w", c.name, err)
			}
		}
		id := identity{r.file, r.program, r.seed}
		if _, found := index[id]; !found {
			index[id], results = len(results), append(results, nil)
		}
		results[index[id]] = r
		return nil
	}
	required := slices.DeleteFunc(resultHeader(), func(name string) bool { return name == settledColumn })
	for _, path := range paths {
		if err := readTable(path, required, visit); err != nil {
			return nil, err
		}
	}
	return results, nil
}
