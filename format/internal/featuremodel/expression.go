package featuremodel

import (
	"slices"

	"pkc/format/cnf"
	"pkc/format/internal/encode"
)

// Operator is the kind of an [Expression].
type Operator uint8

// Not has one operand, Implies and Equivalent have two, and a Feature has none.
const (
	Feature Operator = iota
	Not
	And
	Or
	Implies
	Equivalent
	AtMostOne
)

// Expression is a constraint, or part of one.
type Expression struct {
	Operator Operator
	// literal is that of Key, once it has been looked up.
	literal  cnf.Lit
	Operands []*Expression
	// Key is that of a Feature.
	Key  string
	Line int
}

// require makes an expression true, or false.
func require(b *encode.Builder, e *Expression, value bool) {
	if e.Operator == AtMostOne && value {
		b.AtMostOne(defineAll(b, e.Operands))
		return
	}
	var room [16]cnf.Lit
	if clause, isClause := appendClause(room[:0], e, value); isClause {
		b.Clause(clause...)
		return
	}
	for _, clause := range clausesOf(b, e, value) {
		b.Clause(clause...)
	}
}

// appendClause is a short way for what is a single clause as it stands, as most constraints are.
func appendClause(clause []cnf.Lit, e *Expression, value bool) (_ []cnf.Lit, isClause bool) {
	switch {
	case e.Operator == Feature:
		return append(clause, signed(e.literal, value)), true
	case e.Operator == Not:
		return appendClause(clause, e.Operands[0], !value)
	case e.Operator == Equivalent || e.Operator == AtMostOne || e.isConjunction(value):
		return nil, false
	}
	for i, operand := range e.Operands {
		clause, isClause = appendClause(clause, operand, value != e.isPremise(i))
		if !isClause {
			return nil, false
		}
	}
	return clause, true
}

// isConjunction reports whether And, Or or Implies needs all its operands to have some value.
func (e *Expression) isConjunction(value bool) bool { return (e.Operator == And) == value }

func (e *Expression) isPremise(operand int) bool { return e.Operator == Implies && operand == 0 }

type clauses [][]cnf.Lit

// clausesOf returns some that hold exactly where an expression has a value.
func clausesOf(b *encode.Builder, e *Expression, value bool) clauses {
	switch e.Operator {
	case Not:
		return clausesOf(b, e.Operands[0], !value)
	case Equivalent:
		x, y := define(b, e.Operands[0]), signed(define(b, e.Operands[1]), value)
		return clauses{{x, -y}, {-x, y}}
	case Feature, AtMostOne:
		return clauses{{signed(define(b, e), value)}}
	}
	parts := make([]clauses, len(e.Operands))
	for i, operand := range e.Operands {
		parts[i] = clausesOf(b, operand, value != e.isPremise(i))
	}
	if e.isConjunction(value) {
		return slices.Concat(parts...)
	}
	dropAbsorbed(parts)
	return distribute(b, parts)
}

// distribute returns the disjunction of some parts. One that would make it much longer gives way to a helper.
func distribute(b *encode.Builder, parts []clauses) clauses {
	const mostGrowth = 256 // literals
	alwaysHolds := func(part clauses) bool { return len(part) == 0 }
	if slices.ContainsFunc(parts, alwaysHolds) {
		return nil
	}
	product, growth := clauses{nil}, 0
	for _, part := range parts {
		copies := (len(part)-1)*product.size() + (len(product)-1)*part.size()
		if growth+copies > mostGrowth {
			part, copies = clauses{{part.define(b)}}, 0
		}
		product, growth = product.times(part), growth+copies
	}
	return product
}

func (c clauses) size() (literals int) {
	for _, clause := range c {
		literals += len(clause)
	}
	return literals
}

// times returns each clause joined with each other one. It may reuse c.
func (c clauses) times(other clauses) clauses {
	if len(other) == 1 {
		for i := range c {
			c[i] = append(c[i], other[0]...)
		}
		return c
	}
	var product clauses
	for _, first := range c {
		for _, second := range other {
			product = append(product, slices.Concat(first, second))
		}
	}
	return product
}

func (c clauses) define(b *encode.Builder) cnf.Lit {
	gates := make([]cnf.Lit, len(c))
	for i, clause := range c {
		gates[i] = b.Or(clause...)
	}
	return b.And(gates...)
}

// define returns a literal that equals an expression.
func define(b *encode.Builder, e *Expression) cnf.Lit {
	operands := defineAll(b, e.Operands)
	switch e.Operator {
	case Not:
		return -operands[0]
	case And:
		return b.And(operands...)
	case Or:
		return b.Or(operands...)
	case Implies:
		return b.Or(-operands[0], operands[1])
	case Equivalent:
		return -b.Xor(operands...)
	case AtMostOne:
		hasOne, hasTwo := encode.False, encode.False
		for _, l := range operands {
			hasOne, hasTwo = b.Or(hasOne, l), b.Or(hasTwo, b.And(hasOne, l))
		}
		return -hasTwo
	}
	return e.literal
}

func defineAll(b *encode.Builder, expressions []*Expression) []cnf.Lit {
	literals := make([]cnf.Lit, len(expressions))
	for i, e := range expressions {
		literals[i] = define(b, e)
	}
	return literals
}

func signed(l cnf.Lit, value bool) cnf.Lit {
	if value {
		return l
	}
	return -l
}
