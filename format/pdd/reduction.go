package pdd

import (
	"pkc/format/cnf"
	"pkc/format/number"
)

// Reduction ties a formula to the smaller core that is compiled in its place:
//
//	count(formula) = Factor · count(Core)
//
// Each shown variable of the formula is in exactly one of Origin, Forced, Free,
// Aliases and Defined. Hidden variables are at most in Origin.
//
// Under Settings.KeepModels, Defined is empty and the core shows only what the
// formula shows, so the models of the two correspond one to one. Otherwise the
// core may also show hidden variables that the shown ones define.
//
// The core of a formula found unsatisfiable is the empty clause over no
// variables, and all the lists are empty.
type Reduction struct {
	// Core has no names, parities or multiplier. Its weights include those of the aliases.
	Core *cnf.Formula
	// Origin[v-1] is the formula's variable that the core numbers v. Numbers past
	// the formula's are the hidden links of [cnf.Formula.Clausal].
	Origin []cnf.Var
	// Forced literals hold in every model. Without KeepModels they also include
	// those whose negation weighs 0.
	Forced []cnf.Lit
	// Free variables take either value in any model, and have no aliases.
	Free    []cnf.Var
	Aliases []Alias
	// Defined variables are functions of the others, and weigh the same either way.
	Defined []cnf.Var
	// Definitions give those functions, in the order in which to evaluate them.
	// Some may be of hidden variables that later ones read.
	Definitions []Definition
}

// Alias says that a variable of the formula equals a shown literal of the core.
type Alias struct {
	Var  cnf.Var
	Core cnf.Lit
}

// Factor returns what the variables outside the core and the formula's multiplier
// multiply the core's count by.
func (r *Reduction) Factor(formula *cnf.Formula) number.Count {
	weights := formula.WeightTable()
	factor := weights.Product(r.Forced, r.Free).Mul(formula.Scale())
	for _, v := range r.Defined {
		factor = factor.Mul(weights.Of(cnf.Lit(v)))
	}
	return factor
}
