package viz

import (
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

func estimatedLeaf(d *diagram.Diagram, value, relativeError float64) diagram.ID {
	id := d.AddUnknown(number.Integer(1 << 30))
	d.SetEstimate(id, diagram.Estimate{Value: number.NewApprox(value, 0), RelativeError: relativeError})
	return id
}

func fileOf(d *diagram.Diagram) *pdd.File {
	formula := &cnf.Formula{Variables: 2, Type: cnf.MC}
	return &pdd.File{Formula: formula, Reduction: &pdd.Reduction{Core: formula, Origin: []cnf.Var{1, 2}}, Diagram: d}
}

func TestUnknownPartsShowTheirEstimatesAndShares(t *testing.T) {
	d := new(diagram.Diagram)
	shared := estimatedLeaf(d, 100, 0.013)
	product := d.AddConjunction(diagram.Conjunction{Children: []diagram.ID{shared, estimatedLeaf(d, 7, 0.2)}})
	inner := d.AddDecision(diagram.Decision{Var: 2, Child: [2]diagram.ID{shared, d.AddKnown(number.Integer(200))}, Probability: 0.5})
	d.Root = d.AddDecision(diagram.Decision{Var: 1, Child: [2]diagram.ID{product, inner}, Probability: 0.5})
	text := dotText(t, fileOf(d), DotOptions{})
	wantAll(t, text, `? 100\n± 1.3%\n80% of the count`, `? 7\n± 20%\n70% of the count`, `" 70% "`, `" 30% "`, `" 10% "`, `" 20% "`, "share of the whole count")
}

func TestAWideProductShowsItsLeastCertainFactors(t *testing.T) {
	d := new(diagram.Diagram)
	var factors []diagram.ID
	for i := range 100 {
		factors = append(factors, estimatedLeaf(d, 5, float64(i)/100))
	}
	d.Root = d.AddConjunction(diagram.Conjunction{Children: factors})
	text := dotText(t, fileOf(d), DotOptions{})
	if wantAll(t, text, "± 99%", "± 92%", "… 92 parts"); strings.Contains(text, "± 91%") {
		t.Errorf("more than eight factors are drawn:\n%s", text)
	}
}
