package opb

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/internal/reading"
	"pkc/internal/grow"
)

// mostVariables is below a formula's limit, since each has a name.
const mostVariables = 10_000_000

// variables are numbered as they come, until the end of the file.
type variables struct {
	names      []string
	firstLines []int
	// byNumber has those that are named like x12, up to some number, and byName the others.
	byNumber []cnf.Lit
	byName   map[string]*cnf.Lit

	headerLine int
	// declaredConstraints is -1 if the header does not say.
	declared, declaredConstraints int
	// shown is nil without a projection.
	shown []cnf.Var
}

var header = regexp.MustCompile(`#variable=\s*(\d+)(?:\s+#constraint=\s*(\d+))?`)

// comment reads the header, and the lines by which counters of this format project and weigh.
func (p *parser) comment(text string) error {
	if match := header.FindStringSubmatch(text); match != nil {
		return p.declare(match[1], match[2])
	}
	words := reading.Words(text)
	if len(words) > 0 && words[0] == "p" {
		words = words[1:]
	}
	switch {
	case len(words) < 2 || !isNumber(words[1]):
	case words[0] == "ind" || words[0] == "show":
		return p.showNumbers(words[1:])
	case words[0] == "w" || words[0] == "weight":
		return p.Unsupported(p.line, `weights in OPB are not supported: give them to --weights, as lines such as "c p weight 3 0.25 0"`)
	}
	return nil
}

func (p *parser) declare(variables, constraints string) (err error) {
	if p.headerLine > 0 {
		return p.Malformed(p.line, "a second header, after the one on line %d", p.headerLine)
	}
	p.headerLine = p.line
	p.declared, err = strconv.Atoi(variables)
	if err != nil || p.declared > mostVariables {
		return p.Refuse(cnf.ErrLimit, p.line, "the header's %s variables pass the limit of %d", reading.Quote(variables), mostVariables)
	}
	p.declaredConstraints, err = strconv.Atoi(constraints)
	if err != nil {
		p.declaredConstraints = -1
	}
	return nil
}

func (p *parser) showNumbers(words []string) error {
	names := []string{}
	for _, word := range slices.DeleteFunc(words, func(word string) bool { return word == "0" }) {
		if _, isNumbered := numberOf("x" + word); !isNumbered {
			return p.Malformed(p.line, "stray token %s where a shown variable should be", reading.Quote(word))
		}
		names = append(names, "x"+word)
	}
	p.show(names, p.line)
	return nil
}

func (p *parser) show(names []string, line int) {
	if p.shown == nil {
		p.shown = []cnf.Var{}
	}
	for _, name := range names {
		p.shown = append(p.shown, p.literal(name, line).Var())
	}
}

// numberOf returns that of a name such as x12.
func numberOf(name string) (number int, isNumbered bool) {
	if len(name) < 2 || name[0] != 'x' || name[1] < '1' || name[1] > '9' {
		return 0, false
	}
	number, err := strconv.Atoi(name[1:])
	return number, err == nil
}

func (p *parser) literal(token string, line int) cnf.Lit {
	name, isNegated := strings.CutPrefix(token, "~")
	l := p.placeOf(name)
	if *l == 0 {
		p.names, p.firstLines = grow.Append(p.names, name), grow.Append(p.firstLines, line)
		*l = cnf.Lit(len(p.names))
	}
	if isNegated {
		return -*l
	}
	return *l
}

// placeOf returns where a name's literal is kept. That is 0 for a new name.
func (v *variables) placeOf(name string) *cnf.Lit {
	if number, isNumbered := numberOf(name); isNumbered && number < len(v.byNumber) {
		return &v.byNumber[number]
	}
	place := v.byName[name]
	if place == nil {
		place = new(cnf.Lit)
		v.byName[name] = place
	}
	return place
}

// finalNumbers returns each variable's. Where all are named like x12, that is its number.
func (p *parser) finalNumbers() []int {
	final, areNumbered := make([]int, len(p.names)), true
	for i := 0; i < len(final) && areNumbered; i++ {
		final[i], areNumbered = numberOf(p.names[i])
	}
	for i := 0; i < len(final) && !areNumbered; i++ {
		final[i] = i + 1
	}
	return final
}

// allNames returns those of the declared variables, by their final numbers.
func (p *parser) allNames(final []int) ([]string, error) {
	const nameBytes = 96
	count := p.declared
	for i, number := range final {
		switch name, line := p.names[i], p.firstLines[i]; {
		case p.headerLine > 0 && number > p.declared:
			return nil, p.Malformed(line, "%s is past the %d variables that the header declares", reading.Quote(name), p.declared)
		case number > mostVariables:
			return nil, p.Refuse(cnf.ErrLimit, line, "%s passes the limit of %d variables", reading.Quote(name), mostVariables)
		}
		count = max(count, number)
	}
	if err := p.CheckMemory(p.headerLine, nameBytes*int64(count)); err != nil {
		return nil, err
	}
	if p.headerLine == 0 && count > len(final) {
		p.Warn(1, `there is no header "* #variable= N", so the variables are x1 to x%d, of which %d are in no constraint`, count, count-len(final))
	}
	names := make([]string, count)
	for i, number := range final {
		names[number-1] = strings.Clone(p.names[i])
	}
	for i, name := range names {
		if name != "" {
			continue
		}
		names[i] = "x" + strconv.Itoa(i+1)
		if isTaken := *p.placeOf(names[i]) != 0; isTaken {
			names[i] = names[i][1:]
		}
	}
	return names, nil
}

// renumber gives the constraints and the projection the final numbers.
func (p *parser) renumber(final []int) {
	for _, c := range p.constraints {
		for i, t := range c.terms {
			c.terms[i].Literal = cnf.Lit(final[t.Literal.Var()-1]) * (t.Literal / cnf.Lit(t.Literal.Var()))
		}
	}
	for i, v := range p.shown {
		p.shown[i] = cnf.Var(final[v-1])
	}
}
