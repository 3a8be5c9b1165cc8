package recovery

import (
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/number"
)

// parameter is a Boolean variable all of whose neighbours stand in one of its clauses.
// Summing it out joins no variables that were apart, and only weighs a table over them.
type parameter struct {
	variable int32
	scope    []int32
	// needs holds, for false and for true, the rests of the clauses that have this value.
	// Where one of those is false, the variable must have it.
	needs [2][]clause
}

// findParameters returns some of which no two are neighbours. Those with fewest neighbours have the first claim.
func findParameters(p *problem.Problem, members [][]sat.Lit, clauses []clause) (parameters []*parameter) {
	clausesOf := make([][]clause, len(members))
	for _, c := range clauses {
		for _, part := range c {
			clausesOf[part.variable] = append(clausesOf[part.variable], c)
		}
	}
	for v, group := range members {
		weighsNothing := func(l sat.Lit) bool { return p.Weights.Of(l.DIMACS()).IsZero() }
		if len(group) == 1 && len(clausesOf[v]) > 0 && !weighsNothing(group[0]) && !weighsNothing(group[0].Not()) {
			if a := newParameter(int32(v), clausesOf[v]); a != nil {
				parameters = append(parameters, a)
			}
		}
	}
	slices.SortStableFunc(parameters, func(a, b *parameter) int { return len(a.scope) - len(b.scope) })
	isNeighbour := make([]bool, len(members))
	return slices.DeleteFunc(parameters, func(a *parameter) bool {
		if isNeighbour[a.variable] {
			return true
		}
		for _, v := range a.scope {
			isNeighbour[v] = true
		}
		return false
	})
}

func newParameter(v int32, clauses []clause) *parameter {
	// The bound keeps the test linear. No table over more variables would be compact.
	const mostNeighbours = 30
	longest := slices.MaxFunc(clauses, func(a, b clause) int { return len(a) - len(b) }).scope()
	if len(longest) > mostNeighbours || slices.ContainsFunc(clauses, func(c clause) bool {
		return slices.ContainsFunc(c, func(part condition) bool { return !slices.Contains(longest, part.variable) })
	}) {
		return nil
	}
	a := &parameter{variable: v, scope: slices.DeleteFunc(longest, func(w int32) bool { return w == v })}
	for _, c := range clauses {
		at := slices.IndexFunc(c, func(part condition) bool { return part.variable == v })
		// State 1 says that the variable is false.
		value := c[at].states[0] >> 1
		a.needs[value] = append(a.needs[value], slices.Concat(c[:at], c[at+1:]))
	}
	return a
}

// absorb sums a parameter out into its table, but for a constant factor, which it returns.
// Most parameters have one of their values at few entries, and only those are visited.
func (b *builder) absorb(p *problem.Problem, a *parameter, literal sat.Lit) number.Count {
	t := b.tableOver(a.scope)
	values := b.valuesOf(t)
	rare, box := 1, b.boxFor(t, a.needs[0])
	if other := b.boxFor(t, a.needs[1]); other.size() < box.size() {
		rare, box, literal = 0, other, literal.Not()
	}
	const inBox, needsRare, needsCommon = 1, 2, 4
	if len(b.marks) < len(values) {
		b.marks = make([]uint8, len(values))
	}
	b.each(t, box, func(at int) { b.marks[at] = inBox })
	for _, c := range a.needs[rare] {
		b.each(t, b.whole(t).where(t, c), func(at int) {
			if b.marks[at] == 0 {
				values[at] = number.Count{}
			} else {
				b.marks[at] |= needsRare
			}
		})
	}
	for _, c := range a.needs[1-rare] {
		b.each(t, box.where(t, c), func(at int) { b.marks[at] |= needsCommon })
	}
	odds := p.Odds(literal)
	factors := [...]number.Count{inBox: odds.Add(number.Integer(1)), inBox | needsRare: odds, inBox | needsCommon: number.Integer(1), inBox | needsRare | needsCommon: {}}
	b.each(t, box, func(at int) { values[at], b.marks[at] = values[at].Mul(factors[b.marks[at]]), 0 })
	b.ticks += 600
	return p.Weights.Of(literal.Not().DIMACS())
}

// boxFor returns where the clauses that have one variable hold.
func (b *builder) boxFor(t *table, clauses []clause) box {
	holds := b.whole(t)
	for _, c := range clauses {
		if len(c) == 1 {
			at := slices.Index(t.Scope, c[0].variable)
			holds[at] = holds[at].without(c[0].states)
		}
	}
	return holds
}
