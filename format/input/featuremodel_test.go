package input_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/input"
	"pkc/format/internal/encodetest"
)

// feature is numbered in the order of a file.
type feature struct {
	number cnf.Lit
	groups []group
}

type group struct {
	// kind is UVL's keyword, or empty for a cardinality.
	kind        string
	least, most int
	members     []feature
}

type treeMaker struct {
	*rand.Rand
	features cnf.Lit
	// isPlain keeps to what FeatureIDE can say.
	isPlain bool
}

func (m *treeMaker) feature() feature {
	const mostFeatures = 9
	m.features++
	f := feature{number: m.features}
	for m.features < mostFeatures && (f.number == 1 || m.IntN(3) == 0) {
		g := group{kind: []string{"optional", "optional", "mandatory", "or", "alternative", ""}[m.IntN(6)]}
		isExclusive := g.kind != "optional" && g.kind != "mandatory"
		if m.isPlain && (g.kind == "" || isExclusive && f.groups != nil) {
			continue
		}
		for size := 1 + m.IntN(5); size > 0 && m.features < mostFeatures; size-- {
			g.members = append(g.members, m.feature())
		}
		size := len(g.members)
		g.least = map[string]int{"mandatory": size, "or": 1, "alternative": 1, "": m.IntN(size + 1)}[g.kind]
		g.most = size - map[string]int{"alternative": size - 1, "": m.IntN(size - g.least + 1)}[g.kind]
		f.groups = append(f.groups, g)
		if m.isPlain && isExclusive {
			break
		}
	}
	return f
}

func (f feature) accepts(a encodetest.Assignment) bool {
	for _, g := range f.groups {
		selected := 0
		for _, member := range g.members {
			selected += a.Count([]cnf.Lit{member.number})
			if !member.accepts(a) {
				return false
			}
		}
		if a.Holds(f.number) && (selected < g.least || selected > g.most) || !a.Holds(f.number) && selected > 0 {
			return false
		}
	}
	return true
}

// rule has FeatureIDE's name for its operator.
type rule struct {
	operator string
	feature  cnf.Lit
	operands []rule
}

func (m *treeMaker) rule(depth int) rule {
	r := rule{operator: []string{"var", "not", "conj", "disj", "disj", "imp", "eq", "atmost1"}[m.IntN(8)]}
	if depth == 0 || r.operator == "var" || r.operator == "atmost1" && !m.isPlain {
		return rule{operator: "var", feature: 1 + cnf.Lit(m.IntN(int(m.features)))}
	}
	operands, isFixed := map[string]int{"not": 1, "imp": 2, "eq": 2}[r.operator]
	if !isFixed {
		operands = 2 + m.IntN(3)
	}
	for range operands {
		r.operands = append(r.operands, m.rule(depth-1))
	}
	return r
}

func (r rule) holds(a encodetest.Assignment) bool {
	held := 0
	for _, operand := range r.operands {
		if operand.holds(a) {
			held++
		}
	}
	switch r.operator {
	case "var":
		return a.Holds(r.feature)
	case "imp":
		return !r.operands[0].holds(a) || r.operands[1].holds(a)
	}
	return map[string]bool{"not": held == 0, "conj": held == len(r.operands), "disj": held > 0, "eq": held != 1, "atmost1": held <= 1}[r.operator]
}

func (f feature) uvl(indentation string) string {
	text := fmt.Sprintf("%sF%d\n", indentation, f.number)
	for _, g := range f.groups {
		if g.kind == "" {
			g.kind = fmt.Sprintf("[%d..%d]", g.least, g.most)
		}
		text += indentation + "\t" + g.kind + "\n"
		for _, member := range g.members {
			text += member.uvl(indentation + "\t\t")
		}
	}
	return text
}

// uvl has only the brackets that the rule needs, within an operator that binds so tightly.
func (r rule) uvl(outer int) string {
	binding := slices.Index([]string{"eq", "imp", "disj", "conj", "not", "var"}, r.operator)
	var parts []string
	for i, operand := range r.operands {
		parts = append(parts, operand.uvl(binding+min(i, 1)))
	}
	text := strings.Join(parts, []string{" <=> ", "=>", " | ", "&", "", ""}[binding])
	switch {
	case r.operator == "var":
		return fmt.Sprintf("F%d", r.feature)
	case r.operator == "not":
		return "!" + text
	case binding < outer:
		return "(" + text + ")"
	}
	return text
}

func (f feature) xml(isMandatory bool) string {
	tag, children := "feature", ""
	for _, g := range f.groups {
		tag = map[string]string{"optional": "and", "mandatory": "and", "or": "or", "alternative": "alt"}[g.kind]
		for _, member := range g.members {
			children += member.xml(g.kind == "mandatory" || g.kind == "or")
		}
	}
	return fmt.Sprintf("<%s name='F%d' mandatory='%v'><graphics/>%s</%[1]s>\n", tag, f.number, isMandatory, children)
}

func (r rule) xml() string {
	content := ""
	if r.operator == "var" {
		content = fmt.Sprintf("F%d", r.feature)
	}
	for _, operand := range r.operands {
		content += operand.xml()
	}
	return fmt.Sprintf("<%s>%s</%[1]s>", r.operator, content)
}

func (f feature) sxfm(indentation, mark string) string {
	text := fmt.Sprintf("%s%s F%d(_%[3]d)\n", indentation, mark, f.number)
	for _, g := range f.groups {
		inner, mark := indentation+"\t", map[string]string{"optional": ":o", "mandatory": ":m"}[g.kind]
		if mark == "" {
			text += fmt.Sprintf("%s:g (_g) [%d,%d]\n", inner, g.least, g.most)
			inner, mark = inner+"\t", ":"
		}
		for _, member := range g.members {
			text += member.sxfm(inner, mark)
		}
	}
	return text
}

// forEachTree checks the text that write gives to a random tree, with a rule that it returns.
func forEachTree(t *testing.T, isPlain bool, write func(*treeMaker, feature) (string, rule)) {
	t.Parallel()
	for seed := range uint64(200) {
		m := &treeMaker{Rand: rand.New(rand.NewPCG(seed, 1)), isPlain: isPlain}
		root := m.feature()
		text, r := write(m, root)
		formula := mustRead(t, text, input.Options{}).Formula
		encodetest.Check(t, formula, int(m.features), func(a encodetest.Assignment) bool { return a.Holds(1) && root.accepts(a) && r.holds(a) })
		if last := formula.Names[cnf.Var(m.features)]; last != fmt.Sprint("F", m.features) {
			t.Fatalf("the last feature is named %q", last)
		}
	}
}

func TestUVL(t *testing.T) {
	forEachTree(t, false, func(m *treeMaker, root feature) (string, rule) {
		r := m.rule(4)
		return "features\n" + root.uvl("\t") + "constraints\n\t" + r.uvl(0), r
	})
}

func TestFeatureIDE(t *testing.T) {
	forEachTree(t, true, func(m *treeMaker, root feature) (string, rule) {
		r := m.rule(3)
		return fmt.Sprintf("<featureModel><struct>%s</struct><constraints><rule><description/>%s</rule></constraints></featureModel>", root.xml(true), r.xml()), r
	})
}

func TestSXFM(t *testing.T) {
	forEachTree(t, false, func(m *treeMaker, root feature) (string, rule) {
		x, y := m.rule(0), m.rule(0)
		const form = "<feature_model><feature_tree>\n%s</feature_tree><constraints>\nc1: ~_%d or _%d\n</constraints></feature_model>"
		return fmt.Sprintf(form, root.sxfm("", ":r"), x.feature, y.feature), rule{operator: "imp", operands: []rule{x, y}}
	})
}

func TestGuardedAlternativesNeedNoHelpers(t *testing.T) {
	const alternatives = 12
	features, constraint := "features\n\tRoot\n\t\toptional\n\t\t\tGuard\n", "constraints\n\t!Guard"
	for i := range alternatives {
		features += fmt.Sprintf("\t\t\tF%d\n", i)
		constraint += fmt.Sprintf(" | Guard & F%d", i)
	}
	formula := mustRead(t, features+constraint, input.Options{}).Formula
	const root, guard = 0b01, 0b10
	encodetest.Check(t, formula, 2+alternatives, func(a encodetest.Assignment) bool { return a&root != 0 && a != root|guard })
	if formula.Variables != 2+alternatives {
		t.Errorf("the formula has %d variables, want the features alone", formula.Variables)
	}
}

func TestAlternativesInOrderOfPriorityNeedNoHelpers(t *testing.T) {
	const alternatives = 10
	features := "features\n\tRoot\n\t\toptional\n\t\t\tGuard\n"
	constraint, noneBefore := "", ""
	for i := range alternatives {
		features += fmt.Sprintf("\t\t\tF%d\n", i)
		constraint += fmt.Sprintf("%s Guard & F%d | ", noneBefore, i)
		noneBefore += fmt.Sprintf("!(Guard & F%d) & ", i)
	}
	constraint += strings.TrimSuffix(noneBefore, " & ")
	formula := mustRead(t, features+"constraints\n\t"+constraint, input.Options{}).Formula
	encodetest.Check(t, formula, 2+alternatives, func(a encodetest.Assignment) bool { return a.Holds(1) })
	if formula.Helpers != 0 {
		t.Errorf("the formula has %d helpers, want none", formula.Helpers)
	}
}

// With so few features, the parts of a disjunction often absorb some of each other.
func TestDisjunctionsOfShortConjunctions(t *testing.T) {
	const features, variables = "features\n\tF1\n\t\toptional\n\t\t\tF2\n\t\t\tF3\n\t\t\tF4\n\t\t\tF5\n", 5
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 2))
		literal := func() rule {
			r := rule{operator: "var", feature: 2 + cnf.Lit(random.IntN(variables-1))}
			if random.IntN(2) == 0 {
				return rule{operator: "not", operands: []rule{r}}
			}
			return r
		}
		join := func(operator string, most int, operand func() rule) rule {
			r := rule{operator: operator}
			for range 1 + random.IntN(most) {
				r.operands = append(r.operands, operand())
			}
			return r
		}
		clause := func() rule { return join("disj", 2, literal) }
		part := func() rule { return join("conj", 3, clause) }
		r := join("disj", 4, part)
		formula := mustRead(t, features+"constraints\n\t"+r.uvl(0), input.Options{}).Formula
		encodetest.Check(t, formula, variables, func(a encodetest.Assignment) bool { return a.Holds(1) && r.holds(a) })
	}
}

func TestAllOfUVLsBooleanLevel(t *testing.T) {
	const text = `namespace shop.bikes
include
	Boolean.group-cardinality
	Arithmetic.*
/* a comment
   of two lines */
features
	Boolean Bike {abstract true, constraint "Bell & horn" => size.large}
		[0..*]
			"Bell & horn" {cost 2.5, maker 'a, b', tags [1, 'x', {k 1}],
				mass {grams -30}}
			size.large {cost -1, constraints [!Größe, Bike]} // large
			Größe
`
	formula := mustRead(t, text, input.Options{}).Formula
	encodetest.Check(t, formula, 4, func(a encodetest.Assignment) bool { return a == 0b0001 || a == 0b0101 || a == 0b0111 })
	if want := map[cnf.Var]string{1: "Bike", 2: "Bell & horn", 3: "size.large", 4: "Größe"}; !maps.Equal(formula.Names, want) {
		t.Errorf("the names are %v", formula.Names)
	}
	if got := fmt.Sprint(formula.Attributes); got != "map[cost:map[2:5/2 3:-1/1] mass.grams:map[2:-30/1]]" {
		t.Errorf("the attributes are %s", got)
	}
}

func TestExtendedFeatureIDEInItsDeclaredEncoding(t *testing.T) {
	const text = "<?xml version='1.0' encoding='windows-1252'?><extendedFeatureModel><struct><feature name='\x80'>" +
		"<attribute name='price' type='double' value='1.5E2'/></feature></struct></extendedFeatureModel>"
	formula := mustRead(t, text, input.Options{}).Formula
	if got := fmt.Sprint(formula.Names, formula.Attributes); got != "map[1:€] map[price:map[1:150/1]]" {
		t.Error(got)
	}
}
