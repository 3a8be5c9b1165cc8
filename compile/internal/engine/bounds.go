package engine

import (
	"pkc/format/number"
	"pkc/format/pdd"
)

// settle records the exact count of the core.
func (e *engine) settle(count number.Count) {
	total := count.Mul(e.core.factor)
	e.file.Lower, e.file.Upper, e.file.Exact, e.file.Audit = total, total, true, pdd.Audit{}
}

// tighten records bounds on the count of the core.
func (e *engine) tighten(lower, upper number.Count) {
	if e.file.Exact {
		return
	}
	if lower = lower.Mul(e.core.factor); lower.Cmp(e.file.Lower) > 0 {
		e.file.Lower, e.file.Status = lower, pdd.StatusSatisfiable
	}
	if upper = upper.Mul(e.core.factor); upper.Ceiling().Cmp(e.file.Upper.Ceiling()) < 0 {
		e.file.Upper = upper
	}
}

// hasEnough reports whether the file has all that was asked for. A network's queries need no diagram.
func hasEnough(file *pdd.File) bool {
	return (file.Exact || file.HasItsDigits()) && (file.Network != nil || !wantsDiagram(file))
}

// wantsDiagram reports whether the count is known, but queries still lack the models inside known leaves.
func wantsDiagram(file *pdd.File) bool {
	return file.Exact && file.Settings.KeepsDiagram() && file.Status != pdd.StatusUnsatisfiable && !HoldsEveryModel(file)
}

// HoldsEveryModel reports whether queries can be answered exactly from the file's diagram.
func HoldsEveryModel(file *pdd.File) bool {
	if !file.Exact || !file.Settings.KeepsDiagram() || file.Diagram == nil {
		return false
	}
	hasUnknown, hasOpaque := file.Diagram.Gaps()
	return !hasUnknown && !hasOpaque
}
