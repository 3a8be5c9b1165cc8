package paper

import (
	"slices"

	"pkc/compile/internal/component"
	"pkc/format/cnf"
	"pkc/format/number"
)

// Trace is what one MicroKC call saw.
type Trace struct {
	steps    []step
	literals []cnf.Lit
	free     []cnf.Var
	children []child
}

// step is a visit to an arc. The root's only arc has variable 0.
type step struct {
	key         component.Key
	variable    cnf.Var
	side        uint8 // 0 low, 1 high
	probability float64
	assignments number.Count // of the component without the variable; set on a first visit
	arc         arc
}

// arc is a conjunction, as ranges in the arrays of a trace or a graph.
type arc struct {
	literals, literalsEnd, free, freeEnd, children, childrenEnd uint32
}

type child struct {
	key     component.Key
	value   number.Count // the count if known, else that of all assignments
	isKnown bool
}

func (t *Trace) open(literals []cnf.Lit, free []cnf.Var) arc {
	a := arc{literals: uint32(len(t.literals)), free: uint32(len(t.free)), children: uint32(len(t.children))}
	t.literals, t.free = append(t.literals, literals...), append(t.free, free...)
	a.literalsEnd, a.freeEnd = uint32(len(t.literals)), uint32(len(t.free))
	return a
}

// Graph is the partial Decision-DNNF while it grows: the paper's hash table H.
type Graph struct {
	vertices []vertex // the first is the root
	byKey    map[component.Key]int32
	literals []cnf.Lit
	free     []cnf.Var
	children []int32
}

// vertex is a component: a decision once it has a variable, and before that a known or unknown leaf.
type vertex struct {
	key         component.Key
	variable    cnf.Var
	isKnown     bool
	states      [2]arcState
	probability float64
	frequency   [2]uint64
	arcs        [2]arc
	// value is a known leaf's count. Otherwise it counts all assignments to the
	// component's variables, without the decided one.
	value number.Count
}

type arcState uint8

const (
	unvisited arcState = iota
	refuted
	compiled
)

// NewGraph returns a graph that is one unknown leaf over the given number of assignments.
func NewGraph(assignments number.Count) *Graph {
	return &Graph{vertices: []vertex{{value: assignments}}, byKey: map[component.Key]int32{}}
}

// Len returns the number of components met.
func (g *Graph) Len() int { return len(g.vertices) }

// VertexBytes is roughly what a graph spends on a component.
const VertexBytes = 200

// Bytes returns roughly how much memory the graph holds.
func (g *Graph) Bytes() int64 {
	return int64(VertexBytes*len(g.vertices) + 4*(len(g.literals)+len(g.free)+len(g.children)))
}

func (g *Graph) root() *vertex { return &g.vertices[0] }

func (g *Graph) find(key component.Key) *vertex {
	if index, found := g.byKey[key]; found {
		return &g.vertices[index]
	}
	return nil
}

func (g *Graph) impliedLiterals(v *vertex, side uint8) ([]cnf.Lit, bool) {
	if v == nil || v.states[side] != compiled {
		return nil, false
	}
	return g.literals[v.arcs[side].literals:v.arcs[side].literalsEnd], true
}

// Apply adds a sample's visits, and reports whether the graph learnt anything
// but frequencies.
func (g *Graph) Apply(t *Trace) (hasGrown bool) {
	for i := range t.steps {
		s := &t.steps[i]
		index, found := g.byKey[s.key]
		if !found && s.variable != 0 {
			continue
		}
		v := &g.vertices[index]
		if v.variable == 0 && !v.isKnown && s.variable != 0 {
			v.variable, v.probability, v.value = s.variable, s.probability, s.assignments
		}
		if v.variable != s.variable {
			continue
		}
		v.frequency[s.side]++
		if g.setArc(index, s, t) {
			hasGrown = true
		}
	}
	return hasGrown
}

// setArc replaces an arc only when it has other vertices than before, which
// happens when the graph was restored without the keys of its leaves.
func (g *Graph) setArc(index int32, s *step, t *Trace) (hasGrown bool) {
	start := len(g.children)
	for _, c := range t.children[s.arc.children:s.arc.childrenEnd] {
		at, found := g.byKey[c.key]
		if !found {
			at = int32(len(g.vertices))
			g.byKey[c.key], g.vertices = at, append(g.vertices, vertex{key: c.key, value: c.value})
		}
		if leaf := &g.vertices[at]; c.isKnown && !leaf.isKnown && leaf.variable == 0 {
			leaf.isKnown, leaf.value, hasGrown = true, c.value, true
		}
		g.children = append(g.children, at)
	}
	slices.Sort(g.children[start:])
	v := &g.vertices[index]
	if old := v.arcs[s.side]; v.states[s.side] == compiled && slices.Equal(g.children[old.children:old.childrenEnd], g.children[start:]) {
		g.children = g.children[:start]
		return hasGrown
	}
	v.states[s.side] = compiled
	v.arcs[s.side] = g.addArc(t.literals[s.arc.literals:s.arc.literalsEnd], t.free[s.arc.free:s.arc.freeEnd], start)
	return true
}

// addArc makes an arc of the children from start on.
func (g *Graph) addArc(literals []cnf.Lit, free []cnf.Var, start int) arc {
	a := arc{literals: uint32(len(g.literals)), free: uint32(len(g.free)), children: uint32(start)}
	g.literals, g.free = append(g.literals, literals...), append(g.free, free...)
	a.literalsEnd, a.freeEnd, a.childrenEnd = uint32(len(g.literals)), uint32(len(g.free)), uint32(len(g.children))
	return a
}

// ForgetFrequencies starts a new round of the paper's estimate on the same vertices.
func (g *Graph) ForgetFrequencies() {
	for i := range g.vertices {
		g.vertices[i].frequency = [2]uint64{}
	}
}
