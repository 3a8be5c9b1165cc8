package pdd

import (
	"errors"
	"maps"
	"math"
	"slices"

	"pkc/format/cnf"
	"pkc/format/network"
)

func (e *encoder) network(n *network.Network) {
	e.object(4)
	e.key("bayesian").bool(n.IsBayesian)
	encodeList(e.key("variables"), n.Variables, func(v network.Variable) {
		e.array(3)
		e.int(int64(v.States))
		e.text(v.Name)
		encodeList(e, v.Labels, e.text)
	})
	encodeList(e.key("tables"), n.Tables, func(t network.Table) {
		e.array(2)
		encodeIntegers(e, t.Scope)
		encodeList(e, t.Values, e.float)
	})
	encodeList(e.key("evidence"), n.Evidence, func(o network.Observation) {
		e.array(3)
		e.int(int64(o.Variable))
		e.int(int64(o.State))
		e.bool(o.Excluded)
	})
}

func (d *decoder) network() *network.Network {
	n := &network.Network{}
	index := func() int { return int(d.int(math.MaxInt32)) }
	d.object(fields{
		"bayesian": func() { n.IsBayesian = d.bool() },
		"variables": func() {
			d.eachTuple(3, func() {
				v := network.Variable{States: index(), Name: d.text()}
				d.each(func() { v.Labels = append(v.Labels, d.text()) })
				n.Variables = append(n.Variables, v)
			})
		},
		"tables": func() {
			d.eachTuple(2, func() {
				t := network.Table{Scope: appendIntegers(d, []int32(nil))}
				t.Values = make([]float64, d.array(1))
				for i := range t.Values {
					t.Values[i] = d.float()
				}
				n.Tables = append(n.Tables, t)
			})
		},
		"evidence": func() {
			d.eachTuple(3, func() {
				n.Evidence = append(n.Evidence, network.Observation{Variable: index(), State: index(), Excluded: d.bool()})
			})
		},
	}, "variables", "tables")
	return n
}

func (f *File) validateNetwork() error {
	if f.Network == nil {
		return nil
	}
	if err := f.Network.Validate(); err != nil {
		return err
	}
	switch {
	case slices.ContainsFunc(f.Order, func(v int32) bool { return v < 0 || int(v) >= len(f.Network.Variables) }):
		return errors.New("the order has a variable that the network lacks")
	case f.Formula.Type.Projected() || !f.Formula.Type.Weighted():
		return errors.New("its formula is not of type wmc")
	case (f.Reduction != nil || f.Formula.Variables > 0) && f.Formula.Variables < f.Network.IndicatorCount():
		return errors.New("its formula has too few variables to encode it")
	}
	return nil
}

// verifyNetwork checks that the formula, if the file has one yet, is the network's encoding.
func (f *File) verifyNetwork() error {
	if f.Network == nil || f.Formula.Variables == 0 {
		return nil
	}
	encoding := f.Network.Encode()
	isSame := encoding.Variables == f.Formula.Variables && slices.Equal(encoding.Literals, f.Formula.Literals) &&
		maps.EqualFunc(encoding.Weights, f.Formula.Weights, func(a, b cnf.Weight) bool { return a.Positive.Cmp(b.Positive) == 0 && a.Negative.Cmp(b.Negative) == 0 })
	if !isSame {
		return errors.New("the formula is not its encoding")
	}
	return nil
}
