package sat

import "pkc/format/cnf"

// heap orders the variables of one search by activity.
type heap struct {
	activity []float64
	entries  []cnf.Var // from index 1
	position []int32   // by variable: its index, 0 outside the search, or popped
	members  []cnf.Var
	inUse    bool
}

const popped = -1

// fill takes over the list.
func (h *heap) fill(variables []cnf.Var) {
	h.inUse, h.members = true, variables
	h.entries = append(append(h.entries[:0], 0), variables...)
	for i, v := range variables {
		h.position[v] = int32(i + 1)
	}
	for i := len(variables) / 2; i > 0; i-- {
		h.sink(int32(i))
	}
}

func (h *heap) clear() {
	for _, v := range h.members {
		h.position[v] = 0
	}
	h.inUse, h.members, h.entries = false, h.members[:0], h.entries[:0]
}

func (h *heap) isEmpty() bool { return len(h.entries) < 2 }

func (h *heap) pop() cnf.Var {
	top, last := h.entries[1], len(h.entries)-1
	h.entries[1] = h.entries[last]
	h.entries = h.entries[:last]
	if last > 1 {
		h.sink(1)
	}
	h.position[top] = popped
	return top
}

func (h *heap) restore(v cnf.Var) {
	if h.position[v] == popped {
		h.position[v] = int32(len(h.entries))
		h.entries = append(h.entries, v)
		h.raise(v)
	}
}

func (h *heap) raise(v cnf.Var) {
	at := h.position[v]
	if at <= 0 {
		return
	}
	for ; at > 1 && h.activity[h.entries[at/2]] < h.activity[v]; at /= 2 {
		h.place(h.entries[at/2], at)
	}
	h.place(v, at)
}

func (h *heap) sink(at int32) {
	v := h.entries[at]
	for child := 2 * at; int(child) < len(h.entries); child = 2 * at {
		if int(child)+1 < len(h.entries) && h.activity[h.entries[child+1]] > h.activity[h.entries[child]] {
			child++
		}
		if h.activity[h.entries[child]] <= h.activity[v] {
			break
		}
		h.place(h.entries[child], at)
		at = child
	}
	h.place(v, at)
}

func (h *heap) place(v cnf.Var, at int32) { h.entries[at], h.position[v] = v, at }
