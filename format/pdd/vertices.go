package pdd

import (
	"fmt"

	"pkc/format/cnf"
	"pkc/format/diagram"
)

// diagram writes the vertices that the root reaches, the root last. A child is
// written as its distance back from the parent, which mostly fits one byte.
func (e *encoder) diagram(d *diagram.Diagram) {
	reached := d.Reachable()
	position := make([]int32, len(reached))
	var size diagram.Size
	var written int32
	var estimated []diagram.ID
	for id := range d.Root + 1 {
		if !reached[id] {
			continue
		}
		position[id] = written
		written++
		if _, found := d.Estimate(id); found {
			estimated = append(estimated, id)
		}
		switch d.Kind(id) {
		case diagram.KindDecision:
			size.Decisions++
		case diagram.KindConjunction:
			conjunction := d.Conjunction(id)
			size.Conjunctions++
			size.Literals += len(conjunction.Literals)
			size.Free += len(conjunction.Free)
			size.Children += len(conjunction.Children)
		default:
			size.Leaves++
		}
	}
	e.object(3)
	encodeList(e.key("estimates"), estimated, func(id diagram.ID) {
		estimate, _ := d.Estimate(id)
		e.array(3)
		e.int(int64(position[id]))
		e.approx(estimate.Value)
		e.float(estimate.RelativeError)
	})
	totals := []int{size.Decisions, size.Conjunctions, size.Leaves, size.Literals, size.Free, size.Children}
	encodeList(e.key("size"), totals, func(total int) { e.int(int64(total)) })
	e.key("vertices").array(int(written))
	for id := range d.Root + 1 {
		if reached[id] {
			e.vertex(d, id, position)
		}
	}
}

// The lengths of a decision's tuple, which ends before fields that are all zero.
const (
	bareDecision    = 5
	visitedDecision = 7
	keyedDecision   = 8
)

func (e *encoder) vertex(d *diagram.Diagram, id diagram.ID, position []int32) {
	distance := func(child diagram.ID) { e.int(int64(position[id] - position[child])) }
	switch kind := d.Kind(id); kind {
	case diagram.KindDecision:
		decision, length := d.Decision(id), bareDecision
		if decision.Key != [2]uint64{} {
			length = keyedDecision
		} else if decision.Frequency != [2]uint64{} {
			length = visitedDecision
		}
		e.array(length)
		e.uint(uint64(kind))
		e.int(int64(decision.Var))
		distance(decision.Child[0])
		distance(decision.Child[1])
		e.float(decision.Probability)
		if length >= visitedDecision {
			e.uint(decision.Frequency[0])
			e.uint(decision.Frequency[1])
		}
		if length == keyedDecision {
			e.words(decision.Key[0], decision.Key[1])
		}
	case diagram.KindConjunction:
		conjunction := d.Conjunction(id)
		e.array(4)
		e.uint(uint64(kind))
		encodeIntegers(e, conjunction.Literals)
		encodeIntegers(e, conjunction.Free)
		encodeList(e, conjunction.Children, distance)
	default:
		e.array(2)
		e.uint(uint64(kind))
		e.count(d.Value(id))
	}
}

func (d *decoder) diagram() *diagram.Diagram {
	if d.null() {
		return nil
	}
	result := &diagram.Diagram{}
	var parts diagram.Conjunction
	d.object(fields{
		"estimates": func() {
			d.eachTuple(3, func() {
				result.SetEstimate(diagram.ID(d.int32()), diagram.Estimate{Value: d.approx(), RelativeError: d.float()})
			})
		},
		"size": func() { result.Grow(d.size()) },
		"vertices": func() {
			d.each(func() {
				id := result.Len()
				if result.Root = d.vertex(result, &parts); d.err != nil {
					d.err = fmt.Errorf("vertex %d: %w", id, d.err)
				}
			})
		},
	}, "vertices")
	return result
}

// size reads the totals that let the diagram be allocated once. They are only
// a hint, and are ignored unless the bytes that remain could hold so much.
func (d *decoder) size() (size diagram.Size) {
	extra := d.tuple(6)
	for _, total := range []*int{&size.Decisions, &size.Conjunctions, &size.Leaves, &size.Literals, &size.Free, &size.Children} {
		*total = max(0, int(d.int32()))
	}
	d.skip(extra)
	least := 6*int64(size.Decisions) + 5*int64(size.Conjunctions) + 3*int64(size.Leaves) +
		int64(size.Literals) + int64(size.Free) + int64(size.Children)
	if least > d.remaining() {
		return diagram.Size{}
	}
	return size
}

// vertex reads a vertex and adds it. parts lends its buffers.
func (d *decoder) vertex(to *diagram.Diagram, parts *diagram.Conjunction) (id diagram.ID) {
	child := func(distance diagram.ID) diagram.ID {
		if distance < 1 || int(distance) > to.Len() {
			d.fail("a child at distance %d is not an earlier vertex", distance)
		}
		return diagram.ID(to.Len()) - distance
	}
	length, used := d.array(1), 2
	switch kind := d.uint(); kind {
	case uint64(diagram.KindDecision):
		decision := diagram.Decision{Var: cnf.Var(d.int32())}
		decision.Child = [2]diagram.ID{child(diagram.ID(d.int32())), child(diagram.ID(d.int32()))}
		decision.Probability, used = d.float(), bareDecision
		if length > bareDecision {
			decision.Frequency, used = [2]uint64{d.uint(), d.uint()}, visitedDecision
		}
		if length >= keyedDecision {
			decision.Key[0], decision.Key[1] = d.words()
			used = keyedDecision
		}
		id = to.AddDecision(decision)
	case uint64(diagram.KindConjunction):
		parts.Literals = appendIntegers(d, parts.Literals[:0])
		parts.Free = appendIntegers(d, parts.Free[:0])
		parts.Children = appendIntegers(d, parts.Children[:0])
		for i, distance := range parts.Children {
			parts.Children[i] = child(distance)
		}
		id, used = to.AddConjunction(*parts), 4
	case uint64(diagram.KindKnown):
		id = to.AddKnown(d.count())
	case uint64(diagram.KindUnknown):
		id = to.AddUnknown(d.count())
	default:
		d.fail("unknown kind %d", kind)
	}
	if length < used {
		d.fail("an array of %d items where %d are needed", length, used)
	}
	d.skip(length - used)
	return id
}
