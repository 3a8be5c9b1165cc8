package cnf_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"pkc/format/cnf"
)

// FuzzRead wants, of any bytes, a printable refusal or a valid formula that
// reads the same when written again.
func FuzzRead(f *testing.F) {
	paths, _ := filepath.Glob(filepath.Join(inputs, "..", "*", "*.cnf"))
	for _, path := range paths {
		f.Add(fixture(f, path), uint8(0))
	}
	for i, c := range accepted {
		f.Add(c.text, uint8(i))
	}
	for _, c := range refused {
		f.Add(c.text, uint8(0))
	}
	for _, file := range compressedOr(f) {
		f.Add(file, uint8(0))
	}
	f.Add("c 1 A\nc 2$ B C\n"+or, uint8(0))
	f.Add("\xff\xfep\x00 \x00c\x00n\x00f\x00 \x001\x00 \x000\x00", uint8(0))
	overrides := append([]cnf.Type{"", "", "", ""}, types...)
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		formula, _, err := read(text, cnf.ReadOptions{Type: overrides[int(choice)%len(overrides)], MaxBytes: 1 << 18})
		if err != nil {
			if _, typed := errors.AsType[*cnf.Error](err); !typed || strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("%#v", err)
			}
			return
		}
		if err := formula.Validate(); err != nil {
			t.Fatal(err)
		}
		again, _, err := read(plain(formula), cnf.ReadOptions{Strict: true})
		if errors.Is(err, cnf.ErrLimit) && (len(formula.Weights) > 0 || formula.Multiplier != nil) {
			return // a weight such as 1e-9999, written in full
		}
		if err != nil {
			t.Fatal(err)
		}
		checkSame(t, again, formula)
	})
}
