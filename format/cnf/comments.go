package cnf

import (
	"bytes"
	"slices"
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
		return p.parseShownOrProse(true)
	case is(token, "weights"):
		return p.parseWeightRow()
	case is(token, "max"):
		return p.parseMaximised()
	case is(token, "literal-to-real-weight") && p.tableLine == 0:
		p.tableLine = p.line
		p.warn(p.line, `this table of bn-to-cnf's is not read as weights: give them as "c p weight" lines, or count the network's own file`)
	case slices.ContainsFunc(lookalikeWords, func(word string) bool { return is(token, word) }):
		p.noteLookalike(p.token())
	default:
		return p.parseSymbol(token)
	}
	return nil
}

// lookalikeWords start comments that may be meant as weights or projection.
var lookalikeWords = []string{"w", "weight", "weights:", "show", "ind:", "vp", "proj", "projection", "projected"}

// parseMaximised refuses MaxCount's "c max 1 2 0", unless the caller has said what to count.
func (p *parser) parseMaximised() error {
	numbers, last := 0, int64(0)
	for token := p.token(); token != nil; token = p.token() {
		var ok bool
		if last, ok = parseInteger(token); !ok {
			return nil
		}
		numbers++
	}
	switch {
	case numbers < 2:
	case last != 0:
		p.lookalikes.add(p.line, 0)
	case p.options.Type == "":
		return refuse(ErrDialect, p.line, `"c max" asks for Max#SAT, which is another problem; to count the formula all the same, give its type with --type`)
	default:
		p.maximised.add(p.line, 0)
	}
	return nil
}

func (p *parser) parseProblemLine() error {
	switch keyword := p.token(); {
	case is(keyword, "show"):
		return p.parseShown(p.token(), false)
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

// endLine refuses what follows a final 0, since dropping it could change the count.
func (p *parser) endLine() error { return p.endAt(p.token(), "the final 0") }

// endAt allows a comment from token on, unless it has a meaning at the start of a line.
func (p *parser) endAt(token []byte, after string) error {
	if is(token, "c") {
		token = p.token()
		if !slices.ContainsFunc([]string{"p", "ind", "weights", "must"}, func(word string) bool { return is(token, word) }) {
			return nil
		}
	}
	if token == nil {
		return nil
	}
	return p.malformed("stray token %s after %s", quote(token), after)
}
