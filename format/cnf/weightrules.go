package cnf

import (
	"cmp"
	"math/big"
	"slices"
)

// This file turns the weight lines into weights, by the rules of their dialect.

func (p *parser) resolveWeights() error {
	f := p.formula
	if len(p.weights) == 0 {
		return nil
	}
	first := p.weights[0]
	if !f.Type.Weighted() {
		p.warn(first.line, "this weight line%s is ignored, because the type is %s", p.weightLines().others(), f.Type)
		return nil
	}
	cachet, err := p.gatherWeights()
	if err == nil && cachet {
		err = p.giveHalves()
	}
	if err != nil {
		return err
	}
	for v, w := range f.Weights {
		f.setWeight(v, w)
	}
	if slices.Sort(f.Negative); !f.weightsInRange() {
		return refuse(ErrLimit, p.weights[len(p.weights)-1].line, weightRangeMessage)
	}
	return nil
}

// gatherWeights gives both signed weights to each shown variable that has a line.
func (p *parser) gatherWeights() (cachet bool, err error) {
	if err := p.checkWeightRows(); err != nil {
		return false, err
	}
	if cachet, err = p.isCachet(); err != nil {
		return false, err
	}
	p.formula.Weights = map[Var]Weight{}
	if err := p.assignWeights(cachet); err != nil || cachet {
		return cachet, err
	}
	return false, p.completeLoneWeights()
}

func (p *parser) weightLines() (lines occurrences) {
	for i, w := range p.weights {
		if i == 0 || w.line != p.weights[i-1].line {
			lines.add(w.line, 0)
		}
	}
	return lines
}

// isCachet reports whether the "w" lines give a weight to a variable and not to a literal.
func (p *parser) isCachet() (bool, error) {
	var first *weightLine
	cachet := p.headerType == MC
	for i := range p.weights {
		w := &p.weights[i]
		if w.syntax == rowEntry { // a row leaves nothing to any default
			continue
		}
		if first = cmp.Or(first, w); w.syntax != first.syntax {
			return false, refuse(ErrDialect, w.line, `"w" and "c p weight" lines are mixed (see line %d), and their defaults differ`, first.line)
		}
		cachet = cachet && w.syntax == cachetLine && w.literal > 0
	}
	return cachet && first != nil, nil
}

// equal is linear and does not allocate, unlike Cmp.
func equal(a, b *big.Rat) bool { return a.Num().Cmp(b.Num()) == 0 && a.Denom().Cmp(b.Denom()) == 0 }

func complement(weight *big.Rat) *big.Rat { return new(big.Rat).Sub(one, weight) }

func (p *parser) assignWeights(hasCachetLines bool) error {
	f := p.formula
	minusOne := big.NewRat(-1, 1)
	var hidden occurrences
	for _, w := range p.weights {
		if p.ctx.Err() != nil {
			return interruption(p.ctx)
		}
		if err := p.checkVariable(w.mention); err != nil {
			return err
		}
		v, cachet := w.literal.Var(), hasCachetLines && w.syntax == cachetLine
		var given Weight
		switch {
		case cachet && equal(w.value, minusOne):
			given = Weight{big.NewRat(1, 1), big.NewRat(1, 1)}
		case cachet && w.value.Sign() < 0:
			return refuseLoneWeight(w)
		case cachet:
			given = Weight{w.value, complement(w.value)}
		case w.literal > 0:
			given.Positive = w.value
		default:
			given.Negative = w.value
		}
		if !f.IsShown(v) {
			// A row must have a place for every variable.
			if w.syntax != rowEntry || !equal(w.value, one) {
				hidden.add(w.line, v)
			}
			continue
		}
		if cachet && given.Negative.Sign() < 0 {
			return refuseLoneWeight(w)
		}
		weight := f.Weights[v]
		if !adopt(&weight.Positive, given.Positive) || !adopt(&weight.Negative, given.Negative) {
			return refuse(ErrMalformed, w.line, "literal %d has two different weights", w.literal)
		}
		f.Weights[v] = weight
	}
	if hidden.count > 0 {
		p.warn(hidden.line, "this weight line%s is ignored, because variable %d is not shown", hidden.others(), hidden.variable)
	}
	return nil
}

// adopt sets an unset weight, and reports whether the two agree.
func adopt(weight **big.Rat, given *big.Rat) bool {
	if *weight == nil {
		*weight = given
	}
	return given == nil || equal(*weight, given)
}

func describe(weight *big.Rat) string { return new(big.Float).SetRat(weight).Text('g', 10) }

func refuseLoneWeight(w weightLine) error {
	kind := "weight above 1"
	if w.value.Sign() < 0 {
		kind = "negative weight"
	}
	return refuse(ErrMalformed, w.line, "literal %d has a lone %s, %s: give literal %d a weight too", w.literal, kind, describe(w.value), -w.literal)
}

func (p *parser) completeLoneWeights() error {
	var lone occurrences
	for _, w := range p.weights {
		v := w.literal.Var()
		weight, shown := p.formula.Weights[v]
		if !shown || weight.Positive != nil && weight.Negative != nil {
			continue
		}
		if p.ctx.Err() != nil {
			return interruption(p.ctx)
		}
		if w.syntax == cachetLine && p.headerType != MC { // the rule of the 2020 competition
			p.formula.Weights[v] = Weight{cmp.Or(weight.Positive, big.NewRat(1, 1)), cmp.Or(weight.Negative, big.NewRat(1, 1))}
			continue
		}
		if w.syntax == cachetLine {
			return refuse(ErrDialect, w.line, `"w" lines with negative literals give a weight for each literal, but literal %d has none`, -w.literal)
		}
		rest := complement(w.value)
		if rest.Sign() < 0 || w.value.Sign() < 0 {
			return refuseLoneWeight(w)
		}
		if w.literal > 0 {
			weight.Negative = rest
		} else {
			weight.Positive = rest
		}
		p.formula.Weights[v] = weight
		lone.add(w.line, v)
	}
	if lone.count > 0 {
		p.warn(lone.line, "variable %d%s has a weight for one literal only; the other gets 1 minus that weight", lone.variable, lone.others())
	}
	return nil
}

// giveHalves applies Cachet's default to the variables without a line.
func (p *parser) giveHalves() error {
	// The header alone sets this work, so it needs a bound of its own.
	const maxDefaults = 10_000_000
	f := p.formula
	missing := f.Variables - len(f.Weights)
	if f.Type.Projected() {
		missing = len(f.Shown) - len(f.Weights)
	}
	if missing > maxDefaults {
		return refuse(ErrLimit, p.headerLine, `%d variables have no "w" line, past the limit of %d`, missing, maxDefaults)
	}
	if err := p.spend(weightBytes*int64(missing), p.headerLine); err != nil {
		return err
	}
	half := big.NewRat(1, 2)
	give := func(v Var) {
		if _, found := f.Weights[v]; !found {
			f.Weights[v] = Weight{half, half}
		}
	}
	// Other tools give such a variable 1 on both literals.
	var occurring occurrences
	giveOccurring := func(literals []Lit) {
		for _, l := range literals {
			if _, found := f.Weights[l.Var()]; !found && f.IsShown(l.Var()) {
				occurring.add(0, l.Var())
				give(l.Var())
			}
		}
	}
	if missing > 0 {
		giveOccurring(f.Literals)
		for _, parity := range f.Parities {
			giveOccurring(parity)
		}
	}
	if occurring.count > 0 {
		p.warn(p.weights[0].line, `variable %d%s has no "w" line, and takes Cachet's default of 1/2 on both literals; "w %[1]d -1" would give it 1, as other tools do`,
			occurring.variable, occurring.others())
	}
	for _, v := range f.Shown {
		give(v)
	}
	for v := Var(1); !f.Type.Projected() && f.has(v); v++ {
		if v%4096 == 0 && p.ctx.Err() != nil {
			return interruption(p.ctx)
		}
		give(v)
	}
	return nil
}
