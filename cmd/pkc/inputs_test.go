package main

import (
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pkc/format/number"
)

func TestInputs(t *testing.T)   { checkFolder(t, "inputs") }
func TestDialects(t *testing.T) { checkFolder(t, "dialects") }

// checkFolder holds each file in a folder of testdata to its row of expected.tsv.
func checkFolder(t *testing.T, name string) {
	t.Parallel()
	inputs, err := filepath.Abs(filepath.Join(root, "testdata", name))
	check(t, err)
	table, err := os.ReadFile(filepath.Join(inputs, "expected.tsv"))
	check(t, err)
	for _, row := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		fields := append(strings.Split(row, "\t"), "")
		name, result, message := fields[0], fields[1], fields[2]
		t.Run(name, func(t *testing.T) {
			folder, formula := t.TempDir(), filepath.Join(inputs, name)
			got := start(t, folder, "pkc", "compile", formula, "--json", "--samples", "1000").finish()
			for _, number := range regexp.MustCompile(`\d+`).FindAllString(message, -1) {
				if !regexp.MustCompile(regexp.QuoteMeta(name) + `.*\b` + number + `\b`).MatchString(got.stderr) {
					t.Errorf("%q lacks the file and the %s of %q", got.stderr, number, message)
				}
			}
			if result == "error" {
				got.expect(t, exitFailure)
				if left, _ := os.ReadDir(folder); len(left) > 0 || got.stdout != "" {
					t.Errorf("a refusal left the files %v and the output %q", left, got.stdout)
				}
				return
			}
			report := got.expect(t, exitResult).report(t)
			if !report.Exact || !sameNumber(report.Estimate.Value, result) {
				t.Errorf("got %s, want exactly %s", got.stdout, result)
			}
			if message != "" {
				expect(t, exitFailure, folder, "pkc", "count", formula, "--strict")
			}
		})
	}
}

// sameNumber allows for the twenty digits of a fraction such as 5/7.
func sameNumber(printed, want string) bool {
	x, okX := new(big.Rat).SetString(printed)
	y, okY := new(big.Rat).SetString(want)
	return okX && okY && (x.Cmp(y) == 0 || !y.IsInt() && printed == number.Decimal(y, 20, number.Nearest))
}
