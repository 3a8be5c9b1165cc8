// Package uvl reads feature models in the Universal Variability Language, at its Boolean level.
package uvl

import (
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/internal/featuremodel"
	"pkc/format/internal/reading"
	"pkc/internal/grow"
)

// Read returns a formula with a variable for each feature, as docs/input.md describes. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*cnf.Formula, []cnf.Warning, error) {
	const bytesPerByte = 8
	file, err := reading.Open(ctx, r, o, bytesPerByte)
	if err != nil {
		return nil, nil, err
	}
	tree, _, _ := strings.Cut(file.Text, "\nconstraints")
	p := &parser{Model: featuremodel.New(file, reading.Foresee(tree, "\n")), scanner: newScanner(file.Text)}
	if err := p.block(-1, p.section); err != nil {
		return nil, nil, err
	}
	formula, err := p.Encode()
	return reading.Finish(file, formula, err)
}

type parser struct {
	*featuremodel.Model
	scanner
	depth int
}

func (p *parser) expected(what string) error {
	return p.Malformed(p.ahead.line, "expected %s, but found %v", what, p.ahead)
}

func (p *parser) accept(mark string) bool {
	isThere := p.ahead.isMark(mark)
	if isThere {
		p.next()
	}
	return isThere
}

func (p *parser) expect(mark string) error {
	if !p.accept(mark) {
		return p.expected(strconv.Quote(mark))
	}
	return nil
}

// nested runs a part of the parser that may call itself.
func (p *parser) nested(parse func() error) error {
	if p.depth >= reading.MostDepth {
		return p.TooDeep(p.ahead.line)
	}
	p.depth++
	defer func() { p.depth-- }()
	return parse()
}

// block reads the lines that are indented further than some width, and alike. An item is given its own.
func (p *parser) block(outer int, item func(indentation int) error) error {
	if outer >= 0 && p.ahead.kind != endOfLine && p.ahead.kind != endOfFile {
		return p.expected("the end of the line")
	}
	for inner := -1; ; {
		for p.ahead.kind == endOfLine {
			p.next()
		}
		if p.ahead.kind == endOfFile || p.indentation <= outer {
			return nil
		}
		if inner >= 0 && p.indentation != inner {
			return p.Malformed(p.ahead.line, "the indentation matches no line above that this could stand beside")
		}
		inner = p.indentation
		if err := p.nested(func() error { return item(inner) }); err != nil {
			return err
		}
	}
}

// leaf ends a line that has no block.
func (p *parser) leaf(indentation int) error {
	return p.block(indentation, func(int) error { return p.Malformed(p.ahead.line, "this line is indented too far") })
}

func (p *parser) section(indentation int) error {
	keyword := p.ahead
	if keyword.kind != word || !slices.Contains([]string{"namespace", "include", "imports", "features", "constraints"}, keyword.text) {
		return p.expected("namespace, include, features or constraints")
	}
	p.next()
	switch keyword.text {
	case "features":
		return p.block(indentation, p.root)
	case "constraints":
		return p.block(indentation, p.constraintLine)
	case "include":
		return p.block(indentation, p.skipLine)
	case "imports":
		return p.block(indentation, func(int) error {
			return p.Unsupported(p.ahead.line, "imports are not supported: save the composed model as one file")
		})
	}
	return p.skipLine(indentation)
}

// skipLine is for a namespace or a language level, which only declare.
func (p *parser) skipLine(indentation int) error {
	for p.ahead.isName() || p.accept(".") || p.accept("-") || p.accept("*") {
		if p.ahead.isName() {
			p.next()
		}
	}
	return p.leaf(indentation)
}

func (p *parser) root(indentation int) error {
	if len(p.Names) > 0 {
		return p.Malformed(p.ahead.line, "a second root, %v: a model has one, and a feature's children stand in a group such as optional", p.ahead)
	}
	_, err := p.feature(indentation)
	return err
}

func (p *parser) feature(indentation int) (cnf.Lit, error) {
	first := p.ahead
	name, err := p.reference()
	isType := first.kind == word && slices.Contains([]string{"Boolean", "Integer", "Real", "String"}, name)
	if err == nil && isType && p.ahead.isName() && !p.ahead.isKeyword("cardinality") {
		name, err = p.reference()
		if err == nil && first.text != "Boolean" {
			return 0, p.Unsupported(first.line, "%s is a feature of type %s, and typed features are not supported", reading.Quote(name), first.text)
		}
	}
	if err != nil {
		return 0, err
	}
	if p.ahead.isKeyword("cardinality") {
		return 0, p.Unsupported(first.line, "%s has a feature cardinality, and clones are not supported", reading.Quote(name))
	}
	feature, err := p.Add(name, name, first.line)
	if err == nil && p.ahead.isMark("{") {
		err = p.attributes(feature, "")
	}
	if err != nil {
		return 0, err
	}
	return feature, p.block(indentation, func(inner int) error { return p.group(feature, inner) })
}

// reference reads a name, which may have several parts.
func (p *parser) reference() (name string, err error) {
	for {
		if !p.ahead.isName() {
			return "", p.expected("a name")
		}
		name += p.next().text
		if !p.accept(".") {
			return name, nil
		}
		if name += "."; len(name) > longestName {
			return "", p.Refuse(cnf.ErrLimit, p.ahead.line, "a name passes the limit of %d bytes", longestName)
		}
	}
}

const longestName = 4096

var groupKinds = map[string]featuremodel.Group{
	"mandatory":   {Least: featuremodel.All, Most: featuremodel.All},
	"optional":    {Least: 0, Most: featuremodel.All},
	"or":          {Least: 1, Most: featuremodel.All},
	"alternative": {Least: 1, Most: 1},
}

func (p *parser) group(parent cnf.Lit, indentation int) (err error) {
	line := p.ahead.line
	group, isKnown := groupKinds[p.ahead.text]
	switch {
	case p.accept("["):
		group.Least, group.Most, err = p.cardinality()
	case isKnown && p.ahead.kind == word:
		p.next()
	default:
		err = p.expected("a group: mandatory, optional, or, alternative or one such as [1..2]")
	}
	if err != nil {
		return err
	}
	err = p.block(indentation, func(inner int) error {
		member, err := p.feature(inner)
		group.Members = append(group.Members, member)
		return err
	})
	if err == nil && group.Members == nil {
		return p.Malformed(line, "the group has no feature")
	}
	group.Parent, group.Line = parent, line
	p.Groups = grow.Append(p.Groups, group)
	return err
}

// cardinality reads from after its opening bracket.
func (p *parser) cardinality() (least, most int, err error) {
	line := p.ahead.line
	least, err = p.bound()
	most = least
	if err == nil && p.accept("..") {
		most = featuremodel.All
		if !p.accept("*") {
			most, err = p.bound()
		}
	}
	switch {
	case err != nil:
		return 0, 0, err
	case least > most:
		return 0, 0, p.Malformed(line, "the group needs %d features, but allows only %d", least, most)
	}
	return least, most, p.expect("]")
}

func (p *parser) bound() (int, error) {
	bound, err := strconv.ParseUint(p.ahead.text, 10, 31)
	if err != nil || p.ahead.kind != word {
		return 0, p.expected("a number of features")
	}
	p.next()
	return int(bound), nil
}
