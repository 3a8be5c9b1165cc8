package viz

import (
	"cmp"
	"math"
	"slices"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// beliefs says where the count lies in a diagram whose unknown parts have estimates.
// A vertex that has one counts as a leaf, whatever lies below it.
type beliefs struct {
	diagram *diagram.Diagram
	weights cnf.WeightTable
	// These are by vertex. A share is that of the root's models which pass through it.
	values    []number.Approx
	shares    []float64
	isPartial []bool
	// isWhole says that every model passes through, which a rounded share cannot tell.
	isWhole []bool
}

// newBeliefs returns nil if the root reaches no estimate.
func newBeliefs(f *pdd.File) *beliefs {
	d := f.Diagram
	if f.Reduction == nil {
		return nil
	}
	b := evaluate(f)
	if !b.isPartial[d.Root] {
		return nil
	}
	b.shares, b.isWhole = make([]float64, d.Root+1), make([]bool, d.Root+1)
	b.shares[d.Root], b.isWhole[d.Root] = 1, true
	for id := d.Root; id >= 0; id-- {
		for arc, child := range b.children(id) {
			b.shares[child] += b.arcShare(id, arc)
			b.isWhole[child] = b.isWhole[child] || b.isWholeArc(id, arc)
		}
	}
	return b
}

// evaluate finds the values of the vertices, but not their shares.
func evaluate(f *pdd.File) *beliefs {
	d := f.Diagram
	b := &beliefs{diagram: d, weights: f.Reduction.Core.WeightTable(), values: make([]number.Approx, d.Root+1), isPartial: make([]bool, d.Root+1)}
	for id := range d.Root + 1 {
		b.values[id] = b.value(id)
		_, isEstimated := d.Estimate(id)
		b.isPartial[id] = isEstimated || slices.ContainsFunc(d.Children(id), func(child diagram.ID) bool { return b.isPartial[child] })
	}
	return b
}

func (b *beliefs) isWholeArc(id diagram.ID, arc int) bool {
	return b.isWhole[id] && (b.diagram.Kind(id) != diagram.KindDecision || b.arcValue(id, 1-arc).IsZero())
}

func (b *beliefs) children(id diagram.ID) []diagram.ID {
	if _, isEstimated := b.diagram.Estimate(id); isEstimated {
		return nil
	}
	return b.diagram.Children(id)
}

func (b *beliefs) value(id diagram.ID) (value number.Approx) {
	switch estimate, isEstimated := b.diagram.Estimate(id); {
	case isEstimated:
		return estimate.Value
	case b.diagram.Kind(id) == diagram.KindKnown:
		return b.diagram.Value(id).Approx()
	case b.diagram.Kind(id) == diagram.KindDecision:
		return b.arcValue(id, 0).Add(b.arcValue(id, 1))
	case b.diagram.Kind(id) == diagram.KindConjunction:
		conjunction := b.diagram.Conjunction(id)
		value = b.weights.Product(conjunction.Literals, conjunction.Free).Approx()
		for _, child := range conjunction.Children {
			value = value.Mul(b.values[child])
		}
	}
	return value
}

func (b *beliefs) arcValue(id diagram.ID, arc int) number.Approx {
	decision := b.diagram.Decision(id)
	return b.weights.Of(cnf.Lit(decision.Var) * cnf.Lit(2*arc-1)).Approx().Mul(b.values[decision.Child[arc]])
}

// arcShare returns the share of the root's models that pass from a vertex to one of its children.
func (b *beliefs) arcShare(id diagram.ID, arc int) float64 {
	if b.diagram.Kind(id) != diagram.KindDecision {
		return b.shares[id]
	}
	value := b.arcValue(id, arc)
	if value.IsZero() || b.shares[id] == 0 {
		return 0
	}
	return max(b.shares[id]*value.Div(b.values[id]).Float64(), math.SmallestNonzeroFloat64)
}

// selectVertices grows a picture from the root. It takes the ways to unknown parts
// before any finished ones, the heavier first, and among factors the less certain.
func (b *beliefs) selectVertices(maxDepth, maxVertices int) selection {
	// A row of leaves sets a picture's width.
	maxParts := max(4, maxVertices/2)
	s, depth := selection{reachable: countReachable(b.diagram, b.children)}, map[diagram.ID]int{b.diagram.Root: 0}
	precedes := func(x, y diagram.ID) int {
		ours, _ := b.diagram.Estimate(x)
		theirs, _ := b.diagram.Estimate(y)
		switch {
		case b.isPartial[x] && !b.isPartial[y]:
			return -1
		case b.isPartial[y] && !b.isPartial[x]:
			return 1
		}
		return cmp.Or(cmp.Compare(b.shares[y], b.shares[x]), cmp.Compare(theirs.RelativeError, ours.RelativeError))
	}
	for frontier := []diagram.ID{b.diagram.Root}; len(frontier) > 0 && len(s.vertices) < maxVertices; {
		slices.SortStableFunc(frontier, precedes)
		id := frontier[0]
		s.vertices, frontier = append(s.vertices, id), frontier[1:]
		children := slices.SortedStableFunc(slices.Values(b.children(id)), precedes)
		for _, child := range children[:min(len(children), maxParts)] {
			if _, isTaken := depth[child]; !isTaken && !isConstant(b.diagram, child) && (maxDepth == 0 || depth[id] < maxDepth) {
				depth[child], frontier = depth[id]+1, append(frontier, child)
			}
		}
	}
	return s
}
