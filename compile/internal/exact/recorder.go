package exact

import (
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
)

// Recorder writes one thread's vertices during one round, on pages whose numbers no other thread uses.
type Recorder struct {
	pages        []page
	next, stride int
	// Of the granted bytes, room are left.
	granted, room int64
	children      []diagram.ID
}

func (r *Recorder) isFull() bool { return r.room < 0 || r.next > lastPage }

// add returns the ID of the vertex that the caller goes on to write.
func (r *Recorder) add(bytes int) (diagram.ID, *wire.Writer) {
	if len(r.pages) == 0 || len(r.pages[len(r.pages)-1].starts) == pageVertices {
		r.pages, r.next = append(r.pages, page{number: r.next}), r.next+r.stride
	}
	p := &r.pages[len(r.pages)-1]
	p.starts, r.room = append(p.starts, uint32(len(p.Bytes))), r.room-int64(bytes)
	return diagram.ID(p.number*pageVertices + len(p.starts) - 1), &p.Writer
}

func (r *Recorder) conjoin(literals []cnf.Lit, free []cnf.Var, children []diagram.ID) diagram.ID {
	r.children = slices.DeleteFunc(append(r.children[:0], children...), func(id diagram.ID) bool { return id == tautology })
	if len(literals)+len(free) == 0 {
		switch len(r.children) {
		case 0:
			return tautology
		case 1:
			return r.children[0]
		}
	}
	id, w := r.add(conjunctionBytes + 4*(len(literals)+len(free)+len(r.children)))
	w.Bool(false)
	wire.WriteList(w, literals)
	wire.WriteList(w, free)
	wire.WriteList(w, r.children)
	return id
}

// decide adds a decision on l, labelled with its true marginal.
func (r *Recorder) decide(l sat.Lit, ifTrue, ifFalse diagram.ID, trueCount, falseCount number.Count) diagram.ID {
	if l.IsNegative() {
		ifTrue, ifFalse, trueCount, falseCount = ifFalse, ifTrue, falseCount, trueCount
	}
	id, w := r.add(decisionBytes)
	w.Bool(true)
	w.Int(int64(l.Var()))
	w.Int(int64(ifFalse))
	w.Int(int64(ifTrue))
	w.Float(Probability([2]number.Approx{falseCount.Approx(), trueCount.Approx()}, [2]bool{ifFalse == contradiction, ifTrue == contradiction}))
	return id
}

// Probability returns the high arc's share of two values. Only a refuted arc gets 0, however light the other is.
func Probability(values [2]number.Approx, isRefuted [2]bool) float64 {
	const least = 0x1p-52
	switch total := values[0].Add(values[1]); {
	case isRefuted[1]:
		return 0
	case isRefuted[0]:
		return 1
	case total.IsZero():
		return 0.5
	default:
		return max(least, min(values[1].Div(total).Float64(), 1-least))
	}
}
