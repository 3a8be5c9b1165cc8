package query

import (
	"math/big"
	"slices"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Fraction returns the count of the models that fit the assumptions with no rounding,
// whatever the weights' signs. It may return [ErrUnfinished] or [ErrModelsNotKept].
func (m *Models) Fraction(assumptions []cnf.Lit) (*big.Rat, error) {
	c, err := m.condition(assumptions)
	if err != nil {
		return nil, err
	}
	if len(assumptions) == 0 {
		if count := evidentFraction(m.file, m.grid()); count != nil {
			return count, nil
		}
	}
	if err := m.checkComplete(); err != nil && !c.refuted {
		return nil, err
	}
	return m.fraction(c), nil
}

// Fraction is [Models.Fraction] with no assumptions. It also serves files that
// have no models, where the rounded count leaves only one possible value.
func Fraction(f *pdd.File) (*big.Rat, error) {
	if err := checkFile(f); err != nil {
		return nil, err
	}
	if f.Network != nil {
		return nil, ErrNetwork
	}
	if count := evidentFraction(f, newGrid(f.Formula)); count != nil {
		return count, nil
	}
	m, err := Prepare(f)
	if err != nil {
		return nil, err
	}
	return m.Fraction(nil)
}

// evidentFraction returns nil unless the file's own count tells it.
func evidentFraction(f *pdd.File, g grid) *big.Rat {
	switch {
	case !f.Exact || f.Formula.IsSigned():
		return nil
	case !f.Lower.IsRounded():
		return new(big.Rat).SetInt(f.Lower.Int())
	}
	if lower, upper := g.snap(f.Lower, number.Up), g.snap(f.Lower.Ceiling(), number.Down); lower != nil && upper != nil && lower.Cmp(upper) == 0 {
		return lower
	}
	return nil
}

// wholeWeights returns a variable's signed weights as multiples of one over a denominator.
func wholeWeights(f *cnf.Formula, v cnf.Var) (pair [2]*big.Int, denominator *big.Int) {
	low, high := f.SignedWeight(-cnf.Lit(v)), f.SignedWeight(cnf.Lit(v))
	common := new(big.Int).GCD(nil, nil, low.Denom(), high.Denom())
	lowScale, highScale := new(big.Int).Quo(high.Denom(), common), new(big.Int).Quo(low.Denom(), common)
	return [2]*big.Int{times(low.Num(), lowScale), times(high.Num(), highScale)}, times(low.Denom(), lowScale)
}

// fraction evaluates a diagram that holds every model. Each way through it passes
// each variable once, so the denominators factor out, and the pass is in integers.
func (m *Models) fraction(c *condition) *big.Rat {
	if c.refuted {
		return new(big.Rat)
	}
	f, zero := m.file.Formula, new(big.Int)
	var factors, denominators []*big.Int
	if f.Multiplier != nil {
		factors, denominators = append(factors, f.Multiplier.Num()), append(denominators, f.Multiplier.Denom())
	}
	weigh := func(v cnf.Var) [2]*big.Int {
		pair, denominator := wholeWeights(f, v)
		denominators = append(denominators, denominator)
		return pair
	}
	for _, l := range m.reduction.Forced {
		factors = append(factors, weigh(l.Var())[arcOf(l > 0)])
	}
	for _, v := range m.defined {
		factors = append(factors, weigh(v)[0])
	}
	for _, v := range m.reduction.Free {
		if pair, l := weigh(v), c.outerAssumed[v]; l != 0 {
			factors = append(factors, pair[arcOf(l > 0)])
		} else {
			factors = append(factors, new(big.Int).Add(pair[0], pair[1]))
		}
	}
	weights := slices.Repeat([][2]*big.Int{{bigOne, bigOne}}, m.reduction.Core.Variables+1)
	for v, core := range m.coreMembers {
		for arc, weight := range weigh(v) {
			at := &weights[core.Var()][arc^arcOf(core < 0)]
			*at = times(*at, weight)
		}
	}
	for _, l := range c.core {
		weights[l.Var()][arcOf(l < 0)] = zero
	}
	return new(big.Rat).SetFrac(multiply(append(factors, m.circuit.wholeCount(weights))), multiply(denominators))
}

// wholeCount is a pass upwards. Its numbers can be long, so each goes after its last use.
func (c *circuit) wholeCount(weights [][2]*big.Int) *big.Int {
	values, uses := make([]*big.Int, c.Root+1), make([]int32, c.Root+1)
	for _, id := range c.order {
		for _, child := range c.Children(id) {
			uses[child]++
		}
	}
	sums := make([]*big.Int, len(weights))
	for v, pair := range weights {
		sums[v] = new(big.Int).Add(pair[0], pair[1])
	}
	var factors []*big.Int
	for _, id := range c.order {
		switch c.Kind(id) {
		case diagram.KindDecision:
			decision := c.Decision(id)
			pair := weights[decision.Var]
			values[id] = new(big.Int).Add(times(pair[0], values[decision.Child[0]]), times(pair[1], values[decision.Child[1]]))
		case diagram.KindConjunction:
			conjunction := c.Conjunction(id)
			factors = factors[:0]
			for _, l := range conjunction.Literals {
				factors = append(factors, weights[l.Var()][arcOf(l > 0)])
			}
			for _, v := range conjunction.Free {
				factors = append(factors, sums[v])
			}
			for _, child := range conjunction.Children {
				factors = append(factors, values[child])
			}
			values[id] = multiply(factors)
		default: // a leaf has no variables here, so it is false or true
			values[id] = big.NewInt(int64(arcOf(!c.Value(id).IsZero())))
		}
		for _, child := range c.Children(id) {
			if uses[child]--; uses[child] == 0 {
				values[child] = nil
			}
		}
	}
	return values[c.Root]
}

var bigOne = big.NewInt(1)

// times may return one of its arguments.
func times(a, b *big.Int) *big.Int {
	switch {
	case a.Cmp(bigOne) == 0:
		return b
	case b.Cmp(bigOne) == 0:
		return a
	}
	return new(big.Int).Mul(a, b)
}

// multiply goes by halves, like [product].
func multiply(factors []*big.Int) *big.Int {
	switch len(factors) {
	case 0:
		return bigOne
	case 1:
		return factors[0]
	}
	half := len(factors) / 2
	return times(multiply(factors[:half]), multiply(factors[half:]))
}
