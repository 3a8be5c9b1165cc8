package network

import (
	"context"
	"io"
	"math"
	"strconv"

	"pkc/format/cnf"
)

func isUAI(first token) bool { return first.isKeyword("MARKOV") || first.isKeyword("BAYES") }

// readUAI reads the domains, then all scopes, then all entries.
func (p *parser) readUAI() {
	n := p.network
	n.IsBayesian = p.next().isKeyword("BAYES")
	for left := p.whole("the number of variables", MaxVariables); left > 0 && p.err == nil; left-- {
		n.Variables = append(n.Variables, Variable{States: p.states()})
	}
	var sizes []int
	for left := p.whole("the number of tables", MaxEntries); left > 0 && p.err == nil; left-- {
		line, scope := p.peek().line, p.scope()
		n.Tables, sizes = append(n.Tables, Table{Scope: scope}), append(sizes, p.reserve(scope, line))
		if n.IsBayesian && len(scope) > 2 && p.hashLine == line && len(p.warnings) == 0 {
			p.warn(line, "pyAgrum writes such comments, and lists a variable's parents in the opposite order to its table's; "+
				"the table is read by the format's rule, so if the file is pyAgrum's, save it as BIF")
		}
	}
	for i := 0; i < len(sizes) && p.err == nil; i++ {
		claim := p.peek()
		if entries, err := strconv.Atoi(claim.text); err != nil && i > 0 && claim.kind == word {
			p.malformed(claim.line, "expected the length of table %d, but found %v: is the table before it of the wrong length?", i, claim)
		} else if p.whole("the length of a table", math.MaxInt); entries != sizes[i] {
			p.malformed(claim.line, "table %d has %d entries, but its variables have %d assignments", i, entries, sizes[i])
		}
		values := make([]float64, 0, min(sizes[i], len(p.rest)))
		for len(values) < sizes[i] && p.err == nil {
			if t := p.peek(); t.kind == end {
				p.malformed(t.line, "the file ends after %d of the %d entries of table %d", len(values), sizes[i], i)
			}
			values = append(values, p.entry())
		}
		n.Tables[i].Values, p.tableLines = values, append(p.tableLines, claim.line)
	}
	if t := p.peek(); t.kind != end {
		p.expected(t, "the end of the file after the last table")
	}
}

func (p *parser) scope() (scope []int32) {
	for left := p.whole("a table's number of variables", MaxVariables); left > 0 && p.err == nil; left-- {
		line, v := p.peek().line, p.whole("a variable", math.MaxInt)
		if err := p.network.Check([]Observation{{Variable: v}}); err != nil {
			p.malformed(line, "%v", err)
			return nil
		}
		scope = append(scope, int32(v))
	}
	return scope
}

// ReadEvidence reads a UAI evidence file for a network: a number, and so many pairs of
// a variable and a state. The older layout puts the number of such records first,
// which must be 1. Every error is a [*cnf.Error].
func ReadEvidence(ctx context.Context, r io.Reader, n *Network, o cnf.ReadOptions) ([]Observation, error) {
	p, err := newParser(ctx, r, o)
	if err != nil {
		return nil, err
	}
	var numbers, lines []int
	for p.peek().kind != end {
		if p.peek().isMark(",;") { // as a spreadsheet saves it
			p.next()
			continue
		}
		lines = append(lines, p.peek().line)
		numbers = append(numbers, p.whole("a whole number", math.MaxInt32))
	}
	if len(numbers) > 0 && len(numbers)%2 == 0 && numbers[0] == 1 && 2*numbers[1] == len(numbers)-2 {
		numbers, lines = numbers[1:], lines[1:]
	}
	if len(numbers) > 0 && 2*numbers[0] != len(numbers)-1 {
		p.malformed(lines[0], "the evidence starts with %d, but %d numbers follow: expected k, then k pairs of a variable and a state, in one record", numbers[0], len(numbers)-1)
	}
	var evidence []Observation
	for i := 1; i < len(numbers) && p.err == nil; i += 2 {
		evidence = append(evidence, Observation{Variable: numbers[i], State: numbers[i+1]})
		if err := n.Check(evidence[len(evidence)-1:]); err != nil {
			p.malformed(lines[i], "%v", err)
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return evidence, nil
}
