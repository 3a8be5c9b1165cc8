package cnf

import "slices"

// maxExclusions bounds the clauses that exactly-one constraints add, which are quadratic in their length.
const maxExclusions = 20_000_000

// parseExactlyOne reads "eclauses N", by which c2d and Ace make the last N clauses exactly-one constraints.
func (p *parser) parseExactlyOne() error {
	n, ok := parseInteger(p.token())
	switch {
	case !ok || n < 0:
		return p.malformed(`"eclauses" needs a number of clauses`)
	case p.exactlyOneLine > 0:
		return p.malformed(`a second "eclauses", after the one on line %d`, p.exactlyOneLine)
	}
	p.exactlyOne, p.exactlyOneLine = int(min(n, MaxClauses+1)), p.line
	return p.endLine()
}

// resolveExactlyOne adds a clause against each pair of literals in those constraints.
func (p *parser) resolveExactlyOne() error {
	f, line := p.formula, p.exactlyOneLine
	switch {
	case p.exactlyOne == 0:
		return nil
	case len(f.Parities) > 0 || p.emptyParities.count > 0:
		return refuse(ErrDialect, line, `"eclauses" and x lines are mixed, so it is unclear which clauses are the last`)
	case p.clauses != p.claimedClauses:
		return refuse(ErrMalformed, line, "the header declares %d clauses, but the file has %d, so it is unclear which are the exactly-one constraints", p.claimedClauses, p.clauses)
	case p.exactlyOne > p.clauses:
		return refuse(ErrMalformed, line, "there are more exactly-one constraints than the file's %d clauses", p.clauses)
	}
	ordinary, added := p.clauses-p.exactlyOne, int64(0)
	given := Formula{Literals: f.Literals}
	for clause := range given.Clauses() {
		if ordinary--; ordinary >= 0 {
			continue
		}
		group := slices.Compact(slices.Sorted(slices.Values(clause)))
		pairs := int64(len(group)) * int64(len(group)-1) / 2
		if added += pairs; added > maxExclusions || int64(p.clauses)+added > MaxClauses || int64(len(f.Literals))+3*pairs > maxLiterals {
			return refuse(ErrLimit, line, "the exactly-one constraints pass the limit of %d pairs of literals", maxExclusions)
		}
		for i, a := range group {
			for _, b := range group[:i] {
				f.AddClause(-b, -a)
			}
			if err := p.spend(0, line); err != nil {
				return err
			}
		}
	}
	return nil
}
