package recovery

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/number"
	"pkc/query/factor"
)

// builder makes one table for each scope.
type builder struct {
	entriesPerClause int
	interrupt        *atomic.Bool

	graph   factor.Graph
	tables  []*table
	byScope map[string]*table
	// shared holds the values of tables of 0 and 1 by their pattern, since a large formula has few patterns.
	shared map[string][]number.Count
	marks  []uint8 // by entry; 0 between uses
	ticks  int64
}

// table has no values until it is weighed, and no zeros until it is finished.
type table struct {
	factor.Table
	// clauses is how many there are over its scope, and forbidden those that it stands for.
	clauses   int
	forbidden []clause
}

func (b *builder) tableOver(scope []int32) *table {
	name := key(scope)
	if b.byScope[name] == nil {
		b.byScope[name] = &table{Table: factor.Table{Scope: scope}}
		b.tables = append(b.tables, b.byScope[name])
	}
	return b.byScope[name]
}

func (b *builder) countClauses(clauses []clause, parameters []*parameter) {
	for _, c := range clauses {
		b.tableOver(c.scope()).clauses++
	}
	for _, a := range parameters {
		b.tableOver(a.scope).clauses += len(a.needs[0]) + len(a.needs[1])
	}
}

// isCompact reports whether a table is in proportion to its clauses, which keeps the graph linear in the formula.
func (b *builder) isCompact(t *table) bool {
	const pair = 1024
	size := b.whole(t).size()
	return size <= float64(b.entriesPerClause)*float64(t.clauses) || len(t.Scope) <= 2 && size <= pair
}

func (b *builder) valuesOf(t *table) []number.Count {
	if t.Values == nil {
		t.Values = slices.Repeat([]number.Count{number.Integer(1)}, int(b.whole(t).size()))
	}
	return t.Values
}

// weigh gives a variable the weights of its members.
func (b *builder) weigh(p *problem.Problem, v int32, members []sat.Lit) {
	if !p.Weighted {
		return
	}
	values := b.valuesOf(b.tableOver([]int32{v}))
	for i, l := range members {
		own, other := p.Weights.Of(l.DIMACS()), p.Weights.Of(l.Not().DIMACS())
		for state := range values {
			if state == i {
				values[state] = values[state].Mul(own)
			} else {
				values[state] = values[state].Mul(other)
			}
		}
	}
}

// forbid puts a clause into its table. One that is too long for that becomes a chain,
// whose links are new variables that are 1 while all conditions so far hold.
func (b *builder) forbid(c clause) {
	add := func(parts ...condition) {
		t := b.tableOver(clause(parts).scope())
		t.forbidden = append(t.forbidden, parts)
	}
	if b.isCompact(b.tableOver(c.scope())) {
		add(c...)
		return
	}
	opposite := func(part condition) condition {
		return condition{part.variable, allOf(b.graph.States[part.variable]).without(part.states)}
	}
	var before []condition
	for _, part := range c[:len(c)-1] {
		link := condition{int32(len(b.graph.States)), only(1)}
		b.graph.States = append(b.graph.States, 2)
		if add(slices.Concat(clause{part}, before, clause{opposite(link)})...); before == nil {
			add(opposite(part), link)
		} else {
			add(opposite(part), before[0], link)
			add(condition{part.variable, allOf(b.graph.States[part.variable])}, opposite(before[0]), link)
		}
		before = clause{link}
	}
	add(c[len(c)-1], before[0])
}

// finish puts the tables and a constant into the graph.
func (b *builder) finish(constant number.Count) {
	for _, t := range b.tables {
		if t.Values == nil && t.forbidden == nil || b.interrupt.Load() {
			continue
		}
		isZero := make([]byte, int(b.whole(t).size()))
		for _, c := range t.forbidden {
			b.each(t, b.whole(t).where(t, c), func(at int) { isZero[at] = 1 })
		}
		if t.Values == nil {
			t.Values = b.shared[string(isZero)]
			b.shared[string(isZero)] = b.valuesOf(t)
		}
		for at, zero := range isZero {
			if zero == 1 {
				t.Values[at] = number.Count{}
			}
		}
		b.graph.Tables = append(b.graph.Tables, t.Table)
	}
	b.graph.Tables = append(b.graph.Tables, factor.Table{Values: []number.Count{constant}})
}

// box is some states of each variable of a table.
type box []stateSet

func (b *builder) whole(t *table) box {
	all := make(box, len(t.Scope))
	for i, v := range t.Scope {
		all[i] = allOf(b.graph.States[v])
	}
	return all
}

// where returns the part of the box in which a clause is false.
func (x box) where(t *table, c clause) box {
	x = slices.Clone(x)
	for _, part := range c {
		at := slices.Index(t.Scope, part.variable)
		x[at] = x[at].within(part.states)
	}
	return x
}

func (x box) size() float64 {
	size := 1.0
	for _, states := range x {
		count := 0
		for _, word := range states {
			count += bits.OnesCount64(word)
		}
		size *= float64(count)
	}
	return size
}

// each visits the entries in a box.
func (b *builder) each(t *table, x box, visit func(at int)) {
	var descend func(i, at int)
	descend = func(i, at int) {
		if b.ticks += 2; i == len(x) {
			visit(at)
			return
		}
		for high, word := range x[i] {
			for ; word != 0; word &= word - 1 {
				descend(i+1, at*b.graph.States[t.Scope[i]]+64*high+bits.TrailingZeros64(word))
			}
		}
	}
	descend(0, 0)
}
