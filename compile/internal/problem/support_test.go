package problem

import (
	"math/big"
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
)

func TestCeilingUsesInputsAndGroups(t *testing.T) {
	// At most one of 1, 2 and 3 holds, 5 is the conjunction of 1 and 4, and 6 is hidden.
	f := &cnf.Formula{Type: cnf.PWMC, Variables: 6, Shown: []cnf.Var{1, 2, 3, 4, 5}}
	for _, clause := range [][]cnf.Lit{{-1, -2}, {-1, -3}, {-2, -3}, {-5, 1}, {-5, 4}, {5, -1, -4}, {6, 2, 4}} {
		f.AddClause(clause...)
	}
	weight := func(positive, negative int64) cnf.Weight {
		return cnf.Weight{Positive: big.NewRat(positive, 1), Negative: big.NewRat(negative, 1)}
	}
	for _, test := range []struct {
		inputs  []cnf.Var
		weights map[cnf.Var]cnf.Weight
		want    uint64
	}{
		{[]cnf.Var{1, 2, 3, 4}, nil, 4 * 2},
		{nil, nil, 4 * 3},
		{[]cnf.Var{1, 2, 3, 4}, map[cnf.Var]cnf.Weight{1: weight(3, 2), 4: weight(5, 1), 5: weight(2, 7)}, (2 + 3 + 2 + 2) * 6 * 7},
	} {
		f.Weights = test.weights
		p := New(f)
		p.SetInputs(test.inputs)
		if got := p.Ceiling(p.AllVariables()); got.Cmp(number.Integer(test.want)) != 0 {
			t.Errorf("inputs %v, weights %v: got %v, want %d", test.inputs, test.weights, got.Float(), test.want)
		}
	}
}

func TestAPartKeepsItsOwnInputs(t *testing.T) {
	f := &cnf.Formula{Type: cnf.MC, Variables: 4}
	for _, clause := range [][]cnf.Lit{{1, 2}, {-1, -2}, {3, 4}} {
		f.AddClause(clause...)
	}
	p := New(f)
	p.SetInputs([]cnf.Var{1, 3, 4})
	if first, second := p.Restrict(nil, []cnf.Var{1, 2}).Support(), p.Restrict(nil, []cnf.Var{3, 4}).Support(); len(first) != 1 || len(second) != 2 {
		t.Errorf("the parts have the inputs %v and %v, want one and two", first, second)
	}
}
