package main

import (
	"fmt"
	"math"
	"math/big"
	"path"
	"slices"
	"strconv"
	"strings"

	"pkc/format/cnf"
)

// referenceKind says how well a count is known.
type referenceKind string

const (
	referenceExact    referenceKind = "exact"
	referenceRounded  referenceKind = "rounded" // certain, to the digits of its logarithm
	referenceEstimate referenceKind = "estimate"
	referenceNone     referenceKind = "none"
)

// instance is a formula and its reference count.
type instance struct {
	file    string // within the folder, with slashes
	problem cnf.Type
	kind    referenceKind
	log10   float64 // NaN for referenceNone
	value   string  // may be empty
}

var instanceColumns = []string{"file", "type", "kind", "log10", "value"}

func (i instance) cells() []string {
	return []string{i.file, string(i.problem), string(i.kind), formatNumber(i.log10), i.value}
}

func parseInstance(row map[string]string) (instance, error) {
	i := instance{file: row["file"], problem: cnf.Type(row["type"]), kind: referenceKind(row["kind"]), value: row["value"]}
	if err := (&cnf.Formula{Type: i.problem}).Validate(); err != nil {
		return i, err
	}
	if _, ok := new(big.Rat).SetString(i.value); i.value != "" && !ok {
		return i, fmt.Errorf("the value %q is not a number", i.value)
	}
	var err error
	switch i.kind {
	case referenceNone:
		i.log10 = math.NaN()
	case referenceExact, referenceRounded, referenceEstimate:
		if i.log10, err = strconv.ParseFloat(row["log10"], 64); i.value != "" {
			i.log10, err = decimalLog10(i.value), nil
		}
	default:
		err = fmt.Errorf("the kind %q is not exact, rounded, estimate or none", i.kind)
	}
	return i, err
}

func readInstances(path string) ([]instance, error) {
	var instances []instance
	err := readTable(path, instanceColumns[:4], func(row map[string]string) error {
		i, err := parseInstance(row)
		instances = append(instances, i)
		return err
	})
	return instances, err
}

func (i instance) family() string { return path.Dir(i.file) }

// admits reports whether a filter, which may be empty, lets a name pass.
func admits(filter []string, name string) bool {
	return len(filter) == 0 || slices.Contains(filter, name)
}

func (i instance) inFamilies(wanted, skipped []string) bool {
	return admits(wanted, i.family()) && !slices.Contains(skipped, i.family())
}

func (i instance) name() string {
	name, _, _ := strings.Cut(i.file, ".cnf")
	name, _, _ = strings.Cut(name, ".uai")
	return name
}

func (i instance) hasReference() bool { return i.kind != referenceNone }

// relativeError returns estimate/count - 1: NaN if either is unknown.
func (i instance) relativeError(estimateLog10 float64) float64 {
	if estimateLog10 == i.log10 { // both may be -Inf
		return 0
	}
	return math.Expm1((estimateLog10 - i.log10) * math.Ln10)
}

// compare returns -1 or 1 if a decimal, right to so many digits (0: all), is
// certainly below or above the count, and otherwise 0.
func (i instance) compare(decimal string, digits int) int {
	value, ok := new(big.Rat).SetString(decimal)
	if !ok || i.kind != referenceExact && i.kind != referenceRounded {
		return 0
	}
	var tolerance float64
	switch count, known := new(big.Rat).SetString(i.value); {
	case i.kind == referenceRounded || !known:
		// Published logarithms have as few as four decimals.
		tolerance = 0.51e-4 * math.Ln10
	case i.problem.Weighted() || digits > 0:
		// Counters that supply references read the weights as float64.
		tolerance = 1e-10
	default:
		return value.Cmp(count)
	}
	if digits > 0 {
		tolerance = max(tolerance, math.Pow10(1-digits))
	}
	if difference := i.relativeError(decimalLog10(decimal)); math.Abs(difference) > tolerance {
		return int(math.Copysign(1, difference))
	}
	return 0
}
