package engine

import (
	"pkc/compile/internal/sample"
	"pkc/format/cnf"
	"pkc/format/pdd"
)

// lifter turns models of the core into models of the formula.
type lifter struct {
	formula   *cnf.Formula
	reduction *pdd.Reduction
	shown     []cnf.Var
	chances   []float64 // of each free variable being true
}

func newLifter(formula *cnf.Formula, reduction *pdd.Reduction) *lifter {
	l := &lifter{formula: formula, reduction: reduction, shown: formula.ShownVariables()}
	weights := formula.WeightTable()
	for _, v := range reduction.Free {
		l.chances = append(l.chances, weights.Prior(v))
	}
	return l
}

// lift returns the bits of [pdd.Model.Values] for a model by core variable.
func (l *lifter) lift(core []bool, source sample.Source) []byte {
	batch := pdd.NewBatch(l.formula)
	for i, v := range l.reduction.Origin {
		if core[i+1] {
			batch[v] = 1
		}
	}
	for i, v := range l.reduction.Free {
		if source.Flip(l.chances[i]) {
			batch[v] = 1
		}
	}
	l.reduction.Extend(batch)
	values := make([]byte, (l.formula.Variables+7)/8)
	for _, v := range l.shown {
		values[(v-1)/8] |= byte(batch[v]&1) << ((v - 1) % 8)
	}
	return values
}
