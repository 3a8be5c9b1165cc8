// Package sxfm reads feature models in the Simple XML Feature Model format of SPLOT.
package sxfm

import (
	"context"
	"io"
	"regexp"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/internal/featuremodel"
	"pkc/format/internal/reading"
	"pkc/format/internal/xmltree"
	"pkc/format/textfile"
	"pkc/internal/grow"
)

// Read returns a formula with a variable for each feature, as docs/input.md describes. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*cnf.Formula, []cnf.Warning, error) {
	return xmltree.Read(ctx, r, o, interpret, "feature_model")
}

type reader struct {
	*featuremodel.Model
	// path has the nodes above the line at hand, from the root.
	path []node
	// ids is by feature.
	ids []string
}

// node is a feature, or with no literal one of the model's groups.
type node struct {
	indentation int
	literal     cnf.Lit
	group       int
}

func interpret(document xmltree.Document) (*cnf.Formula, error) {
	if err := document.Only(document.Root, "meta", "feature_tree", "constraints"); err != nil {
		return nil, err
	}
	tree, err := document.One(document.Root, "feature_tree")
	if err != nil {
		return nil, err
	}
	r := &reader{Model: featuremodel.New(document.File, reading.Foresee(tree.Text, ":"))}
	if err := eachLine(document, tree, r.treeLine); err != nil {
		return nil, err
	}
	for _, section := range document.Root.All("constraints") {
		if err := eachLine(document, section, r.clause); err != nil {
			return nil, err
		}
	}
	r.tellNamesApart()
	return r.Encode()
}

// eachLine visits those of an element that are not blank.
func eachLine(document xmltree.Document, e *xmltree.Element, visit func(text string, line int) error) error {
	for i, text := range strings.Split(e.Text, "\n") {
		if reading.Trim(text) == "" {
			continue
		}
		if err := visit(text, e.Line+i); err != nil {
			return err
		}
	}
	return document.Only(e)
}

func (r *reader) treeLine(text string, line int) (err error) {
	added := node{indentation: reading.Indentation(text)}
	for len(r.path) > 0 && r.path[len(r.path)-1].indentation >= added.indentation {
		r.path = r.path[:len(r.path)-1]
	}
	kind, rest := reading.Trim(text), ""
	if at := strings.IndexFunc(kind, textfile.IsSpace); at >= 0 {
		kind, rest = kind[:at], reading.TrimStart(kind[at:])
	}
	if err := r.checkPlace(kind, line); err != nil {
		return err
	}
	if kind == ":g" {
		added.group, err = r.group(rest, line)
	} else {
		added.literal, err = r.feature(kind, rest, line)
	}
	r.path = append(r.path, added)
	return err
}

func (r *reader) parent() node { return r.path[len(r.path)-1] }

func (r *reader) checkPlace(kind string, line int) error {
	switch {
	case kind != ":r" && kind != ":m" && kind != ":o" && kind != ":g" && kind != ":":
		return r.Malformed(line, `expected ":r", ":m", ":o", ":g" or ":", but found %s`, reading.Quote(kind))
	case (kind == ":r") != (len(r.Names) == 0):
		return r.Malformed(line, `the tree must start with its root ":r", and have no other`)
	case kind == ":r":
	case len(r.path) == 0:
		return r.Malformed(line, "this line is not indented below the root")
	case (kind == ":") != (r.parent().literal == 0):
		return r.Malformed(line, `a feature with a bare ":" stands in a group ":g", and nothing else does`)
	}
	return nil
}

// feature reads "name(id)", or a name that is its own id.
func (r *reader) feature(kind, text string, line int) (cnf.Lit, error) {
	name, id := text, text
	if at := strings.LastIndex(text, "("); at >= 0 && strings.HasSuffix(text, ")") {
		name, id = reading.Trim(text[:at]), reading.Trim(text[at+1:len(text)-1])
	}
	if name == "" {
		name = id
	}
	feature, err := r.Add(id, name, line)
	r.ids = grow.Append(r.ids, id)
	switch kind {
	case ":m", ":o":
		r.AddChild(r.parent().literal, feature, kind == ":m")
	case ":":
		group := &r.Groups[r.parent().group]
		group.Members = append(group.Members, feature)
	}
	return feature, err
}

var cardinality = regexp.MustCompile(`\[\s*(\d{1,9})\s*,\s*(\d{1,9}|\*|-1)\s*\]$`)

func (r *reader) group(text string, line int) (number int, err error) {
	bounds := cardinality.FindStringSubmatch(text)
	if bounds == nil {
		return 0, r.Malformed(line, "the group must end in its cardinality, such as [1,1] or [1,*]")
	}
	group := featuremodel.Group{Parent: r.parent().literal, Most: featuremodel.All, Line: line}
	group.Least, _ = strconv.Atoi(bounds[1]) // it has few digits
	if most, err := strconv.Atoi(bounds[2]); err == nil && most >= 0 {
		group.Most = most
	}
	if group.Least > group.Most {
		return 0, r.Malformed(line, "the group needs %d features, but allows only %d", group.Least, group.Most)
	}
	r.Groups = append(r.Groups, group)
	return len(r.Groups) - 1, nil
}

// splitAtOr cuts a text at each word "or" that has more on both sides.
func splitAtOr(text string) (parts []string) {
	text = reading.Trim(text)
	isSpace := func(b byte) bool { return b == ' ' || b == '\t' }
	for at := 1; at+3 < len(text); at++ {
		if isSpace(text[at]) && isSpace(text[at+3]) && strings.EqualFold(text[at+1:at+3], "or") {
			parts, text, at = append(parts, text[:at]), text[at+4:], 0
		}
	}
	return append(parts, text)
}

// clause reads "label: ~a or b".
func (r *reader) clause(text string, line int) error {
	_, literals, hasLabel := strings.Cut(text, ":")
	if !hasLabel {
		return r.Malformed(line, `expected a constraint such as "c1: ~a or b", but found %s`, reading.Quote(reading.Trim(text)))
	}
	clause := r.Combine(featuremodel.Or, line)
	for _, literal := range splitAtOr(literals) {
		id, isNegated := strings.CutPrefix(reading.Trim(literal), "~")
		operand := r.Mention(reading.Trim(id), line)
		if isNegated {
			operand = r.Combine(featuremodel.Not, line, operand)
		}
		clause.Operands = append(clause.Operands, operand)
	}
	r.Constraints = append(r.Constraints, clause)
	return nil
}

// tellNamesApart adds its id to each name that several features have.
func (r *reader) tellNamesApart() {
	uses := make(map[string]int, len(r.Names))
	for _, name := range r.Names {
		uses[name]++
	}
	for i, name := range r.Names {
		if uses[name] > 1 {
			r.Names[i] = name + "(" + r.ids[i] + ")"
		}
	}
}
