package pdd

import (
	"errors"
	"fmt"
	"slices"

	"pkc/format/cnf"
)

// Definition gives a literal's value from those of other variables of the formula.
type Definition struct {
	Literal cnf.Lit
	// IsParity says that Literal holds when an odd number of Body's literals do.
	// Otherwise Body is clauses, each ended by 0, and Literal holds when all of them do.
	IsParity bool
	Body     []cnf.Lit
}

// Copies returns the literal that the defined variable equals, or 0 if it is no plain copy.
func (d Definition) Copies() cnf.Lit {
	if d.IsParity || len(d.Body) != 2 {
		return 0
	}
	if d.Literal < 0 {
		return -d.Body[0]
	}
	return d.Body[0]
}

// Batch holds 64 assignments to the variables of a formula and to the links of its
// parities. It is indexed by variable, and bit i of each word belongs to assignment i.
type Batch []uint64

// NewBatch returns one in which every variable is false.
func NewBatch(formula *cnf.Formula) Batch { return make(Batch, formula.Variables+formula.Links()+1) }

// Of returns the assignments in which a literal holds.
func (b Batch) Of(l cnf.Lit) uint64 { return b[l.Var()] ^ uint64(l>>31) }

func (b Batch) set(l cnf.Lit, holds uint64) { b[l.Var()] = holds ^ uint64(l>>31) }

// CanExtend reports whether each defined variable has its definition, which older files lack.
func (r *Reduction) CanExtend() bool { return len(r.Defined) == 0 || len(r.Definitions) > 0 }

// Extend undoes the simplification. Given models of the core, under the numbers
// of Origin, and any values of the free variables, it sets the other shown variables.
func (r *Reduction) Extend(b Batch) {
	const all = ^uint64(0)
	for _, l := range r.Forced {
		b.set(l, all)
	}
	for _, alias := range r.Aliases {
		b[alias.Var] = b[r.Origin[alias.Core.Var()-1]] ^ uint64(alias.Core>>31)
	}
	for _, d := range r.Definitions {
		var holds, clause uint64
		if d.IsParity {
			for _, l := range d.Body {
				holds ^= b.Of(l)
			}
		} else {
			holds = all
			for _, l := range d.Body {
				if l == 0 {
					holds, clause = holds&clause, 0
				} else {
					clause |= b.Of(l)
				}
			}
		}
		b.set(d.Literal, holds)
	}
}

// validateDefinitions checks that each reads only variables that have a value by
// then, and that the defined variables all get one. The lists must be valid.
func (f *File) validateDefinitions() error {
	r := f.Reduction
	if len(r.Definitions) == 0 && !f.Settings.KeepsDiagram() {
		return nil
	}
	variables := f.Formula.Variables + f.Formula.Links()
	known := newVariableSet(variables)
	for i, v := range r.Origin {
		if r.Core.IsShown(cnf.Var(i + 1)) {
			known.add(v)
		}
	}
	for _, l := range r.Forced {
		known.add(l.Var())
	}
	for _, v := range r.Free {
		known.add(v)
	}
	for _, alias := range r.Aliases {
		known.add(alias.Var)
	}
	isUnknown := func(l cnf.Lit) bool { return !known.has(l.Var()) }
	for _, d := range r.Definitions {
		v := d.Literal.Var()
		switch {
		case v < 1 || int(v) > variables:
			return fmt.Errorf("a definition is of variable %d, which the formula does not have", v)
		case known.has(v):
			return fmt.Errorf("variable %d has a definition, but also another value", v)
		case !d.IsParity && len(d.Body) > 0 && d.Body[len(d.Body)-1] != 0:
			return fmt.Errorf("the definition of variable %d does not end its last clause", v)
		case slices.ContainsFunc(d.Body, func(l cnf.Lit) bool { return isUnknown(l) && (l != 0 || d.IsParity) }):
			return fmt.Errorf("the definition of variable %d reads one that has no value yet", v)
		}
		known.add(v)
	}
	if slices.ContainsFunc(r.Defined, func(v cnf.Var) bool { return !known.has(v) }) {
		return errors.New("a defined variable lacks its definition")
	}
	return nil
}

func (e *encoder) definition(d Definition) {
	e.array(3)
	e.int(int64(d.Literal))
	e.bool(d.IsParity)
	encodeIntegers(e, d.Body)
}

func (d *decoder) definitions() (definitions []Definition) {
	d.eachTuple(3, func() {
		definitions = append(definitions, Definition{cnf.Lit(d.int32()), d.bool(), appendIntegers(d, []cnf.Lit(nil))})
	})
	return definitions
}
