package exact

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
)

// Every trace has these two vertices, which it does not write down.
const (
	contradiction diagram.ID = iota
	tautology
)

const (
	pageVertices = 1 << 10
	// lastPage leaves room for the pages that a lone clause takes before it looks again.
	lastPage = math.MaxInt32 / pageVertices / 2
	// What a vertex takes in a diagram, but for a conjunction's lists.
	decisionBytes, conjunctionBytes = 64, 20
)

// Trace is the Decision-DNNF of what the counters have finished, in its saved
// form: hundreds of megabytes would take seconds to convert at each checkpoint.
// Each round starts new pages, so a vertex's children have lower IDs than it has.
type Trace struct {
	pages []page // by number
	bytes int64  // that it would take as a diagram
}

// page holds the vertices whose IDs start at number times pageVertices.
type page struct {
	number int
	wire.Writer
	starts []uint32
}

// Bytes returns about how much memory the trace would take as a diagram.
func (t *Trace) Bytes() int64 { return t.bytes }

// Recorders returns one for each of a round's threads, with an equal share of the room that a limit leaves.
func (t *Trace) Recorders(threads int, limit int64) []*Recorder {
	first := 1
	if len(t.pages) > 0 {
		first = t.pages[len(t.pages)-1].number + 1
	}
	recorders := make([]*Recorder, threads)
	for i := range recorders {
		recorders[i] = &Recorder{next: first + i, stride: threads, room: (limit-t.bytes)/int64(threads) - 1}
		recorders[i].granted = recorders[i].room
	}
	return recorders
}

// Collect takes over what the recorders wrote, and reports whether all had room.
func (t *Trace) Collect(recorders []*Recorder) (hasRoom bool) {
	old := len(t.pages)
	for _, r := range recorders {
		t.pages, t.bytes = append(t.pages, r.pages...), t.bytes+r.granted-r.room
	}
	slices.SortFunc(t.pages[old:], func(a, b page) int { return a.number - b.number })
	return !slices.ContainsFunc(recorders, (*Recorder).isFull)
}

// locate returns the index of a vertex's page and its place there.
func (t *Trace) locate(id diagram.ID) (index, place int, found bool) {
	index, found = slices.BinarySearchFunc(t.pages, int(id)/pageVertices, func(p page, number int) int { return cmp.Compare(p.number, number) })
	place = int(id) % pageVertices
	return index, place, found && place < len(t.pages[index].starts)
}

// Has reports whether a vertex exists.
func (t *Trace) Has(id diagram.ID) bool {
	_, _, found := t.locate(id)
	return found || id == contradiction || id == tautology
}

// vertex is a decision, or else a conjunction.
type vertex struct {
	decision    diagram.Decision
	conjunction diagram.Conjunction
}

// read decodes a vertex into v's own slices, and returns its children.
func (v *vertex) read(r *wire.Reader, id diagram.ID, variables int) (children []diagram.ID) {
	if v.decision = (diagram.Decision{}); r.Bool() {
		child := func() diagram.ID { return diagram.ID(r.Index(0, int(id)-1)) }
		v.decision = diagram.Decision{Var: cnf.Var(r.Index(1, variables)), Child: [2]diagram.ID{child(), child()}, Probability: r.Float()}
		return v.decision.Child[:]
	}
	c := &v.conjunction
	c.Literals = wire.AppendList(c.Literals[:0], r, -variables, variables)
	c.Free = wire.AppendList(c.Free[:0], r, 1, variables)
	c.Children = wire.AppendList(c.Children[:0], r, 0, int(id)-1)
	r.Require(!slices.Contains(c.Literals, 0))
	return c.Children
}

// CopyTo adds every vertex to a diagram, and returns the function that gives their IDs there.
func (t *Trace) CopyTo(d *diagram.Diagram) (copyOf func(diagram.ID) diagram.ID) {
	constants := [...]diagram.ID{contradiction: d.AddKnown(number.Count{}), tautology: d.AddConjunction(diagram.Conjunction{})}
	firsts := map[int]diagram.ID{}
	copyOf = func(id diagram.ID) diagram.ID {
		if id <= tautology {
			return constants[id]
		}
		return firsts[int(id)/pageVertices] + id%pageVertices
	}
	var v vertex
	var size diagram.Size
	t.each(&v, func(*page, []diagram.ID) {
		if c := v.conjunction; v.decision.Var != 0 {
			size.Decisions++
		} else {
			size.Conjunctions++
			size.Literals, size.Free, size.Children = size.Literals+len(c.Literals), size.Free+len(c.Free), size.Children+len(c.Children)
		}
	})
	d.Grow(size)
	var last *page
	t.each(&v, func(p *page, children []diagram.ID) {
		if p != last {
			last, firsts[p.number] = p, diagram.ID(d.Len())
		}
		for i, child := range children {
			children[i] = copyOf(child)
		}
		if v.decision.Var != 0 {
			d.AddDecision(v.decision)
		} else {
			d.AddConjunction(v.conjunction)
		}
	})
	return copyOf
}

// each reads the vertices into v, in order.
func (t *Trace) each(v *vertex, visit func(p *page, children []diagram.ID)) {
	for i := range t.pages {
		for r := (&wire.Reader{Bytes: t.pages[i].Bytes}); len(r.Bytes) > 0; {
			visit(&t.pages[i], v.read(r, math.MaxInt32, math.MaxInt32))
		}
	}
}

// Draw sets values, by variable, to a model of a traced result whose count is
// above 0, with a chance in proportion to its weight. It returns the ticks that took.
func (t *Trace) Draw(p *problem.Problem, result *Result, flip func(p float64) bool, values []bool) (ticks int64) {
	var v vertex
	for pending := slices.Clone(result.Vertices); len(pending) > 0; ticks += 30 {
		id := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		index, place, found := t.locate(id)
		if !found {
			continue
		}
		children := v.read(&wire.Reader{Bytes: t.pages[index].Bytes[t.pages[index].starts[place]:]}, id, p.Variables)
		if v.decision.Var == 0 {
			DrawConjunction(p, v.conjunction.Literals, v.conjunction.Free, flip, values)
			pending = append(pending, children...)
		} else if values[v.decision.Var] = flip(v.decision.Probability); values[v.decision.Var] {
			pending = append(pending, children[1])
		} else {
			pending = append(pending, children[0])
		}
	}
	return ticks
}

// DrawConjunction sets values, by variable, for some literals, and draws free variables by their weights.
func DrawConjunction(p *problem.Problem, literals []cnf.Lit, free []cnf.Var, flip func(p float64) bool, values []bool) {
	for _, l := range literals {
		values[l.Var()] = l > 0
	}
	for _, v := range free {
		values[v] = flip(p.Prior[v])
	}
}

// Save leaves room for the bytes that follow, so that the pages are copied only once.
func (t *Trace) Save(w *wire.Writer, following int) {
	for _, p := range t.pages {
		following += len(p.Bytes) + 16
	}
	w.Bytes = slices.Grow(w.Bytes, following)
	w.Int(t.bytes)
	w.Len(len(t.pages))
	for _, p := range t.pages {
		w.Len(p.number)
		w.Block(p.Bytes)
	}
}

// Restore checks the pages and goes on using their bytes. An interrupt counts as damage.
func (t *Trace) Restore(r *wire.Reader, variables int, interrupt *atomic.Bool) {
	var v vertex
	t.bytes = r.Int(0, math.MaxInt64/2)
	for n, number := r.Len(), 0; n > 0 && r.Require(!interrupt.Load()); n-- {
		number = r.Index(number+1, 2*lastPage)
		t.pages = append(t.pages, page{number: number, Writer: wire.Writer{Bytes: r.Block()}})
		p := &t.pages[len(t.pages)-1]
		for in := (&wire.Reader{Bytes: p.Bytes}); len(in.Bytes) > 0 && r.Require(len(p.starts) < pageVertices); {
			start := uint32(len(p.Bytes) - len(in.Bytes))
			for _, child := range v.read(in, diagram.ID(number*pageVertices+len(p.starts)), variables) {
				in.Require(int(child)/pageVertices == number || t.Has(child))
			}
			r.Require(in.Err == nil)
			p.starts = append(p.starts, start)
		}
	}
}
