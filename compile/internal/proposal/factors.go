package proposal

import (
	"cmp"
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// kind is what a factor asks of its literals.
type kind uint8

const (
	atMostOne kind = iota
	exactlyOne
	atLeastOne
)

// Factors is the factor graph of a problem. It is read-only, and shared.
//
// A clique of binary clauses is one factor. As separate factors they would form
// short loops, and hide how many choices the clique has left.
type Factors struct {
	problem *problem.Problem
	kinds   []kind
	// origins name the factors alike in every restriction of a problem.
	origins []int32
	// choices are the factors that need a true literal, those with the most neighbours first.
	choices []int32
	// places is, by factor, its index in choices.
	places []int32
	// A factor has sizes[f] literals from starts[f] on.
	starts, sizes []int32
	literals      []sat.Lit
	// A variable's occurrences lie between links[v] and links[v+1].
	links       []int32
	occurrences []occurrence
}

// occurrence is twice a factor's index, plus one if the variable is negated there.
type occurrence int32

func (o occurrence) factor() int32 { return int32(o >> 1) }

// isFalsifiedBy reports whether a true literal of the variable makes the occurrence false.
func (o occurrence) isFalsifiedBy(l sat.Lit) bool { return (int32(o)^int32(l))&1 == 1 }

// NewFactors builds the factor graph, in which a clause and a group of the same literals are one.
func NewFactors(p *problem.Problem) *Factors {
	g := &Factors{problem: p, links: make([]int32, p.Variables+2)}
	type signature struct {
		size int
		sum  uint64
	}
	sign := func(literals []sat.Lit) signature {
		s := signature{size: len(literals)}
		for _, l := range literals {
			mixed := uint64(l) * 0x9e3779b97f4a7c15
			s.sum += mixed * (mixed >> 29)
		}
		return s
	}
	groups := map[signature]int{}
	for id, group := range p.Groups {
		g.add(atMostOne, group, p.Origin.Group(id))
		if len(group) > 2 {
			groups[sign(group)] = id
		}
	}
	sorted := func(literals []sat.Lit) []sat.Lit { return slices.Sorted(slices.Values(literals)) }
	for index, clause := range p.Long {
		if id, found := groups[sign(clause)]; found && slices.Equal(sorted(clause), sorted(p.Groups[id])) {
			g.kinds[id] = exactlyOne
		} else {
			g.add(atLeastOne, clause, p.Origin.Long(index))
		}
	}
	g.link()
	g.rankChoices()
	return g
}

func (g *Factors) add(k kind, literals []sat.Lit, origin int32) {
	g.kinds, g.origins = append(g.kinds, k), append(g.origins, origin)
	g.starts = append(g.starts, int32(len(g.literals)))
	g.sizes = append(g.sizes, int32(len(literals)))
	g.literals = append(g.literals, literals...)
}

func (g *Factors) link() {
	for _, l := range g.literals {
		g.links[l.Var()]++
	}
	for v := 1; v < len(g.links); v++ {
		g.links[v] += g.links[v-1]
	}
	g.occurrences = make([]occurrence, len(g.literals))
	for f, k := range g.kinds {
		if k != atMostOne {
			g.choices = append(g.choices, int32(f))
		}
		for _, l := range g.literalsOf(int32(f)) {
			g.links[l.Var()]--
			g.occurrences[g.links[l.Var()]] = occurrence(2*f) | occurrence(l&1)
		}
	}
}

// rankChoices breaks ties between clauses of one length as DSATUR does (Brélaz, 1979).
func (g *Factors) rankChoices() {
	degrees := make([]int64, len(g.links))
	for f, size := range g.sizes {
		for _, l := range g.literalsOf(int32(f)) {
			degrees[l.Var()] += int64(size - 1)
		}
	}
	neighbours := make([]int64, len(g.kinds))
	for _, f := range g.choices {
		for _, l := range g.literalsOf(f) {
			neighbours[f] += degrees[l.Var()]
		}
	}
	slices.SortStableFunc(g.choices, func(a, b int32) int { return cmp.Compare(neighbours[b], neighbours[a]) })
	g.places = make([]int32, len(g.kinds))
	for place, f := range g.choices {
		g.places[f] = int32(place)
	}
}

func (g *Factors) literalsOf(f int32) []sat.Lit { return g.literals[g.starts[f]:][:g.sizes[f]] }

func (g *Factors) occurrencesOf(v cnf.Var) []occurrence {
	return g.occurrences[g.links[v]:g.links[v+1]]
}
