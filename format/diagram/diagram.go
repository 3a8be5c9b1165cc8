// Package diagram holds full and partial Decision-DNNF, as defined in Yong
// Lai's "Approximate Model Counting by Partial Knowledge Compilation".
//
// Each vertex counts over its own variables, so no power of two corrects for
// missing ones: both arcs of a decision cover the same variables, and a
// conjunction lists those that have become free. Under projection only shown
// variables appear.
package diagram

import (
	"pkc/format/cnf"
	"pkc/format/number"
)

// ID names a vertex. A vertex's children have smaller IDs than it has.
type ID int32

// Kind tells the four kinds of vertex apart.
type Kind uint8

// The kinds of vertex.
const (
	KindDecision    Kind = iota
	KindConjunction      // the empty one is the paper's ⊤
	KindKnown            // a part whose count is known; a count of 0 is the paper's ⊥
	KindUnknown          // a part not compiled yet, the paper's ?
)

// Decision is a vertex that branches on a variable. Index 0 of each pair is
// the low (dashed) arc, on which the variable is false; index 1 is the high one.
type Decision struct {
	Var   cnf.Var
	Child [2]ID
	// Probability is that of taking the high arc. It is 0 or 1 only when the
	// other arc's count is 0.
	Probability float64
	// Frequency counts the samples of the current round that took each arc.
	Frequency [2]uint64
	// Key is the compiler's hash of the component below, or zero.
	Key [2]uint64
}

// Conjunction is a vertex whose parts share no variable.
type Conjunction struct {
	Literals []cnf.Lit // implied literals
	Free     []cnf.Var // variables that may take either value
	Children []ID
}

// Diagram is a rooted DAG in flat arrays, built from the leaves up. Vertices
// that the root does not reach are allowed and mean nothing.
type Diagram struct {
	Root ID

	vertices     []vertex
	decisions    []Decision
	conjunctions []extent
	literals     []cnf.Lit
	free         []cnf.Var
	children     []ID
	values       []number.Count
	estimates    map[ID]Estimate
}

type vertex struct {
	kind  Kind
	index int32 // into the array for its kind
}

// extent says where a conjunction's parts end; they start where the previous one's end.
type extent struct{ literals, free, children uint32 }

// Len returns the number of vertices.
func (d *Diagram) Len() int { return len(d.vertices) }

// Kind returns the kind of a vertex.
func (d *Diagram) Kind(id ID) Kind { return d.vertices[id].kind }

// Decision returns a decision vertex. The pointer is valid until the next addition.
func (d *Diagram) Decision(id ID) *Decision { return &d.decisions[d.vertices[id].index] }

// Conjunction returns a conjunction vertex. Its slices belong to d.
func (d *Diagram) Conjunction(id ID) Conjunction {
	index := d.vertices[id].index
	var from extent
	if index > 0 {
		from = d.conjunctions[index-1]
	}
	to := d.conjunctions[index]
	return Conjunction{
		Literals: d.literals[from.literals:to.literals:to.literals],
		Free:     d.free[from.free:to.free:to.free],
		Children: d.children[from.children:to.children:to.children],
	}
}

// Value returns the count of a known leaf. For an unknown leaf it returns the
// count of all assignments to the leaf's variables, which bounds it from above.
func (d *Diagram) Value(id ID) number.Count { return d.values[d.vertices[id].index] }

// Children returns the children of any vertex. The slice belongs to d.
func (d *Diagram) Children(id ID) []ID {
	switch d.Kind(id) {
	case KindDecision:
		return d.Decision(id).Child[:]
	case KindConjunction:
		return d.Conjunction(id).Children
	}
	return nil
}

// AddDecision adds a decision vertex over existing children.
func (d *Diagram) AddDecision(decision Decision) ID {
	d.decisions = append(d.decisions, decision)
	return d.add(KindDecision, len(d.decisions))
}

// AddConjunction adds a copy of a conjunction over existing children.
func (d *Diagram) AddConjunction(conjunction Conjunction) ID {
	d.literals = append(d.literals, conjunction.Literals...)
	d.free = append(d.free, conjunction.Free...)
	d.children = append(d.children, conjunction.Children...)
	d.conjunctions = append(d.conjunctions, extent{uint32(len(d.literals)), uint32(len(d.free)), uint32(len(d.children))})
	return d.add(KindConjunction, len(d.conjunctions))
}

// AddKnown adds a known leaf.
func (d *Diagram) AddKnown(count number.Count) ID {
	d.values = append(d.values, count)
	return d.add(KindKnown, len(d.values))
}

// AddUnknown adds an unknown leaf; see [Diagram.Value] for its argument.
func (d *Diagram) AddUnknown(assignments number.Count) ID {
	d.values = append(d.values, assignments)
	return d.add(KindUnknown, len(d.values))
}

func (d *Diagram) add(kind Kind, length int) ID {
	d.vertices = append(d.vertices, vertex{kind, int32(length - 1)})
	return ID(len(d.vertices) - 1)
}
