package network

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/textfile"
)

// Recognize reports whether a text from [textfile.Decode] starts as a network does. It consumes none of it.
func Recognize(text *bufio.Reader) bool {
	// A short first look keeps a formula on a slow pipe from being waited for.
	if head, _ := text.Peek(1); len(head) == 0 || head[0] == 'c' {
		return false
	}
	head, _ := text.Peek(text.Size())
	s := newScanner(string(head))
	first := s.next()
	// No formula starts with a comment as long as this, in these marks.
	return isUAI(first) || isBIF(first) || first.kind == end && len(head) == text.Size() && strings.HasPrefix(strings.TrimSpace(string(head)), "/")
}

// Read reads a network in the UAI or BIF format, plain or compressed, as
// docs/input.md describes. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*Network, []cnf.Warning, error) {
	p, err := newParser(ctx, r, o)
	if err != nil {
		return nil, nil, err
	}
	p.network = &Network{}
	switch first := p.peek(); {
	case o.Type != "" && o.Type != cnf.WMC:
		p.fail(cnf.ErrMalformed, 0, "a network's type is wmc, not %s", o.Type)
	case isUAI(first):
		p.readUAI()
	case isBIF(first):
		p.readBIF()
	default:
		p.expected(first, "MARKOV, BAYES or network")
	}
	if p.err == nil && p.network.IsBayesian {
		p.checkAcyclic()
		p.checkRows()
	}
	if o.Strict && len(p.warnings) > 0 {
		p.fail(cnf.ErrStrict, p.warnings[0].Line, "%s (an error in strict mode)", p.warnings[0].Message)
	}
	if p.err != nil {
		return nil, nil, p.err
	}
	return p.network, p.warnings, nil
}

// parser keeps its first error, and from then on sees the end of the text.
type parser struct {
	scanner
	options  cnf.ReadOptions
	network  *Network
	warnings []cnf.Warning
	err      error
	entries  int
	// tableLines is, by table, where its entries start.
	tableLines []int
}

func newParser(ctx context.Context, r io.Reader, o cnf.ReadOptions) (*parser, error) {
	p := &parser{options: o}
	var text strings.Builder
	decoded, err := textfile.Decode(ctx, r)
	if err == nil && o.MaxBytes > 0 {
		_, err = io.Copy(&text, io.LimitReader(decoded, o.MaxBytes+1))
	} else if err == nil {
		_, err = io.Copy(&text, decoded)
	}
	if failure, ok := errors.AsType[*textfile.Error](err); ok {
		p.fail(failure.Err, 0, "%s", failure.Cause)
	} else if err != nil {
		p.fail(err, 0, "%v", err)
	}
	p.scanner = newScanner(text.String())
	p.checkMemory(int64(text.Len()), 0)
	return p, p.err
}

func (p *parser) fail(kind error, line int, format string, arguments ...any) {
	if p.err == nil {
		p.err = &cnf.Error{File: p.options.Name, Line: line, Cause: fmt.Sprintf(format, arguments...), Err: kind}
	}
	p.scanner = newScanner("")
}

func (p *parser) malformed(line int, format string, arguments ...any) {
	p.fail(cnf.ErrMalformed, line, format, arguments...)
}

func (p *parser) expected(found token, what string) {
	if found.kind == unclosed {
		p.malformed(found.line, "this %s is never closed", found.text)
	}
	p.malformed(found.line, "expected %s, but found %v", what, found)
}

func (p *parser) warn(line int, format string, arguments ...any) {
	p.warnings = append(p.warnings, cnf.Warning{File: p.options.Name, Line: line, Message: fmt.Sprintf(format, arguments...)})
}

func (p *parser) checkMemory(bytes int64, line int) {
	if limit := p.options.MaxBytes; limit > 0 && bytes > limit {
		p.fail(cnf.ErrMemory, line, "the network needs more than the %d bytes of memory that it may take", limit)
	}
}

// reserve accounts for a table before its memory is taken, and returns its size, which is 0 after an error.
func (p *parser) reserve(scope []int32, line int) int {
	// An entry is held again in the form that elimination reads.
	const entryBytes = 48
	if v, found := repeated(scope); found {
		p.malformed(line, "the table has variable %s twice", p.quotedName(v))
	}
	size := p.network.size(scope)
	if p.entries += size; p.entries > MaxEntries {
		p.fail(cnf.ErrLimit, line, "the tables pass the limit of %d entries in all", MaxEntries)
	}
	if p.checkMemory(entryBytes*int64(p.entries), line); p.err != nil {
		return 0
	}
	return size
}

func (p *parser) quotedName(v int32) string {
	if variable := p.network.Variables[v]; variable.Labels != nil {
		return quote(variable.Name)
	}
	return strconv.Itoa(int(v))
}

// whole reads a number from 0 up to a limit.
func (p *parser) whole(what string, limit int) int {
	t := p.next()
	n, err := strconv.ParseUint(t.text, 10, 63)
	switch {
	case t.kind != word || errors.Is(err, strconv.ErrSyntax):
		p.expected(t, what)
	case n > uint64(limit):
		p.fail(cnf.ErrLimit, t.line, "%s is %v, past the limit of %d", what, t, limit)
	default:
		return int(n)
	}
	return 0
}

// states reads how many a variable has.
func (p *parser) states() int {
	line := p.peek().line
	states := p.whole("a variable's number of states", MaxStates)
	if states == 0 {
		p.malformed(line, "a variable needs at least one state")
	}
	return states
}

// entry reads one of a table.
func (p *parser) entry() float64 {
	t := p.next()
	value, err := strconv.ParseFloat(t.text, 64)
	switch {
	case t.kind != word || errors.Is(err, strconv.ErrSyntax) || strings.ContainsAny(t.text, "xXnN_"):
		p.expected(t, "an entry of a table")
	case value < 0:
		p.malformed(t.line, "the entry %v is negative; tables hold weights, not logarithms", t)
	case err != nil || value == 0 && strings.ContainsAny(t.text[:strings.IndexAny(t.text+"e", "eE")], "123456789"):
		p.fail(cnf.ErrLimit, t.line, "the entry %v is outside the range from 5e-324 to 1.7e308", t)
	default:
		return math.Abs(value)
	}
	return 0
}
