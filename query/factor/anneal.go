package factor

import (
	"math"
	"math/rand/v2"
	"slices"
)

// At a temperature T, a rotation that doubles the work is taken with probability 2^(-1/T).
const hot, cold = 0.25, 0.05

// Improve returns a tree that is no dearer, after about so many ticks of search.
// The result depends on the arguments alone, unless the meter is interrupted.
//
// The search is simulated annealing by rotations (Kalachev, Panteleev and Yung,
// 2021). A rotation changes one table and two products, and is judged by the ratio
// of their work, so that light parts of the tree improve as heavy ones do.
func (t *Tree) Improve(ticks int64, meter *Meter) *Tree {
	a := &annealer{Tree: *t.centred(), random: rand.NewPCG(uint64(ticks), 1), marks: make([]uint8, len(t.graph.States))}
	for _, states := range t.graph.States {
		a.states = append(a.states, float64(states))
	}
	movable := a.freeze()
	best, least := t, t.work()
	meter.Ticks += int64(100 * len(t.nodes))
	const stages = 50
	for stage := 0; stage < stages && len(movable) > 1; stage++ {
		temperature := hot * math.Pow(cold/hot, float64(stage)/(stages-1))
		a.floor = least / float64(10*len(movable))
		for i := range a.tolerances {
			a.tolerances[i] = math.Pow((float64(i)+0.5)/float64(len(a.tolerances)), -temperature)
		}
		for a.ticks += 2000; a.ticks < ticks*int64(stage+1)/stages && !meter.Interrupt.Load(); {
			for _, n := range movable {
				a.rotate(&a.nodes[n])
			}
		}
		if work := a.work(); work < least*0.9 || work < least && stage == stages-1 {
			best, least = a.centred(), work
			a.ticks += int64(100 * len(t.nodes))
		}
	}
	meter.Ticks += a.ticks
	return best
}

type annealer struct {
	Tree
	random *rand.PCG
	states []float64
	// isFrozen marks the nodes that move only as a whole.
	isFrozen []bool
	// tolerances are quantiles of the factor by which a rotation may raise the work.
	tolerances [256]float64
	// floor is added to both sides of that ratio, so that work too small to matter blocks no move.
	floor float64
	marks []uint8 // by variable; 0 between rotations
	scope []int32
	ticks int64
}

// freeze sets aside the subtrees in which no table is larger than its factors, and returns the other nodes.
func (a *annealer) freeze() (movable []int32) {
	a.isFrozen = make([]bool, len(a.nodes))
	for i, n := range a.nodes {
		left, right := n.children[0], n.children[1]
		a.isFrozen[i] = a.isLeaf(int32(i)) || a.isFrozen[left] && a.isFrozen[right] && n.entries <= max(a.nodes[left].entries, a.nodes[right].entries)
		if !a.isFrozen[i] {
			movable = append(movable, int32(i))
		}
	}
	return movable
}

// rotate may turn (stays·leaves)·enters into (stays·enters)·leaves.
func (a *annealer) rotate(top *node) {
	bits := a.random.Uint64()
	side, inner := bits&1, bits>>1&1
	if a.ticks += 10; a.isFrozen[top.children[side]] {
		if side = 1 - side; a.isFrozen[top.children[side]] {
			return
		}
	}
	middle := &a.nodes[top.children[side]]
	stays, leaves, enters := &a.nodes[middle.children[inner]], &a.nodes[middle.children[1-inner]], &a.nodes[top.children[1-side]]
	const inLeaves, inTop, isSeen = 1, 2, 4
	marks := a.marks
	for _, v := range leaves.scope {
		marks[v] = inLeaves
	}
	for _, v := range top.scope {
		marks[v] |= inTop
	}
	scope, products, entries, topProducts := a.scope[:0], 1.0, 1.0, leaves.entries
	for _, factor := range [2][]int32{stays.scope, enters.scope} {
		for _, v := range factor {
			mark := marks[v]
			if mark&isSeen != 0 {
				continue
			}
			states := a.states[v]
			if marks[v], products = isSeen, products*states; mark != 0 {
				scope, entries = append(scope, v), entries*states
			}
			if mark == inTop {
				topProducts *= states
			}
		}
	}
	// Each variable of the top is in one of these.
	for _, factor := range [3][]int32{stays.scope, enters.scope, leaves.scope} {
		for _, v := range factor {
			marks[v] = 0
		}
		a.ticks += int64(5 + 3*len(factor)/2)
	}
	a.scope = scope
	if products+entries+topProducts+a.floor > (middle.work()+top.products+a.floor)*a.tolerances[uint8(bits>>8)] || entries > hopelessEntries {
		return
	}
	middle.children[1-inner], top.children[1-side] = top.children[1-side], middle.children[1-inner]
	middle.scope = append(slices.Grow(middle.scope[:0], len(scope)), scope...)
	middle.products, middle.entries, top.products = products, entries, topProducts
}
