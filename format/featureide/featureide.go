// Package featureide reads feature models in FeatureIDE's XML, plain or extended.
package featureide

import (
	"context"
	"io"

	"pkc/format/cnf"
	"pkc/format/internal/featuremodel"
	"pkc/format/internal/reading"
	"pkc/format/internal/xmltree"
	"pkc/internal/grow"
)

// Read returns a formula with a variable for each feature, as docs/input.md describes. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*cnf.Formula, []cnf.Warning, error) {
	return xmltree.Read(ctx, r, o, interpret, "featureModel", "extendedFeatureModel")
}

type reader struct {
	*featuremodel.Model
	document xmltree.Document
}

var (
	featureKinds = []string{"feature", "and", "or", "alt"}
	// remarks have no bearing on which selections are valid.
	remarks = []string{"description", "graphics", "property", "properties", "tags", "calculations", "comments", "featureOrder"}
)

func interpret(document xmltree.Document) (*cnf.Formula, error) {
	r := reader{featuremodel.New(document.File, reading.Foresee(document.Text, " name=")), document}
	if err := document.Only(document.Root, append([]string{"struct", "constraints"}, remarks...)...); err != nil {
		return nil, err
	}
	if err := r.tree(); err != nil {
		return nil, err
	}
	for _, section := range document.Root.All("constraints") {
		if err := r.rules(section); err != nil {
			return nil, err
		}
	}
	return r.Encode()
}

func (r reader) tree() error {
	tree, err := r.document.One(r.document.Root, "struct")
	if err != nil {
		return err
	}
	if err := r.document.Only(tree, featureKinds...); err != nil {
		return err
	}
	root, err := r.document.One(tree, featureKinds...)
	if err != nil {
		return err
	}
	_, err = r.feature(root)
	return err
}

func (r reader) feature(e *xmltree.Element) (cnf.Lit, error) {
	name := e.Attribute("name")
	feature, err := r.Add(reading.Trim(name), name, e.Line)
	if err != nil {
		return 0, err
	}
	group := featuremodel.Group{Parent: feature, Least: 1, Most: featuremodel.All, Line: e.Line}
	if e.Is("alt") {
		group.Most = 1
	}
	for _, child := range e.Children {
		switch {
		case child.Is(featureKinds...):
			member, err := r.feature(child)
			if err != nil {
				return 0, err
			}
			if e.Is("or", "alt") {
				group.Members = append(group.Members, member)
			} else {
				r.AddChild(feature, member, child.Attribute("mandatory") == "true")
			}
		case child.Is("attribute"):
			r.SetAttribute(feature, child.Attribute("name"), child.Attribute("value"), child.Line)
		case !child.Is(remarks...):
			return 0, r.Unsupported(child.Line, "<%s> in a feature is not supported", child.Name)
		}
	}
	if group.Members != nil {
		r.Groups = grow.Append(r.Groups, group)
	}
	return feature, nil
}

func (r reader) rules(section *xmltree.Element) error {
	if err := r.document.Only(section, "rule"); err != nil {
		return err
	}
	for _, rule := range section.Children {
		operands, err := r.operands(rule, 1)
		if err != nil {
			return err
		}
		r.Constraints = append(r.Constraints, operands[0])
	}
	return nil
}

const anyNumber = -1

var operators = map[string]struct {
	operator featuremodel.Operator
	operands int
}{
	"var":     {featuremodel.Feature, 0},
	"not":     {featuremodel.Not, 1},
	"imp":     {featuremodel.Implies, 2},
	"eq":      {featuremodel.Equivalent, 2},
	"conj":    {featuremodel.And, anyNumber},
	"disj":    {featuremodel.Or, anyNumber},
	"atmost1": {featuremodel.AtMostOne, anyNumber},
}

// operands returns those of an element, which must have so many.
func (r reader) operands(e *xmltree.Element, wanted int) (operands []*featuremodel.Expression, err error) {
	for _, child := range e.Children {
		kind, isOperator := operators[child.Name]
		if !isOperator && child.Is(remarks...) {
			continue
		} else if !isOperator {
			return nil, r.Unsupported(child.Line, "<%s> in a rule is not supported", child.Name)
		}
		operand := r.Combine(kind.operator, child.Line)
		operand.Key = reading.Trim(child.Text)
		operand.Operands, err = r.operands(child, kind.operands)
		if err != nil {
			return nil, err
		}
		operands = append(operands, operand)
	}
	if wanted != anyNumber && len(operands) != wanted {
		return nil, r.Malformed(e.Line, "<%s> has %d operands, but takes %d", e.Name, len(operands), wanted)
	}
	return operands, nil
}
