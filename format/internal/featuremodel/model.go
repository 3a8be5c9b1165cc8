// Package featuremodel holds a tree of features with constraints, from whatever file, and encodes it.
package featuremodel

import (
	"math"
	"math/big"
	"regexp"

	"pkc/format/cnf"
	"pkc/format/internal/reading"
	"pkc/internal/grow"
)

// Model has a variable for each feature, in the order of the file. The first is the root.
type Model struct {
	*reading.File
	// Names is by variable, less one.
	Names       []string
	Groups      []Group
	Constraints []*Expression

	// features is by the key that constraints use.
	features   map[string]feature
	attributes map[string]map[cnf.Var]*big.Rat
	// ties are the clauses for the features that are in no group.
	ties [][2]cnf.Lit

	expressions reading.Slab[Expression]
	operands    reading.Slab[*Expression]
}

type feature struct {
	literal cnf.Lit
	line    int
}

// Group is children that need their parent. Where that is selected, so are from Least to Most of them.
type Group struct {
	Parent      cnf.Lit
	Members     []cnf.Lit
	Least, Most int
	Line        int
}

// All is a [Group]'s bound that stands for its number of members.
const All = math.MaxInt

// New returns one with no feature, and room for about so many.
func New(file *reading.File, features int) *Model {
	return &Model{File: file, features: make(map[string]feature, features)}
}

// Add returns a new feature, which constraints know by a key.
func (m *Model) Add(key, name string, line int) (cnf.Lit, error) {
	if name == "" {
		return 0, m.Malformed(line, "the feature has no name")
	}
	if first, isTaken := m.features[key]; isTaken {
		return 0, m.Malformed(line, "the feature %s is declared on line %d already", reading.Quote(key), first.line)
	}
	m.Names = grow.Append(m.Names, m.Name(name, line))
	m.features[key] = feature{cnf.Lit(len(m.Names)), line}
	return cnf.Lit(len(m.Names)), nil
}

// AddChild ties a feature that is in no group to its parent.
func (m *Model) AddChild(parent, child cnf.Lit, isMandatory bool) {
	m.ties = append(m.ties, [2]cnf.Lit{-child, parent})
	if isMandatory {
		m.ties = append(m.ties, [2]cnf.Lit{child, -parent})
	}
}

// Mention returns the expression for a feature, by its key.
func (m *Model) Mention(key string, line int) *Expression {
	return m.expressions.New(Expression{Key: key, Line: line})
}

// Combine returns the expression that an operator makes of a copy of some operands.
func (m *Model) Combine(operator Operator, line int, operands ...*Expression) *Expression {
	return m.expressions.New(Expression{Operator: operator, Operands: m.operands.Clone(operands), Line: line})
}

// number is short enough to be read at once.
var number = regexp.MustCompile(`^[-+]?(\d{1,300}\.?\d{0,300}|\.\d{1,300})([eE][-+]?\d{1,3})?$`)

// SetAttribute keeps a feature's value if that is a number. No other can be a cost.
func (m *Model) SetAttribute(feature cnf.Lit, name, value string, line int) {
	if name == "" || !number.MatchString(value) {
		return
	}
	if m.attributes == nil {
		m.attributes = map[string]map[cnf.Var]*big.Rat{}
	}
	name = m.Name(name, line)
	if m.attributes[name] == nil {
		m.attributes[name] = map[cnf.Var]*big.Rat{}
	}
	m.attributes[name][feature.Var()], _ = new(big.Rat).SetString(value)
}

// Encode returns a formula whose models are the valid selections of features.
func (m *Model) Encode() (*cnf.Formula, error) {
	if len(m.Names) == 0 {
		return nil, m.Malformed(0, "the model has no feature")
	}
	b, err := m.NewBuilder(m.Names)
	if err != nil {
		return nil, err
	}
	b.Clause(1)
	for _, tie := range m.ties {
		b.Clause(tie[:]...)
	}
	for _, g := range m.Groups {
		b.Line = g.Line
		for _, member := range g.Members {
			b.Clause(-member, g.Parent)
		}
		if g.Least == All {
			g.Least = len(g.Members)
		}
		b.AtLeast(g.Members, g.Least, g.Parent)
		b.AtMost(g.Members, g.Most)
	}
	for _, constraint := range m.Constraints {
		if err := m.resolve(constraint, 0); err != nil {
			return nil, err
		}
		b.Line = constraint.Line
		require(b, constraint, true)
	}
	formula, err := b.Finish()
	if err == nil {
		formula.Attributes = m.attributes
	}
	return formula, err
}

// resolve finds the features that an expression names.
func (m *Model) resolve(e *Expression, depth int) error {
	if depth > reading.MostDepth {
		return m.TooDeep(e.Line)
	}
	if e.Operator == Feature {
		e.literal = m.features[e.Key].literal
	}
	if e.Operator == Feature && e.literal == 0 {
		return m.Malformed(e.Line, "no feature is named %s", reading.Quote(e.Key))
	}
	for _, operand := range e.Operands {
		if err := m.resolve(operand, depth+1); err != nil {
			return err
		}
	}
	return nil
}
