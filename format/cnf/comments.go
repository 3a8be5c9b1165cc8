package cnf

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// parseComment reads what follows a "c": the type, weights, shown variables, a name, or prose.
func (p *parser) parseComment() error {
	switch token := p.token(); {
	case token == nil:
	case token[0]-'0' <= 9:
		return p.parseName(token)
	case is(token, "t"):
		return p.parseType()
	case is(token, "p"):
		return p.parseProblemLine()
	case is(token, "must"):
		return p.parseMultiplier()
	case is(token, "ind"):
		first := p.token()
		if first == nil || startsNumber(first) {
			return p.parseShown(first)
		}
		p.noteLookalike(first)
	case is(token, "w"), is(token, "weight"), is(token, "weights"), is(token, "show"), is(token, "ind:"), is(token, "vp"):
		p.noteLookalike(p.token())
	}
	return nil
}

func (p *parser) parseProblemLine() error {
	switch keyword := p.token(); {
	case is(keyword, "show"):
		return p.parseShown(p.token())
	case is(keyword, "weight"):
		return p.parseWeight(competitionLine)
	case keyword == nil, is(keyword, "cnf"), is(keyword, "wcnf"): // a header turned into a comment
	case is(keyword, "optshow"): // a hint to other counters that leaves the count as it is
	case !startsNumber(keyword) && bytes.IndexByte(keyword, '=') < 0 && !is(keyword, "is"):
		p.noteLookalike(p.token())
	}
	return nil
}

func startsNumber(token []byte) bool {
	digits := bytes.TrimLeft(token, "+-.")
	return len(digits) > 0 && digits[0]-'0' <= 9
}

// noteLookalike remembers a line that goes on with only numbers, or ends like a
// list. It may be another tool's weight or projection line, or a misspelt one.
func (p *parser) noteLookalike(token []byte) {
	allNumbers, endsInZero := token != nil, false
	for ; token != nil; token = p.token() {
		allNumbers, endsInZero = allNumbers && startsNumber(token), is(token, "0")
	}
	if allNumbers || endsInZero {
		p.lookalikes.add(p.line, 0)
	}
}

func (p *parser) parseType() error {
	name := strings.ToLower(string(p.token()))
	switch t := Type(name); {
	case p.options.Type != "":
	case t.known() && p.declared != "" && p.declared != t:
		return p.malformed("the type %s contradicts the type %s on line %d", t, p.declared, p.declaredLine)
	case t.known():
		p.declared, p.declaredLine = t, p.line
	case strings.Contains(name, "mc") && p.token() == nil:
		return refuse(ErrDialect, p.line, "the type %s is not mc, wmc, pmc or pwmc", quote([]byte(name)))
	}
	return nil
}

func (p *parser) parseShown(token []byte) error {
	p.showLines.add(p.line, 0)
	for ; token != nil; token = p.token() {
		n, ok := parseInteger(token)
		switch {
		case !ok || n < 0:
			return p.malformed("stray token %s where a shown variable should be", quote(token))
		case n > MaxVariables:
			return p.tooLarge(token)
		case n == 0:
			return p.endLine()
		}
		if err := p.spend(mentionBytes, p.line); err != nil {
			return err
		}
		p.shown = append(p.shown, mention{p.line, Lit(n)})
	}
	return nil
}

// endLine refuses what follows a final 0, since dropping it could change the count.
func (p *parser) endLine() error {
	token := p.token()
	if token == nil {
		return nil
	}
	if is(token, "c") {
		if token = p.token(); !is(token, "p") && !is(token, "ind") {
			return nil
		}
	}
	return p.malformed("stray token %s after the final 0", quote(token))
}

func (p *parser) resolveType() error {
	f := p.formula
	if p.lookalikes.count > 0 {
		p.warn(p.lookalikes.line, `this line%s is read as a comment; weights are given by "c p weight" and projection by "c p show"`,
			p.lookalikes.others())
	}
	f.Type = p.typeSoFar()
	f.TypeInferred = f.Type != MC && p.options.Type == "" && p.declared == ""
	return nil
}

func (p *parser) typeSoFar() Type {
	return cmp.Or(p.options.Type, p.declared, typeOf(len(p.weights) > 0 || p.formula.hasFraction(), p.showLines.count > 0))
}

func (p *parser) announceType() {
	if t := p.typeSoFar(); p.options.OnType != nil && t != cmp.Or(p.announced, MC) {
		p.announced = t
		p.options.OnType(t)
	}
}

func (p *parser) resolveShown() error {
	f := p.formula
	switch {
	case !f.Type.Projected():
		if p.showLines.count > 0 {
			p.warn(p.showLines.line, "this projection line%s is ignored, because the type is %s", p.showLines.others(), f.Type)
		}
	case p.showLines.count == 0:
		if err := p.spend(literalBytes*int64(f.Variables), p.headerLine); err != nil {
			return err
		}
		p.warn(p.declaredLine, `the type is %s, but there is no "c p show" line: all variables are shown`, f.Type)
		f.Shown = f.allVariables()
	default:
		for _, m := range p.shown {
			if err := p.checkVariable(m); err != nil {
				return err
			}
			f.Shown = append(f.Shown, m.literal.Var())
		}
		slices.Sort(f.Shown)
		f.Shown = slices.Compact(f.Shown)
	}
	return nil
}
