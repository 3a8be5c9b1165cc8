package cnf

import (
	"cmp"
	"slices"
)

// parseShownOrProse is for "c ind" and GPMC's "cr", with which a comment may start too.
func (p *parser) parseShownOrProse(isInd bool) error {
	first := p.token()
	if first == nil && isInd || startsNumber(first) {
		return p.parseShown(first, isInd)
	}
	p.noteLookalike(first)
	return nil
}

// parseShown reads a list of variables or, if isSigned, of literals that stand for theirs.
func (p *parser) parseShown(token []byte, isSigned bool) error {
	p.showLines.add(p.line, 0)
	for ; token != nil; token = p.token() {
		n, ok := parseInteger(token)
		switch {
		case !ok || n < 0 && !isSigned:
			return p.malformed("stray token %s where a shown variable should be", quote(token))
		case max(n, -n) > MaxVariables:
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

func (p *parser) showAll() error {
	err := p.spend(literalBytes*int64(p.formula.Variables), p.headerLine)
	if err == nil {
		p.formula.Shown = p.formula.allVariables()
	}
	return err
}

func (p *parser) chooseShown() error {
	f := p.formula
	shown, err := p.options.Hooks.Show(f)
	if err == nil {
		f.Shown = slices.Compact(slices.Sorted(slices.Values(shown)))
		err = f.validateShown()
	}
	if err != nil {
		return refuse(err, 0, "%v", err)
	}
	return nil
}

func (p *parser) resolveShown() error {
	f := p.formula
	switch {
	case !f.Type.Projected():
		if p.showLines.count > 0 {
			p.warn(p.showLines.line, "this projection line%s is ignored, because the type is %s", p.showLines.others(), f.Type)
		}
	case p.showLines.count == 0:
		p.warn(cmp.Or(p.declaredLine, p.headerLine), `the type is %s, but there is no "c p show" line: all variables are shown`, f.Type)
		return p.showAll()
	default:
		for _, m := range p.shown {
			if err := p.checkVariable(m); err != nil {
				return err
			}
			f.Shown = append(f.Shown, m.literal.Var())
		}
		slices.Sort(f.Shown)
		f.Shown = slices.Compact(f.Shown)
		if p.claimedShown > 0 && p.claimedShown != len(f.Shown) {
			p.warn(p.headerLine, "the header declares %d shown variables, but the file has %d", p.claimedShown, len(f.Shown))
		}
	}
	return nil
}
