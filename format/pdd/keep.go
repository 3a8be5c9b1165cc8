package pdd

import (
	"encoding/binary"
	"fmt"
	"slices"

	"pkc/format/cnf"
)

// VarSet is a set of variables that == can compare, as it can [Settings]. The zero value is empty.
type VarSet struct{ packed string }

// NewVarSet takes variables in any order, with or without repeats.
func NewVarSet(variables ...cnf.Var) VarSet {
	var packed []byte
	for _, v := range slices.Compact(slices.Sorted(slices.Values(variables))) {
		packed = binary.BigEndian.AppendUint32(packed, uint32(v))
	}
	return VarSet{string(packed)}
}

// Variables returns a new list of them, in increasing order.
func (s VarSet) Variables() (variables []cnf.Var) {
	for word := range slices.Chunk([]byte(s.packed), 4) {
		variables = append(variables, cnf.Var(binary.BigEndian.Uint32(word)))
	}
	return variables
}

// KeepsDiagram reports whether counted parts keep their subdiagrams, and samples their models.
func (s Settings) KeepsDiagram() bool { return s.KeepModels || s.isOfVersion2() }

// isOfVersion2 reports whether a reader of version 1 would take the reservoir for damage, and resume without filling it.
func (s Settings) isOfVersion2() bool { return s.KeepDiagram || s.Keep != VarSet{} }

// CheckKeep returns an error unless a formula shows all variables of Keep.
func (s Settings) CheckKeep(formula *cnf.Formula) error {
	for _, v := range s.Keep.Variables() {
		if !formula.IsShown(v) {
			return fmt.Errorf("variable %d is kept, but the formula does not show it", v)
		}
	}
	return nil
}
