package viz

import (
	"cmp"
	"slices"

	"pkc/format/diagram"
)

// selection is the part of a diagram that gets drawn. Its counts leave out ⊤
// and ⊥, which are drawn at every arc that leads to them.
type selection struct {
	vertices  []diagram.ID // the root first
	reachable int
}

// selectVertices takes vertices breadth first. A conjunction gets as few of its
// parts as will fill the picture, the tallest first, so that one with thousands
// does not crowd out all that lies below.
func selectVertices(d *diagram.Diagram, maxDepth, maxVertices int) selection {
	s := selection{reachable: countReachable(d, d.Children)}
	maxVertices = min(maxVertices, s.reachable)
	height := make([]int32, d.Root+1)
	for id := range d.Root + 1 {
		for _, child := range d.Children(id) {
			height[id] = max(height[id], height[child]+1)
		}
	}
	for maxParts := 4; ; maxParts *= 2 {
		s.vertices = breadthFirst(d, height, maxDepth, maxVertices, maxParts)
		if len(s.vertices) >= maxVertices || maxParts >= maxVertices {
			return s
		}
	}
}

func breadthFirst(d *diagram.Diagram, height []int32, maxDepth, maxVertices, maxParts int) []diagram.ID {
	vertices := []diagram.ID{d.Root}
	depth := map[diagram.ID]int{d.Root: 0}
	for i := 0; i < len(vertices); i++ {
		id := vertices[i]
		if maxDepth > 0 && depth[id] == maxDepth {
			break
		}
		children := slices.Clone(d.Children(id))
		slices.SortStableFunc(children, func(a, b diagram.ID) int { return cmp.Compare(height[b], height[a]) })
		room := min(maxVertices, len(vertices)+maxParts)
		for _, child := range children {
			if _, taken := depth[child]; !taken && len(vertices) < room && !isConstant(d, child) {
				depth[child] = depth[id] + 1
				vertices = append(vertices, child)
			}
		}
	}
	return vertices
}

func countReachable(d *diagram.Diagram, children func(diagram.ID) []diagram.ID) int {
	reached := make([]bool, d.Root+1)
	reached[d.Root] = true
	count := 0
	for id := d.Root; id >= 0; id-- {
		if !reached[id] || isConstant(d, id) {
			continue
		}
		count++
		for _, child := range children(id) {
			reached[child] = true
		}
	}
	return count
}

// isConstant reports whether a vertex is ⊤ or ⊥.
func isConstant(d *diagram.Diagram, id diagram.ID) bool {
	switch d.Kind(id) {
	case diagram.KindKnown:
		return d.Value(id).IsZero()
	case diagram.KindConjunction:
		c := d.Conjunction(id)
		return len(c.Literals)+len(c.Free)+len(c.Children) == 0
	}
	return false
}
