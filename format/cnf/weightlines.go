package cnf

import (
	"bytes"
	"math/big"
)

// maxDecimalExponent keeps one exact weight to some 40 kB.
const maxDecimalExponent = 100_000

type weightSyntax uint8

const (
	competitionLine weightSyntax = iota // c p weight LITERAL W 0
	cachetLine                          // w VARIABLE P, or w LITERAL W 0
)

type weightLine struct {
	mention
	syntax weightSyntax
	value  *big.Rat
}

var one = big.NewRat(1, 1)

func (p *parser) parseWeight(syntax weightSyntax) error {
	const incomplete = "a weight line needs a literal and then its weight"
	if p.ctx.Err() != nil {
		return interruption(p.ctx)
	}
	token := p.token()
	literal, ok := parseInteger(token)
	switch {
	case token == nil:
		return p.malformed(incomplete)
	case !ok || literal == 0:
		return p.malformed("stray token %s: %s", quote(token), incomplete)
	case max(literal, -literal) > MaxVariables:
		return p.tooLarge(token)
	}
	if token = p.token(); token == nil {
		return p.malformed(incomplete)
	}
	value, err := p.parseRational(token, "weight", maxTokenBytes)
	if err != nil {
		return err
	}
	// The literals of one sign can pass the limit alone, which spares the rest of the file.
	bits := &p.weightBits[max(0, min(literal, 1))]
	if *bits += magnitude(value); *bits >= maxWeightBits {
		return refuse(ErrLimit, p.line, weightRangeMessage)
	}
	if err := p.spend(weightBytes+int64(value.Num().BitLen()+value.Denom().BitLen())/4, p.line); err != nil {
		return err
	}
	p.weights = append(p.weights, weightLine{mention{p.line, Lit(literal)}, syntax, value})
	return p.endValue("weight")
}

// endValue reads what may follow the number that ends a line.
func (p *parser) endValue(what string) error {
	switch token := p.token(); {
	case token == nil || is(token, "c"):
		return nil
	case is(token, "0"):
		return p.endLine()
	default:
		return p.malformed("stray token %s after the %s", quote(token), what)
	}
}

// parseRational reads a decimal or scientific number, or a quotient of two.
func (p *parser) parseRational(token []byte, what string, most int) (*big.Rat, error) {
	if len(token) > most {
		return nil, refuse(ErrLimit, p.line, "the %s %s passes the limit of %d characters", what, quote(token), most)
	}
	var value *big.Rat
	for _, part := range bytes.SplitN(token, []byte("/"), 2) {
		if at := bytes.IndexAny(part, "eE"); at >= 0 {
			if exponent, _ := parseInteger(part[at+1:]); max(exponent, -exponent) > maxDecimalExponent {
				return nil, refuse(ErrLimit, p.line, "the exponent of the %s %s passes the limit of ±%d", what, quote(token), maxDecimalExponent)
			}
		}
		// SetString alone would also take hexadecimal and underscores.
		var number *big.Rat
		if len(bytes.Trim(part, "0123456789+-.eE")) == 0 {
			number, _ = new(big.Rat).SetString(string(part))
		}
		switch {
		case number == nil:
			return nil, p.malformed("the %s %s is not a number such as 0.25, 2.5e-1 or 1/4", what, quote(token))
		case value == nil:
			value = number
		case number.Sign() == 0:
			return nil, p.malformed("the %s %s divides by zero", what, quote(token))
		default:
			value.Quo(value, number)
		}
	}
	return value, nil
}

func (p *parser) resolveWeights() error {
	f := p.formula
	if len(p.weights) == 0 {
		return nil
	}
	first := p.weights[0]
	if !f.Type.Weighted() {
		p.warn(first.line, "this weight line%s is ignored, because the type is %s", occurrences{count: len(p.weights)}.others(), f.Type)
		return nil
	}
	cachet := first.syntax == cachetLine
	for _, w := range p.weights {
		if w.syntax != first.syntax {
			return refuse(ErrDialect, w.line, `"w" and "c p weight" lines are mixed (see line %d), and their defaults differ`, first.line)
		}
		cachet = cachet && w.literal > 0
	}
	f.Weights = map[Var]Weight{}
	if err := p.assignWeights(cachet); err != nil {
		return err
	}
	complete := p.completeLoneWeights
	if cachet {
		complete = p.giveHalves
	}
	if err := complete(); err != nil {
		return err
	}
	for v, w := range f.Weights {
		if equal(w.Positive, one) && equal(w.Negative, one) {
			delete(f.Weights, v)
		}
	}
	if !f.weightsInRange() {
		return refuse(ErrLimit, p.weights[len(p.weights)-1].line, weightRangeMessage)
	}
	return nil
}

// equal is linear and does not allocate, unlike Cmp.
func equal(a, b *big.Rat) bool { return a.Num().Cmp(b.Num()) == 0 && a.Denom().Cmp(b.Denom()) == 0 }

func complement(weight *big.Rat) *big.Rat { return new(big.Rat).Sub(one, weight) }

func (p *parser) assignWeights(cachet bool) error {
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
		v := w.literal.Var()
		var given Weight
		switch {
		case cachet && equal(w.value, minusOne):
			given = Weight{big.NewRat(1, 1), big.NewRat(1, 1)}
		case w.value.Sign() < 0:
			return refuse(ErrMalformed, w.line, "literal %d has a negative weight, %s", w.literal, describe(w.value))
		case cachet:
			given = Weight{w.value, complement(w.value)}
		case w.literal > 0:
			given.Positive = w.value
		default:
			given.Negative = w.value
		}
		if !f.IsShown(v) {
			hidden.add(w.line, v)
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
	return refuse(ErrMalformed, w.line, "literal %d has a lone weight above 1, %s: give literal %d a weight too",
		w.literal, describe(w.value), -w.literal)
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
		if w.syntax == cachetLine {
			return refuse(ErrDialect, w.line, `"w" lines with negative literals give a weight for each literal, but literal %d has none`, -w.literal)
		}
		rest := complement(w.value)
		if rest.Sign() < 0 {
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
