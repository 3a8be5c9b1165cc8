package query

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"pkc/format/cnf"
)

// ParseAssumptions reads literals, given by number or by name and parted by
// spaces, commas or semicolons: `3 -7 USB -WIFI`. A leading -, ! or ~ negates. A
// name goes in double quotes if it could be read as a number or as several
// literals. A final 0 is allowed.
func (m *Models) ParseAssumptions(text string) ([]cnf.Lit, error) {
	return m.names().parse(text, true)
}

// ParseLiterals is [Models.ParseAssumptions] for a formula that has not been
// compiled. It also accepts variables that the projection hides.
func ParseLiterals(formula *cnf.Formula, text string) ([]cnf.Lit, error) {
	return indexNames(formula).parse(text, false)
}

// Spell returns the word for a variable that [Models.ParseAssumptions] reads: its name,
// in quotes where needed, or its number if it has no name of its own.
func (m *Models) Spell(v cnf.Var) string {
	name := m.file.Formula.Names[v]
	if name == "" || m.names().variables[name] != v {
		return strconv.Itoa(int(v))
	}
	first, _ := utf8.DecodeRuneInString(name)
	if strings.ContainsFunc(name, isSeparator) || strings.ContainsRune(negations+`"“`, first) || strings.Trim(name, "0123456789") == "" {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

func (index nameIndex) parse(text string, mustBeShown bool) ([]cnf.Lit, error) {
	// Quoting may double each character of a name.
	tokens, unknown := splitItems(text, 2*index.longest+32, func(token string) bool {
		_, found := index.parseLiteral(token)
		return found || token == emptyCell
	})
	tokens = slices.DeleteFunc(tokens, func(token string) bool { return token == emptyCell })
	if unknown != "" {
		return nil, fmt.Errorf("%w %q: no variable has that name", ErrAssumption, unknown)
	}
	if last := len(tokens) - 1; last >= 0 && tokens[last] == "0" {
		tokens = tokens[:last]
	}
	literals := make([]cnf.Lit, len(tokens))
	for i, token := range tokens {
		literal, _ := index.parseLiteral(token)
		if literal == ambiguous {
			return nil, fmt.Errorf("%w %q: several variables have that name, so give the number", ErrAssumption, token)
		}
		if err := checkAssumption(index.formula, literal, mustBeShown); err != nil {
			return nil, err
		}
		literals[i] = cnf.Lit(literal)
	}
	return literals, nil
}

const emptyCell = `""`

// negations include the minus signs that word processors put in.
const negations = "-!~¬−–"

// ambiguous stands for the literal of a name that several variables have.
const ambiguous = math.MinInt64

// parseLiteral does not check the range of a number.
func (index nameIndex) parseLiteral(token string) (literal int64, found bool) {
	for i, spelling := range spellings(token) {
		first, size := utf8.DecodeRuneInString(spelling)
		name, sign := spelling, int64(1)
		if strings.ContainsRune(negations, first) {
			name, sign = spelling[size:], -1
		}
		// Quotes mark a name, but CSV may have them around any cell.
		if v, err := strconv.ParseUint(name, 10, 63); err == nil && (i == 0 || !index.hasNumbers) {
			return sign * int64(v), true
		}
		if literal, found := index.find(spelling, 1); found && i > 0 {
			return literal, true
		}
		if literal, found := index.find(name, sign); found {
			return literal, true
		}
	}
	return index.find(token, 1)
}

type nameIndex struct {
	formula    *cnf.Formula
	variables  map[string]cnf.Var // 0 for a name that several have
	longest    int
	hasNumbers bool // as names
}

func indexNames(f *cnf.Formula) nameIndex {
	index := nameIndex{formula: f, variables: make(map[string]cnf.Var, len(f.Names))}
	for v, name := range f.Names {
		if _, taken := index.variables[name]; taken {
			v = 0
		}
		index.variables[name], index.longest = v, max(index.longest, len(name))
		index.hasNumbers = index.hasNumbers || strings.Trim(name, "0123456789"+negations) == ""
	}
	return index
}

func (index nameIndex) find(word string, sign int64) (literal int64, found bool) {
	for _, name := range spellings(word) {
		if v, found := index.variables[name]; found && v == 0 {
			return ambiguous, true
		} else if found {
			return sign * int64(v), true
		}
	}
	return 0, false
}
