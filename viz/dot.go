// Package viz draws a partial compilation: its diagram for Graphviz, and the
// history of its estimate as an image.
package viz

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/emicklei/dot"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

// DotOptions say how much of a large diagram to draw.
type DotOptions struct {
	// Depth is the most arcs between the root and a drawn vertex; 0 sets no limit.
	Depth int
	// MaxVertices is the most vertices to draw: those nearest the root or, where the
	// diagram has estimates, those that hold most of the count. 0 means 40, and 16 with estimates.
	MaxVertices int
}

// Estimates make labels wider, so fewer fit on a screen.
const defaultMaxVertices, defaultMaxEstimated = 40, 16

// Dot writes the file's diagram in Graphviz's DOT language, over the variables
// and names of the original formula. As in the paper, a low arc is dashed, a
// high arc is solid, and each has its probability and frequency. An ellipsis
// stands wherever the picture is cut, and a caption says what is left out.
//
// Where the diagram has estimates, each unknown part shows its own, and an arc
// shows the share of the whole count that passes through it. A network that has
// no diagram is drawn itself.
func Dot(w io.Writer, f *pdd.File, o DotOptions) error {
	if o.Depth < 0 || o.MaxVertices < 0 {
		return fmt.Errorf("cannot draw %d vertices to depth %d: the limits must not be negative", o.MaxVertices, o.Depth)
	}
	if f.Formula != nil && f.Formula.IsSigned() {
		return fmt.Errorf("cannot draw the diagram: %w", query.ErrSigned)
	}
	d := drawing{file: f, graph: dot.NewGraph(dot.Directed), nodes: map[diagram.ID]dot.Node{}}
	d.graph.Attrs("fontname", typeface, "fontsize", 11, "fontcolor", "gray30", "labeljust", "l",
		"bgcolor", "white", "pad", 0.2, "ranksep", 0.35, "nodesep", 0.3)
	var caption []string
	switch {
	case f.Diagram != nil && f.Diagram.Len() > 0:
		var shown selection
		if d.beliefs = newBeliefs(f); d.beliefs != nil {
			shown = d.beliefs.selectVertices(o.Depth, cmp.Or(o.MaxVertices, defaultMaxEstimated))
		} else {
			shown = selectVertices(f.Diagram, o.Depth, cmp.Or(o.MaxVertices, defaultMaxVertices))
		}
		d.draw(shown.vertices)
		caption = d.describeDiagram(shown)
	case f.Network != nil:
		caption = d.drawNetwork(cmp.Or(o.MaxVertices, defaultMaxVertices))
	case f.Exact:
		d.known(f.Lower)
		caption = []string{"The count was found without a diagram."}
	default:
		d.unknown()
		caption = []string{"Nothing has been compiled yet."}
	}
	d.graph.Attr("label", leftAligned(caption))
	_, err := io.WriteString(w, d.graph.String())
	return err
}

const typeface = "Helvetica,Arial,sans-serif"

type drawing struct {
	file  *pdd.File
	graph *dot.Graph
	nodes map[diagram.ID]dot.Node
	added int
	// beliefs is nil unless the diagram has estimates.
	beliefs *beliefs
	// counts is nil until a probability needs the values of a full diagram.
	counts *beliefs
}

func (d *drawing) draw(vertices []diagram.ID) {
	source := d.file.Diagram
	for _, id := range vertices {
		d.nodes[id] = d.vertex(id)
	}
	for _, id := range vertices {
		switch _, isEstimated := source.Estimate(id); {
		case isEstimated:
		case source.Kind(id) == diagram.KindDecision:
			d.decisionArcs(id)
		case source.Kind(id) == diagram.KindConjunction:
			d.conjunctionArcs(id)
		}
	}
}

func (d *drawing) vertex(id diagram.ID) dot.Node {
	source := d.file.Diagram
	if estimate, found := source.Estimate(id); found && d.beliefs != nil {
		return d.estimated(estimate, d.beliefs.shares[id])
	}
	switch source.Kind(id) {
	case diagram.KindDecision:
		return d.node("ellipse", "white", d.name(cnf.Lit(source.Decision(id).Var))).Attr("ordering", "out")
	case diagram.KindKnown:
		return d.known(source.Value(id))
	case diagram.KindUnknown:
		return d.unknown()
	}
	if isConstant(source, id) {
		return d.node("box", knownFill, "⊤")
	}
	conjunction := source.Conjunction(id)
	literals := slices.SortedFunc(slices.Values(conjunction.Literals), func(a, b cnf.Lit) int { return cmp.Compare(a.Var(), b.Var()) })
	free := slices.Sorted(slices.Values(conjunction.Free))
	if n := d.file.Network; n != nil {
		// The other variables of the encoding only follow the states.
		indicators := cnf.Var(n.IndicatorCount())
		literals = slices.DeleteFunc(literals, func(l cnf.Lit) bool { return d.original(l.Var()) > indicators })
	}
	lines := []string{"∧"}
	lines = append(lines, shortList("", len(literals), func(i int) string { return d.name(literals[i]) })...)
	lines = append(lines, shortList("free: ", len(free), func(i int) string { return d.name(cnf.Lit(free[i])) })...)
	return d.node("box", "#eef3fa", lines...).Attr("style", "filled,rounded")
}

const knownFill = "#e6f4e6"

func (d *drawing) known(count number.Count) dot.Node {
	if count.IsZero() {
		return d.node("box", "gray92", "⊥")
	}
	return d.node("box", knownFill, countText(count))
}

func (d *drawing) unknown() dot.Node { return d.node("box", "#fff1cc", "?") }

// estimated draws an unknown part, the darker the more of the count it takes part in.
func (d *drawing) estimated(estimate diagram.Estimate, share float64) dot.Node {
	fills := [...]string{"#fff8e5", "#ffe9ad", "#ffd166", "#ffb52e"}
	lines := []string{"? " + estimate.Value.Decimal(3, number.Nearest), "± " + percent(estimate.RelativeError)}
	if estimate.Value.IsZero() {
		lines = []string{"?", "no model sampled"}
	} else if share < 0.9999 {
		lines = append(lines, shareText(share, false)+" of the count")
	}
	return d.node("box", fills[min(int(share*float64(len(fills))), len(fills)-1)], lines...)
}

func (d *drawing) ellipsis(text string) dot.Node {
	return d.node("box", "white", text).Attr("style", "dotted").Attr("fontcolor", "gray30")
}

func (d *drawing) node(shape, fill string, lines ...string) dot.Node {
	d.added++
	// The library writes nodes in the order of their names.
	node := d.graph.Node(fmt.Sprintf("%09d", d.added))
	node.Attrs("label", centred(lines), "shape", shape,
		"style", "filled", "fillcolor", fill, "fontname", typeface, "fontsize", 12, "width", 0.35, "height", 0.35)
	return node
}

// name returns that of a literal of the core.
func (d *drawing) name(l cnf.Lit) string {
	if n := d.file.Network; n != nil {
		return stateName(n, d.originalLiteral(l))
	}
	return literalName(d.file.Formula, d.originalLiteral(l))
}

func (d *drawing) original(v cnf.Var) cnf.Var {
	if d.file.Reduction == nil {
		return v
	}
	return d.file.Reduction.Origin[v-1]
}

func (d *drawing) originalLiteral(l cnf.Lit) cnf.Lit {
	if l < 0 {
		return -cnf.Lit(d.original(l.Var()))
	}
	return cnf.Lit(d.original(l.Var()))
}

// target returns the node that an arc to id ends at, and whether there is one.
// Each arc gets its own ⊤ or ⊥, as sharing them would tangle the picture.
func (d *drawing) target(id diagram.ID) (dot.Node, bool) {
	if isConstant(d.file.Diagram, id) {
		return d.vertex(id), true
	}
	node, drawn := d.nodes[id]
	return node, drawn
}

func (d *drawing) decisionArcs(id diagram.ID) {
	decision := d.file.Diagram.Decision(id)
	for arc, style := range [2]string{"dashed", "solid"} {
		to, drawn := d.target(decision.Child[arc])
		if !drawn {
			to = d.ellipsis("…")
		}
		var label string
		edge := d.arc(id, to)
		if d.beliefs == nil {
			label = fmt.Sprintf(" ⟨%s, %d⟩ ", d.probabilityText(id, arc), decision.Frequency[arc])
		} else {
			share := d.beliefs.arcShare(id, arc)
			label = " " + shareText(share, d.beliefs.isWholeArc(id, arc)) + " "
			edge.Attr("penwidth", fmt.Sprintf("%.1f", 1+3*share))
		}
		edge.Attrs("style", style, "label", label, "fontname", typeface, "fontsize", 10)
	}
}

func (d *drawing) conjunctionArcs(id diagram.ID) {
	hidden := 0
	for _, child := range d.file.Diagram.Children(id) {
		if to, drawn := d.target(child); drawn {
			d.arc(id, to)
		} else {
			hidden++
		}
	}
	if hidden == 1 {
		d.arc(id, d.ellipsis("…"))
	} else if hidden > 1 {
		d.arc(id, d.ellipsis(fmt.Sprintf("… %d parts", hidden)))
	}
}

func (d *drawing) arc(from diagram.ID, to dot.Node) dot.Edge {
	return d.graph.Edge(d.nodes[from], to).Attr("arrowsize", 0.6)
}
