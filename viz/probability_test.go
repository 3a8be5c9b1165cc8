package viz

import (
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// lopsided decides between one model and a leaf of 2^2000.
func lopsided(addLeaf func(*diagram.Diagram, number.Count) diagram.ID) *pdd.File {
	d := &diagram.Diagram{}
	children := [2]diagram.ID{d.AddKnown(number.Integer(1)), addLeaf(d, number.Integer(1).Shift(2000))}
	d.Root = d.AddDecision(diagram.Decision{Var: 1, Child: children, Probability: 1 - leastSaved})
	formula := &cnf.Formula{Type: cnf.MC, Variables: 2001}
	return &pdd.File{Formula: formula, Reduction: &pdd.Reduction{Core: formula, Origin: []cnf.Var{1}}, Diagram: d}
}

func TestTinyProbabilitiesAreNotRounded(t *testing.T) {
	wantAll(t, dotText(t, lopsided((*diagram.Diagram).AddKnown), DotOptions{}), "⟨8.7e-603, 0⟩", "⟨1 − 8.7e-603, 0⟩")
	wantAll(t, dotText(t, lopsided((*diagram.Diagram).AddUnknown), DotOptions{}), "⟨≈ 0, 0⟩", "⟨≈ 1, 0⟩")

	estimated := dotText(t, lopsided(func(d *diagram.Diagram, count number.Count) diagram.ID {
		id := d.AddUnknown(count)
		d.SetEstimate(id, diagram.Estimate{Value: count.Approx(), RelativeError: 0.1})
		return id
	}), DotOptions{})
	if wantAll(t, estimated, "> 99%", "< 0.01%"); strings.Contains(estimated, "100%") {
		t.Error(estimated)
	}
}
