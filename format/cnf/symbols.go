package cnf

import (
	"fmt"
	"regexp"
	"strings"

	"pkc/format/textfile"
)

// symbol is a comment of CBMC's: a name, and the literals of its bits from the
// lowest up. A constant bit has the literal 0.
type symbol struct {
	name string
	bits []Lit
}

// symbolPattern tells CBMC's names from prose, by a scope or an assignment's number.
var symbolPattern = regexp.MustCompile(`.::.|.#\d`)

func (p *parser) parseSymbol(name []byte) error {
	if len(name) > maxTokenBytes || !symbolPattern.Match(name) {
		return nil
	}
	s := symbol{name: textfile.ToUTF8(string(name))}
	for token := p.token(); token != nil; token = p.token() {
		n, ok := parseInteger(token)
		if !ok && !is(token, "true") && !is(token, "false") || max(n, -n) > MaxVariables {
			return nil
		}
		if err := p.spend(2*literalBytes, p.line); err != nil {
			return err
		}
		s.bits = append(s.bits, Lit(n))
	}
	p.symbols = append(p.symbols, s)
	return p.spend(nameBytes+int64(len(s.name)), p.line)
}

// precedes chooses among the symbols that share a variable, whatever their order
// in the file: the program's own come before those that CBMC makes up.
func (s *symbol) precedes(other *symbol) bool {
	isInternal := func(name string) bool {
		return strings.HasPrefix(name, "__") || strings.HasPrefix(name, "symex") || strings.HasPrefix(name, "goto_symex")
	}
	if isInternal(s.name) != isInternal(other.name) {
		return isInternal(other.name)
	}
	return s.name < other.name
}

// resolveSymbols names the shown variables that have no name yet. A negated bit
// gives none, since its name would stand for the variable's opposite.
func (p *parser) resolveSymbols() error {
	type bit struct {
		*symbol
		index int
	}
	f, chosen := p.formula, map[Var]bit{}
	for i := range p.symbols {
		s := &p.symbols[i]
		for index, literal := range s.bits {
			v := Var(literal)
			if earlier, found := chosen[v]; f.IsShown(v) && f.Names[v] == "" && (!found || s.precedes(earlier.symbol)) {
				chosen[v] = bit{s, index}
			}
		}
	}
	if f.Names == nil && len(chosen) > 0 {
		f.Names = make(map[Var]string, len(chosen))
	}
	for v, b := range chosen {
		if f.Names[v] = b.name; len(b.bits) > 1 {
			f.Names[v] = fmt.Sprintf("%s[%d]", b.name, b.index)
		}
		if err := p.spend(nameBytes+int64(len(b.name)), 0); err != nil {
			return err
		}
	}
	return nil
}
