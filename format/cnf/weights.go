package cnf

import "pkc/format/number"

// WeightTable holds a formula's weights in the form that counting uses.
type WeightTable struct {
	byVariable [][2]number.Count // negative, positive; nil when every weight is 1
}

// WeightTable returns the formula's weights as counts.
func (f *Formula) WeightTable() WeightTable {
	if len(f.Weights) == 0 {
		return WeightTable{}
	}
	table := make([][2]number.Count, f.Variables+1)
	for v := range table {
		table[v] = [2]number.Count{number.Integer(1), number.Integer(1)}
	}
	for v, weight := range f.Weights {
		table[v] = [2]number.Count{number.FromRat(weight.Negative), number.FromRat(weight.Positive)}
	}
	return WeightTable{table}
}

// Scale returns the formula's multiplier as a count, which is 1 if it has none.
func (f *Formula) Scale() number.Count {
	switch {
	case f.Multiplier == nil:
		return number.Integer(1)
	case f.Type.Weighted():
		return number.FromRat(f.Multiplier)
	}
	return number.FromInt(f.Multiplier.Num())
}

// Of returns the weight of a literal.
func (t WeightTable) Of(l Lit) number.Count {
	switch {
	case t.byVariable == nil:
		return number.Integer(1)
	case l > 0:
		return t.byVariable[l][1]
	}
	return t.byVariable[-l][0]
}

// Product returns the weighted count of a conjunction of literals with
// variables that are free to take either value.
func (t WeightTable) Product(literals []Lit, free []Var) number.Count {
	product := number.Integer(1)
	if t.byVariable == nil {
		return product.Shift(len(free))
	}
	for _, l := range literals {
		product = product.Mul(t.Of(l))
	}
	doublings := 0
	for _, v := range free {
		if sum := t.byVariable[v][0].Add(t.byVariable[v][1]); sum.IsZero() || sum.IsRounded() {
			product = product.Mul(sum)
		} else {
			doublings++
		}
	}
	return product.Shift(doublings)
}

// Prior returns the share of a variable's weight that is on its positive literal.
func (t WeightTable) Prior(v Var) float64 {
	positive, negative := t.Of(Lit(v)).Approx(), t.Of(-Lit(v)).Approx()
	return positive.Div(positive.Add(negative)).Float64()
}
