package cnf

import "slices"

// parseParity reads a line of CryptoMiniSat's, from what follows its x.
func (p *parser) parseParity(token []byte) error {
	if err := p.checkStartOfConstraint(); err != nil {
		return err
	}
	if len(token) == 0 {
		token = p.token()
	}
	var parity []Lit
	for ; token != nil; token = p.token() {
		n, ok := parseInteger(token)
		if ok && n == 0 {
			break
		}
		switch {
		case !ok:
			return p.malformed("stray token %s where a literal of the x line should be", quote(token))
		case max(n, -n) > MaxVariables:
			return p.tooLarge(token)
		case max(n, -n) > int64(p.formula.Variables):
			return p.checkVariable(mention{p.line, Lit(n)})
		}
		if err := p.spend(2*literalBytes, p.line); err != nil {
			return err
		}
		if p.parityLiterals++; p.parityLiterals > maxParityLiterals {
			return refuse(ErrLimit, p.line, "the x lines pass the limit of %d literals", maxParityLiterals)
		}
		parity = append(parity, Lit(n))
	}
	// The rest on the next line would pass for a clause.
	if token == nil {
		return p.malformed("an x line must end with 0")
	}
	if err := p.countClause(); err != nil {
		return err
	}
	if len(parity) == 0 {
		p.emptyParities.add(p.line, 0)
	} else {
		p.formula.Parities = append(p.formula.Parities, slices.Clip(parity))
	}
	if err := p.spend(mentionBytes, p.line); err != nil {
		return err
	}
	return p.endLine()
}

func (p *parser) checkStartOfConstraint() error {
	switch {
	case p.headerLine == 0:
		return p.malformed(missingHeader)
	case p.closingLine > 0:
		return p.malformed("a clause after the closing %% of line %d", p.closingLine)
	case p.inClause():
		return p.malformed("the clause before this line does not end with 0")
	}
	return nil
}

// startsParity accepts "x", "x1" and "x-1".
func startsParity(token []byte) bool {
	return (token[0] == 'x' || token[0] == 'X') && (len(token) == 1 || startsNumber(token[1:]))
}
