// Package opb reads linear pseudo-Boolean constraints, in the OPB format of the Pseudo-Boolean Competition.
package opb

import (
	"context"
	"io"
	"math/big"
	"strconv"

	"pkc/format/cnf"
	"pkc/format/internal/encode"
	"pkc/format/internal/reading"
	"pkc/internal/grow"
)

// Read returns a formula with the declared variables, as docs/input.md describes. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*cnf.Formula, []cnf.Warning, error) {
	const bytesPerByte = 6
	file, err := reading.Open(ctx, r, o, bytesPerByte)
	if err != nil {
		return nil, nil, err
	}
	p := &parser{File: file, rest: file.Text, line: 1, small: map[int64]*big.Int{}}
	p.byNumber, p.byName = make([]cnf.Lit, len(file.Text)/len("+1 x1000")), map[string]*cnf.Lit{}
	if err := p.statements(); err != nil {
		return nil, nil, err
	}
	formula, err := p.encode()
	return reading.Finish(file, formula, err)
}

type parser struct {
	*reading.File
	rest string
	line int
	// ahead is the next token, which is "" at the end, and aheadLine is its line.
	ahead     string
	aheadLine int
	// err is a fault in a comment, which has ended the text.
	err error

	variables
	constraints []constraint
	// small has the coefficients that fit a word, to share them.
	small map[int64]*big.Int
	// terms are those of the constraint at hand.
	terms    []encode.Term
	allTerms reading.Slab[encode.Term]
}

// constraint has nil for a bound that it lacks.
type constraint struct {
	terms       []encode.Term
	least, most *big.Int
	line        int
}

func (p *parser) expected(what string) error {
	if p.err != nil {
		return p.err
	}
	if p.ahead == "" {
		return p.Malformed(p.aheadLine, "expected %s, but the file ends", what)
	}
	return p.Malformed(p.aheadLine, "expected %s, but found %s", what, reading.Quote(p.ahead))
}

func (p *parser) statements() (err error) {
	for p.next(); p.ahead != "" && err == nil; {
		switch p.ahead {
		case "min:", "max:":
			err = p.objective()
		case "soft:", "[":
			err = p.Unsupported(p.aheadLine, "soft constraints belong to WBO, which is not supported")
		case "preserved:":
			err = p.preserved()
		default:
			err = p.constraint()
		}
	}
	if err == nil {
		return p.err
	}
	return err
}

func (p *parser) endStatement() error {
	if p.ahead != ";" {
		return p.expected(`";"`)
	}
	p.next()
	return nil
}

// objective only notes the variables.
func (p *parser) objective() error {
	p.Warn(p.aheadLine, "the objective is ignored: every solution counts")
	for p.next(); isNumber(p.ahead) || isLiteral(p.ahead) || p.ahead == "*"; p.next() {
		if isLiteral(p.ahead) {
			p.literal(p.ahead, p.aheadLine)
		}
	}
	return p.endStatement()
}

// preserved reads the variables to project onto.
func (p *parser) preserved() error {
	line, words := p.aheadLine, []string{}
	for p.next(); isLiteral(p.ahead); {
		words = append(words, p.next())
	}
	p.show(words, line)
	return p.endStatement()
}

func (p *parser) constraint() error {
	c := constraint{line: p.aheadLine}
	p.terms = p.terms[:0]
	for isNumber(p.ahead) {
		term, err := p.term()
		if err != nil {
			return err
		}
		p.terms = append(p.terms, term)
	}
	c.terms = p.allTerms.Clone(p.terms)
	bounds, isRelation := relations[p.ahead]
	if !isRelation {
		return p.expected("a coefficient, or one of >=, = and <=")
	}
	p.next()
	bound, err := p.number()
	if err != nil {
		return err
	}
	c.least, c.most = bounds(bound)
	p.constraints = grow.Append(p.constraints, c)
	return p.endStatement()
}

var relations = map[string]func(bound *big.Int) (least, most *big.Int){
	">=": func(bound *big.Int) (_, _ *big.Int) { return bound, nil },
	"<=": func(bound *big.Int) (_, _ *big.Int) { return nil, bound },
	"=":  func(bound *big.Int) (_, _ *big.Int) { return bound, bound },
	">":  func(bound *big.Int) (_, _ *big.Int) { return new(big.Int).Add(bound, big.NewInt(1)), nil },
	"<":  func(bound *big.Int) (_, _ *big.Int) { return nil, new(big.Int).Sub(bound, big.NewInt(1)) },
}

func (p *parser) term() (term encode.Term, err error) {
	term.Coefficient, err = p.number()
	if err != nil {
		return term, err
	}
	if p.ahead == "*" { // as in the competition of 2005
		p.next()
	}
	if !isLiteral(p.ahead) {
		return term, p.expected("a variable")
	}
	term.Literal = p.literal(p.ahead, p.aheadLine)
	if first := p.next(); isLiteral(p.ahead) || p.ahead == "*" {
		return term, p.Unsupported(p.aheadLine, "%s is part of a product of variables, and products are not supported", reading.Quote(first))
	}
	return term, nil
}

func (p *parser) number() (*big.Int, error) {
	const mostDigits = 4096
	if len(p.ahead) > mostDigits {
		return nil, p.Refuse(cnf.ErrLimit, p.aheadLine, "the number %s passes the limit of %d digits", reading.Quote(p.ahead), mostDigits)
	}
	value, err := strconv.ParseInt(p.ahead, 10, 64)
	number := p.small[value]
	if err != nil {
		number, _ = new(big.Int).SetString(p.ahead, 10)
	} else if number == nil {
		number = big.NewInt(value)
		p.small[value] = number
	}
	if number == nil {
		return nil, p.expected("a whole number")
	}
	p.next()
	return number, nil
}

func (p *parser) encode() (*cnf.Formula, error) {
	final := p.finalNumbers()
	names, err := p.allNames(final)
	if err != nil {
		return nil, err
	}
	p.renumber(final)
	if p.headerLine > 0 && p.declaredConstraints >= 0 && p.declaredConstraints != len(p.constraints) {
		p.Warn(p.headerLine, "the header declares %d constraints, but the file has %d", p.declaredConstraints, len(p.constraints))
	}
	b, err := p.NewProjectedBuilder(names, p.shown)
	if err != nil {
		return nil, err
	}
	for _, c := range p.constraints {
		b.Line = c.line
		b.Linear(c.terms, c.least, c.most)
	}
	return b.Finish()
}
