package pdd_test

import (
	"slices"
	"testing"

	"pkc/format/cnf"
	"pkc/format/pdd"
)

// Programs written against the first release compare settings and options with ==.
func TestSettingsAndOptionsCanBeCompared(t *testing.T) {
	a, b := pdd.Settings{Keep: pdd.NewVarSet(70000, 3, 3)}, pdd.Settings{Keep: pdd.NewVarSet(3, 70000)}
	if a != b || a == (pdd.Settings{}) || !slices.Equal(a.Keep.Variables(), []cnf.Var{3, 70000}) {
		t.Errorf("%v and %v", a.Keep.Variables(), b.Keep.Variables())
	}
	if (cnf.ReadOptions{Hooks: new(cnf.ReadHooks)}) == (cnf.ReadOptions{}) {
		t.Error("options with hooks equal those without")
	}
}
