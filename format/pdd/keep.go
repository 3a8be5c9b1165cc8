package pdd

import (
	"fmt"

	"pkc/format/cnf"
)

// KeepsDiagram reports whether counted parts keep their subdiagrams, and samples their models.
func (s Settings) KeepsDiagram() bool { return s.KeepModels || s.KeepDiagram || len(s.Keep) > 0 }

// isOfVersion2 reports whether a reader of version 1 would take the reservoir for damage, and resume without filling it.
func (s Settings) isOfVersion2() bool { return s.KeepDiagram || len(s.Keep) > 0 }

// CheckKeep returns an error unless Keep lists shown variables of a formula, in increasing order.
func (s Settings) CheckKeep(formula *cnf.Formula) error {
	for i, v := range s.Keep {
		if !formula.IsShown(v) {
			return fmt.Errorf("variable %d is kept, but the formula does not show it", v)
		}
		if i > 0 && s.Keep[i-1] >= v {
			return fmt.Errorf("the kept variables are not in increasing order at %d", v)
		}
	}
	return nil
}
