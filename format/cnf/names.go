package cnf

import (
	"bytes"
	"strings"

	"pkc/format/textfile"
)

// nameLine is a comment that starts with a number, and so may name a variable.
type nameLine struct {
	number int64
	text   string // its words, joined by single spaces
}

func (p *parser) parseName(first []byte) error {
	number, ok := parseInteger(bytes.TrimSuffix(first, []byte("$")))
	// After the heading of bn-to-cnf's tables, numbers start their rows.
	if !ok || p.tableLine > 0 || number < 1 || number > MaxVariables {
		return nil
	}
	text := make([]byte, 0, 128)
	for word := p.token(); word != nil; word = p.token() {
		if len(text)+len(word) > maxTokenBytes {
			return nil
		}
		text = append(append(text, word...), ' ')
	}
	if len(text) == 0 {
		return nil
	}
	p.names = append(p.names, nameLine{number, string(text[:len(text)-1])})
	return p.spend(nameBytes+int64(len(text)), p.line)
}

// resolveNames tells names from prose such as "c 200 nodes, 500 clauses". One
// word is a name. Several are a name only in a table: a file whose comments
// number more than half of the variables.
func (p *parser) resolveNames() error {
	names := map[Var]string{}
	for _, line := range p.names {
		v := Var(line.number)
		if !p.formula.has(v) || p.restatesHeader(line) {
			continue
		}
		if earlier, found := names[v]; !found || isPhrase(earlier) {
			names[v] = textfile.ToUTF8(line.text)
		}
	}
	if isTable := len(names) > max(1, p.formula.Variables/2); !isTable {
		for v, name := range names {
			if isPhrase(name) {
				delete(names, v)
			}
		}
	}
	if len(names) > 0 {
		p.formula.Names = names
	}
	return nil
}

func isPhrase(text string) bool { return strings.Contains(text, " ") }

func (p *parser) restatesHeader(line nameLine) bool {
	word, _, _ := strings.Cut(line.text, " ")
	switch strings.TrimRight(word, ",.;") {
	case "variables", "vars":
		return line.number == int64(p.formula.Variables)
	case "clauses":
		return line.number == int64(p.claimedClauses)
	}
	return false
}
