package query

import (
	"math"
	"math/rand/v2"
	"testing"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/format/network/networktest"
	"pkc/format/pdd"
)

func TestDrawnMarginalsAreAsCloseAsTheyClaim(t *testing.T) {
	grid := networktest.Grid(rand.New(rand.NewPCG(1, 1)), 11, 2)
	n, _ := PrepareNetwork(&pdd.File{Formula: &cnf.Formula{Type: cnf.WMC}, Network: grid}, 1<<30)
	observations := []network.Observation{{Variable: 60, State: 1}}
	want, _ := n.Marginals(observations)
	n.ticks, n.drawTicks, n.entries = 0, 3e7, 1<<15
	got, err := n.Marginals(observations)
	if err != nil || got.Exact || !want.Exact || got.Marginals[60].States[1].Certain != Always {
		t.Fatalf("%v, or one is not as exact as it should be", err)
	}
	var squares, expected float64
	for v, m := range want.Marginals {
		p := m.States[0].Probability
		squares, expected = squares+math.Pow(got.Marginals[v].States[0].Probability-p, 2), expected+math.Pow(got.Marginals[v].States[0].StandardError, 2)
	}
	if got.EffectiveModels < 1000 || squares > 2*expected || squares < expected/2 {
		t.Errorf("the squared errors sum to %v, where %v draws would give %v", squares, got.EffectiveModels, expected)
	}
}
