package query

import (
	"iter"
	"slices"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Listing is the models that fit some assumptions, without those of weight 0.
type Listing struct {
	// Complete says that All lacks none. Otherwise it has those proved so far.
	Complete bool
	// All yields each model once, in the slice of the one before: a literal for
	// each shown variable, in order. Its memory does not grow with their number.
	All iter.Seq[[]cnf.Lit]
}

// List returns the models that fit the assumptions. It may return [ErrModelsNotKept].
func (m *Models) List(assumptions []cnf.Lit) (*Listing, error) {
	c, err := m.condition(assumptions)
	if err != nil {
		return nil, err
	}
	weights, values := m.passUp(c)
	if values == nil {
		return &Listing{Complete: true, All: func(func([]cnf.Lit) bool) {}}, nil
	}
	if !m.complete {
		if !m.file.Settings.KeepsDiagram() {
			return nil, ErrDiagramNotKept
		}
		values = m.circuit.approximate(weights, func(diagram.ID) number.Approx { return number.Approx{} })
	}
	all := func(yield func([]cnf.Lit) bool) {
		model := make([]cnf.Lit, len(m.shown))
		for batch, used := range m.batches(c, weights, values) {
			for lane := range used {
				if m.read(batch, lane, model); !yield(model) {
					return
				}
			}
		}
		if !m.complete {
			m.listSampled(c, model, yield)
		}
	}
	return &Listing{Complete: m.complete, All: all}, nil
}

// A lister walks through the ways of a diagram by backtracking. Arcs that count 0
// are never taken, so each step leads to a model.
type lister struct {
	*Models
	weights literalTable
	values  []number.Approx
	batch   pdd.Batch
	// later are the lanes from that of the present model on. A value is set in all
	// of them, so that the next model costs only what changes.
	later   uint64
	tasks   []task
	choices []choice
}

// A task is a vertex to pass or a free variable to set, in a linked list of those still to do.
type task struct {
	vertex diagram.ID
	free   cnf.Var // of the formula, or 0
	next   int32
}

const noTask, noVertex = -1, -1

// A choice is a variable of the formula that is false now, and has yet to be true.
type choice struct {
	variable cnf.Var
	high     diagram.ID
	// pending is the list of tasks when it was made, and tasks their number.
	pending, tasks int32
}

// batches yields the models on the ways that have a value, with the number of lanes in use.
func (m *Models) batches(c *condition, weights literalTable, values []number.Approx) iter.Seq2[pdd.Batch, int] {
	return func(yield func(pdd.Batch, int) bool) {
		if values[m.circuit.Root].IsZero() {
			return
		}
		l := &lister{Models: m, weights: weights, values: values, batch: pdd.NewBatch(m.file.Formula), later: allLanes}
		pending := int32(noTask)
		for _, v := range slices.Backward(m.reduction.Free) {
			pending = l.release(v, m.freeWeights(v, c), pending)
		}
		l.descend(l.push(task{vertex: m.circuit.Root, next: pending}))
		for used := 1; ; used++ {
			isLast := len(l.choices) == 0
			if l.later <<= 1; isLast || used == lanes {
				if m.reduction.Extend(l.batch); !yield(l.batch, used) || isLast {
					return
				}
				for v, word := range l.batch {
					l.batch[v] = uint64(int64(word) >> (lanes - 1))
				}
				l.later, used = allLanes, 0
			}
			l.backtrack()
		}
	}
}

func (l *lister) set(v cnf.Var, value bool) {
	if l.batch[v] &^= l.later; value {
		l.batch[v] |= l.later
	}
}

func (l *lister) push(t task) int32 {
	l.tasks = append(l.tasks, t)
	return int32(len(l.tasks) - 1)
}

// release makes a task of a free variable, unless its weights leave it one value.
func (l *lister) release(v cnf.Var, weights [2]number.Approx, pending int32) int32 {
	if weights[0].IsZero() || weights[1].IsZero() {
		l.set(v, weights[0].IsZero())
		return pending
	}
	return l.push(task{free: v, next: pending})
}

func (l *lister) choose(v cnf.Var, high diagram.ID, pending int32) {
	l.choices = append(l.choices, choice{v, high, pending, int32(len(l.tasks))})
	l.set(v, false)
}

// descend does a list of tasks, and takes false wherever there is a choice.
func (l *lister) descend(pending int32) {
	d, origin := l.circuit, l.reduction.Origin
	for pending != noTask {
		t := l.tasks[pending]
		switch pending = t.next; {
		case t.free != 0:
			l.choose(t.free, noVertex, pending)
		case d.Kind(t.vertex) == diagram.KindDecision:
			decision := d.Decision(t.vertex)
			isDead := func(arc int) bool {
				return l.weights[decision.Var][arc].IsZero() || l.values[decision.Child[arc]].IsZero()
			}
			v, isHigh := origin[decision.Var-1], isDead(0)
			if isHigh || isDead(1) {
				l.set(v, isHigh)
			} else {
				l.choose(v, decision.Child[1], pending)
			}
			pending = l.push(task{vertex: decision.Child[arcOf(isHigh)], next: pending})
		case d.Kind(t.vertex) == diagram.KindConjunction:
			conjunction := d.Conjunction(t.vertex)
			for _, literal := range conjunction.Literals {
				l.set(origin[literal.Var()-1], literal > 0)
			}
			for _, v := range conjunction.Free {
				pending = l.release(origin[v-1], l.weights[v], pending)
			}
			for _, child := range conjunction.Children {
				pending = l.push(task{vertex: child, next: pending})
			}
		}
	}
}

// backtrack goes on to the next model, from the latest choice.
func (l *lister) backtrack() {
	last := l.choices[len(l.choices)-1]
	l.choices, l.tasks = l.choices[:len(l.choices)-1], l.tasks[:last.tasks]
	if l.set(last.variable, true); last.high != noVertex {
		last.pending = l.push(task{vertex: last.high, next: last.pending})
	}
	l.descend(last.pending)
}

// listSampled yields the reservoir's models that the diagram does not spell out.
func (m *Models) listSampled(c *condition, model []cnf.Lit, yield func([]cnf.Lit) bool) {
	kept, _ := m.fittingModels(c)
	batch, seen := pdd.NewBatch(m.file.Formula), map[string]bool{}
	key := make([]byte, len(m.shown)/8+1)
	for some := range slices.Chunk(kept, lanes) {
		clear(batch)
		for lane, found := range some {
			m.load(batch, lane, found)
		}
		for _, l := range c.free {
			batch[l.Var()] = -uint64(arcOf(l > 0))
		}
		listed := m.spelledOut(batch)
		for lane := range some {
			m.read(batch, lane, model)
			clear(key)
			for i, l := range model {
				key[i/8] |= byte(arcOf(l > 0)) << (i % 8)
			}
			if listed>>lane&1 == 1 || seen[string(key)] {
				continue
			}
			if seen[string(key)] = true; !yield(model) {
				return
			}
		}
	}
}

// spelledOut returns the lanes that agree with a way through the diagram that meets
// no leaf. A variable that the formula hides has no value there, and agrees with any.
func (m *Models) spelledOut(batch pdd.Batch) uint64 {
	d := m.circuit
	holds := func(l cnf.Lit) uint64 {
		if v := m.reduction.Origin[l.Var()-1]; m.file.Formula.IsShown(v) {
			return batch.Of(arcLiteral(v, arcOf(l > 0)))
		}
		return allLanes
	}
	agree := make([]uint64, d.Root+1)
	for _, id := range d.order {
		switch d.Kind(id) {
		case diagram.KindDecision:
			decision := d.Decision(id)
			for arc, child := range decision.Child {
				agree[id] |= holds(arcLiteral(decision.Var, arc)) & agree[child]
			}
		case diagram.KindConjunction:
			agree[id] = allLanes
			for _, l := range d.Conjunction(id).Literals {
				agree[id] &= holds(l)
			}
			for _, child := range d.Children(id) {
				agree[id] &= agree[child]
			}
		}
	}
	return agree[d.Root]
}
