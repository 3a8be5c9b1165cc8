package pdd

import (
	"errors"
	"fmt"

	"pkc/format/cnf"
)

// variableSet is a bit set with a fixed range.
type variableSet []uint64

func newVariableSet(variables int) variableSet { return make(variableSet, variables/64+1) }

func (s variableSet) add(v cnf.Var) { s[v>>6] |= 1 << (v & 63) }

// has is false for any number outside the range.
func (s variableSet) has(v cnf.Var) bool {
	return v > 0 && int(v>>6) < len(s) && s[v>>6]>>(v&63)&1 == 1
}

func shownSet(formula *cnf.Formula) variableSet {
	shown := newVariableSet(formula.Variables)
	for _, v := range formula.Shown {
		shown.add(v)
	}
	if !formula.Type.Projected() {
		for word := range shown {
			shown[word] = ^uint64(0)
		}
		shown[len(shown)-1] >>= 63 - formula.Variables%64
	}
	return shown
}

func countShown(formula *cnf.Formula) int {
	if formula.Type.Projected() {
		return len(formula.Shown)
	}
	return formula.Variables
}

// isRefutation reports whether the core has no variables and a clause, an empty one.
func (r *Reduction) isRefutation() bool { return r.Core.Variables == 0 && len(r.Core.Literals) > 0 }

// validateReduction checks that the reduction accounts for each shown variable once.
func (f *File) validateReduction() error {
	r := f.Reduction
	if r == nil {
		return nil
	}
	if err := validateFormula(r.Core); err != nil {
		return fmt.Errorf("core: %w", err)
	}
	if r.Core.Multiplier != nil || len(r.Core.Parities) > 0 || r.Core.IsSigned() {
		return errors.New("the core has a multiplier, parities or negative weights")
	}
	if len(r.Origin) != r.Core.Variables {
		return fmt.Errorf("%d origins for the core's %d variables", len(r.Origin), r.Core.Variables)
	}
	if f.Settings.KeepModels && len(r.Defined) > 0 {
		return errors.New("it has defined variables, although models are kept")
	}
	shown, coreShown := shownSet(f.Formula), shownSet(r.Core)
	variables := f.Formula.Variables + f.Formula.Links()
	placed, missing := newVariableSet(variables), countShown(f.Formula)
	var err error
	place := func(v cnf.Var, mayBeHidden bool) {
		switch {
		case err != nil:
		case v < 1 || int(v) > variables:
			err = fmt.Errorf("the formula has no variable %d", v)
		case placed.has(v):
			err = fmt.Errorf("variable %d is listed twice", v)
		case shown.has(v):
			placed.add(v)
			missing--
		case mayBeHidden:
			placed.add(v)
		default:
			err = fmt.Errorf("the hidden variable %d is counted", v)
		}
	}
	for i, v := range r.Origin {
		counted := coreShown.has(cnf.Var(i + 1))
		if shown.has(v) && !counted {
			return fmt.Errorf("the core hides the shown variable %d", v)
		}
		place(v, !counted || !f.Settings.KeepModels)
	}
	for _, literal := range r.Forced {
		place(literal.Var(), false)
	}
	for _, list := range [][]cnf.Var{r.Free, r.Defined} {
		for _, v := range list {
			place(v, false)
		}
	}
	for _, alias := range r.Aliases {
		if err := checkShown(coreShown, alias.Core.Var()); err != nil {
			return fmt.Errorf("the alias of variable %d: %w", alias.Var, err)
		}
		place(alias.Var, false)
	}
	if err == nil && missing > 0 && !r.isRefutation() {
		return fmt.Errorf("%d shown variables are not accounted for", missing)
	}
	if err != nil {
		return err
	}
	return f.validateDefinitions()
}
