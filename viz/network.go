package viz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/emicklei/dot"

	"pkc/format/cnf"
	"pkc/format/network"
)

// drawNetwork stands in for a diagram where there is none. It draws the first so many variables, and returns a caption.
func (d *drawing) drawNetwork(most int) (caption []string) {
	n := d.file.Network
	nodes, allowed := make([]dot.Node, min(most, len(n.Variables))), n.Allowed(nil)
	for v := range nodes {
		var labels []string
		for state, isAllowed := range allowed[v] {
			if isAllowed {
				labels = append(labels, shortName(n.Label(v, state)))
			}
		}
		fill := "white"
		if len(labels) < len(allowed[v]) {
			fill = knownFill
		}
		nodes[v] = d.node("ellipse", fill, append([]string{shortName(n.Name(v))}, shortList("", len(labels), func(i int) string { return labels[i] })...)...)
	}
	for _, t := range n.Tables {
		if len(t.Scope) < 2 {
			continue
		}
		scope, last := slices.DeleteFunc(slices.Clone(t.Scope), func(v int32) bool { return int(v) >= len(nodes) }), t.Scope[len(t.Scope)-1]
		switch {
		case len(scope) < 2:
		case n.IsBayesian && int(last) < len(nodes):
			for _, parent := range scope[:len(scope)-1] {
				d.graph.Edge(nodes[parent], nodes[last])
			}
		case !n.IsBayesian && len(t.Scope) == 2:
			d.graph.Edge(nodes[scope[0]], nodes[scope[1]]).Attr("dir", "none")
		case !n.IsBayesian:
			table := d.node("point", "black")
			for _, v := range scope {
				d.graph.Edge(table, nodes[v]).Attr("dir", "none")
			}
		}
	}
	caption = []string{"The network: its variables, with the states that the evidence allows."}
	if len(nodes) < len(n.Variables) {
		caption = append(caption, fmt.Sprintf("The first %d of %d variables are drawn.", len(nodes), len(n.Variables)))
	}
	if d.file.Exact || d.file.HasItsDigits() {
		caption = append(caption, fmt.Sprintf("Elimination found its count, %s, without a diagram.", countText(d.file.Lower)))
	}
	return caption
}

// stateName says what a literal of a network's encoding means.
func stateName(n *network.Network, l cnf.Lit) string {
	var parts []string
	for _, o := range n.Meaning(l) {
		relation := "="
		if o.Excluded {
			relation = "≠"
		}
		parts = append(parts, shortName(n.Name(o.Variable))+relation+shortName(n.Label(o.Variable, o.State)))
	}
	return cmp.Or(strings.Join(parts, " ∧ "), "⊤")
}
