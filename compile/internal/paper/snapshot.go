package paper

import (
	"slices"

	"pkc/format/diagram"
	"pkc/format/number"
)

// Diagram returns the part of the graph that its root reaches.
func (g *Graph) Diagram() *diagram.Diagram {
	const unwritten = -1
	d := new(diagram.Diagram)
	ids := slices.Repeat([]diagram.ID{unwritten}, len(g.vertices))
	contradiction := d.AddKnown(number.Count{})
	var children []diagram.ID
	writeArc := func(v *vertex, side int) diagram.ID {
		switch v.states[side] {
		case unvisited:
			return d.AddUnknown(v.value)
		case refuted:
			return contradiction
		}
		a := v.arcs[side]
		children = children[:0]
		for _, index := range g.children[a.children:a.childrenEnd] {
			children = append(children, ids[index])
		}
		if len(children) == 1 && a.literals == a.literalsEnd && a.free == a.freeEnd && d.Kind(children[0]) == diagram.KindDecision {
			return children[0]
		}
		return d.AddConjunction(diagram.Conjunction{Literals: g.literals[a.literals:a.literalsEnd], Free: g.free[a.free:a.freeEnd], Children: children})
	}

	for stack := []int32{0}; len(stack) > 0; {
		height := len(stack)
		index := stack[height-1]
		v := &g.vertices[index]
		for side, a := range v.arcs {
			for _, child := range g.children[a.children:a.childrenEnd] {
				if v.states[side] == compiled && ids[child] == unwritten {
					stack = append(stack, child)
				}
			}
		}
		if len(stack) > height {
			continue
		}
		stack = stack[:height-1]
		switch {
		case ids[index] != unwritten:
		case index == 0:
			d.Root = writeArc(v, 0)
		case v.isKnown:
			ids[index] = d.AddKnown(v.value)
		case v.variable == 0:
			ids[index] = d.AddUnknown(v.value)
		default:
			arcs := [2]diagram.ID{writeArc(v, 0), writeArc(v, 1)}
			ids[index] = d.AddDecision(diagram.Decision{Var: v.variable, Child: arcs, Probability: v.probability, Frequency: v.frequency, Key: v.key})
		}
	}
	return d
}

// RestoreGraph undoes [Graph.Diagram]. It returns nil for a diagram of another shape.
//
// Leaves have no keys. A later visit to their parent finds them anew, and its
// arc then takes the place of the restored one.
func RestoreGraph(d *diagram.Diagram) *Graph {
	g := NewGraph(number.Count{})
	indices := make([]int32, d.Len())
	// A leaf that hangs directly on an arc is part of its parent.
	vertexOf := func(id diagram.ID) int32 {
		if indices[id] == 0 {
			indices[id] = int32(len(g.vertices))
			g.vertices = append(g.vertices, vertex{isKnown: d.Kind(id) == diagram.KindKnown, value: d.Value(id)})
		}
		return indices[id]
	}
	readArc := func(v *vertex, side int, id diagram.ID) bool {
		conjunction := diagram.Conjunction{Children: []diagram.ID{id}}
		switch d.Kind(id) {
		case diagram.KindUnknown:
			v.value = d.Value(id)
			return true
		case diagram.KindKnown:
			if d.Value(id).IsZero() {
				v.states[side] = refuted
				return true
			}
		case diagram.KindConjunction:
			conjunction = d.Conjunction(id)
		}
		start := len(g.children)
		for _, child := range conjunction.Children {
			if d.Kind(child) == diagram.KindConjunction {
				return false
			}
			g.children = append(g.children, vertexOf(child))
		}
		slices.Sort(g.children[start:])
		v.states[side], v.arcs[side] = compiled, g.addArc(conjunction.Literals, conjunction.Free, start)
		return true
	}

	for id := range diagram.ID(d.Len()) {
		if d.Kind(id) != diagram.KindDecision {
			continue
		}
		decision := d.Decision(id)
		v := vertex{key: decision.Key, variable: decision.Var, probability: decision.Probability, frequency: decision.Frequency}
		if v.key == [2]uint64{} || g.find(v.key) != nil || !readArc(&v, 0, decision.Child[0]) || !readArc(&v, 1, decision.Child[1]) {
			return nil
		}
		indices[id] = int32(len(g.vertices))
		g.byKey[v.key], g.vertices = indices[id], append(g.vertices, v)
	}
	var root vertex
	if !readArc(&root, 0, d.Root) {
		return nil
	}
	g.vertices[0] = root
	return g
}
