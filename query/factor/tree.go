package factor

import (
	"cmp"
	"slices"
)

// Tree says how to multiply a graph's tables, two at a time. Each variable is
// summed out as soon as no other table has it. The field also calls this a
// contraction tree, or a dtree.
type Tree struct {
	graph *Pruned
	// nodes has the graph's tables first, and the root last.
	nodes []node
}

type node struct {
	children [2]int32
	// scope is that of the node's table, in order of number.
	scope []int32
	// entries is the size of that table, and products that of the children's scopes together.
	entries, products float64
}

const (
	// hopelessEntries is a size from which no search would lead to a useful tree.
	hopelessEntries = 1 << 100
	// productsPerTick is the speed of the inner loop. Storing an entry costs about as much as a product.
	productsPerTick = 5
)

func (n *node) work() float64 { return n.products + n.entries }

// Ticks returns about the work of one pass, if memory were no object.
func (t *Tree) Ticks() float64 { return t.work()/productsPerTick + stepTicks*float64(len(t.nodes)/2) }

func (t *Tree) work() (work float64) {
	for i := len(t.graph.Tables); i < len(t.nodes); i++ {
		work += t.nodes[i].work()
	}
	return work
}

func (t *Tree) isLeaf(n int32) bool { return int(n) < len(t.graph.Tables) }

func (t *Tree) root() int32 { return int32(len(t.nodes) - 1) }

// builder grows a tree from its leaves.
type builder struct {
	Tree
	// holders is, by variable, the number of nodes without a parent that have it.
	holders []int32
}

func newBuilder(g *Pruned) *builder {
	b := &builder{Tree{g, make([]node, 0, 2*len(g.Tables))}, make([]int32, len(g.States))}
	for _, t := range g.Tables {
		b.nodes = append(b.nodes, node{scope: slices.Sorted(slices.Values(t.Scope)), entries: float64(len(t.Values))})
		for _, v := range t.Scope {
			b.holders[v]++
		}
	}
	return b
}

func (b *builder) join(left, right int32) int32 {
	first, second := b.nodes[left].scope, b.nodes[right].scope
	scope := union(make([]int32, 0, len(first)+len(second)), first, second)
	products := b.graph.size(scope)
	for _, v := range first {
		if _, isShared := slices.BinarySearch(second, v); isShared {
			b.holders[v]--
		}
	}
	scope = slices.DeleteFunc(scope, func(v int32) bool { return b.holders[v] == 1 })
	b.nodes = append(b.nodes, node{[2]int32{left, right}, scope, b.graph.size(scope), products})
	return b.root()
}

// union appends the members of two lists that are in order.
func union(to, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		first := min(a[0], b[0])
		if to = append(to, first); a[0] == first {
			a = a[1:]
		}
		if b[0] == first {
			b = b[1:]
		}
	}
	return append(append(to, a...), b...)
}

// ranks returns each variable's place in an order. Those that it leaves out come last.
func (g *Graph) ranks(order []int32) []int32 {
	ranks := slices.Repeat([]int32{-1}, len(g.States))
	next := int32(0)
	place := func(v int32) {
		if ranks[v] < 0 {
			ranks[v], next = next, next+1
		}
	}
	for _, v := range order {
		place(v)
	}
	for v := range ranks {
		place(int32(v))
	}
	return ranks
}

// NewTree returns the tree that eliminates the variables in an order, or nil if that is hopelessly wide.
func NewTree(g *Pruned, order []int32) *Tree {
	b, ranks := newBuilder(g), g.ranks(order)
	buckets := make([][]int32, len(ranks)+1) // the last is for constants
	place := func(n int32, from int) {
		first := len(ranks)
		for _, v := range b.nodes[n].scope {
			if int(ranks[v]) >= from {
				first = min(first, int(ranks[v]))
			}
		}
		buckets[first] = append(buckets[first], n)
	}
	for i := range g.Tables {
		place(int32(i), 0)
	}
	for rank := range buckets {
		bucket := buckets[rank]
		if len(bucket) == 0 {
			continue
		}
		slices.SortStableFunc(bucket, func(x, y int32) int { return cmp.Compare(b.nodes[x].entries, b.nodes[y].entries) })
		product := bucket[0]
		for _, n := range bucket[1:] {
			if product = b.join(product, n); b.nodes[product].entries > hopelessEntries {
				return nil
			}
		}
		if rank < len(ranks) {
			place(product, rank+1)
		}
	}
	return &b.Tree
}

// RestoreTree returns the tree with the given [Tree.Pairs], or nil if they are not a tree of the graph.
func RestoreTree(g *Pruned, pairs []int32) *Tree {
	if len(pairs) != 2*len(g.Tables)-2 {
		return nil
	}
	b, hasParent := newBuilder(g), make([]bool, len(pairs))
	for pair := range slices.Chunk(pairs, 2) {
		for _, n := range pair {
			if n < 0 || n > b.root() || hasParent[n] {
				return nil
			}
			hasParent[n] = true
		}
		if b.nodes[b.join(pair[0], pair[1])].entries > hopelessEntries*hopelessEntries {
			return nil
		}
	}
	return &b.Tree
}

// Pairs lists the two factors of each product. The graph's tables have the first
// numbers, and the products the following ones.
//
// The last product is at the largest table, wherever the root was. That costs
// nothing, and the variables that are best to slice on then stay to the end.
func (t *Tree) Pairs() (pairs []int32) {
	root := t.root()
	parents, largest := make([]int32, len(t.nodes)), t.nodes[root].children[0]
	for n := int32(len(t.graph.Tables)); n <= root; n++ {
		for _, child := range t.nodes[n].children {
			if parents[child] = n; t.nodes[child].entries > t.nodes[largest].entries {
				largest = child
			}
		}
	}
	// Without the root, whose children become neighbours, each inner node has three.
	top := t.nodes[root].children
	parents[top[0]], parents[top[1]] = top[1], top[0]
	join := func(a, b int32) int32 {
		pairs = append(pairs, a, b)
		return int32(len(t.graph.Tables) + len(pairs)/2 - 1)
	}
	var visit func(n, from int32) int32
	visit = func(n, from int32) int32 {
		if t.isLeaf(n) {
			return n
		}
		others := t.nodes[n].children
		if at := slices.Index(others[:], from); at >= 0 {
			others[at] = parents[n]
		}
		return join(visit(others[0], n), visit(others[1], n))
	}
	join(visit(largest, parents[largest]), visit(parents[largest], largest))
	return pairs
}

// centred returns the same tree with its root at the largest table, and children before their parents.
func (t *Tree) centred() *Tree { return RestoreTree(t.graph, t.Pairs()) }

// Order returns the variables that have several states, in the order in which the tree sums them out.
func (t *Tree) Order() []int32 { return t.centred().summed() }

// summed is Order for a tree that has children before their parents.
func (t *Tree) summed() (order []int32) {
	var both []int32
	for _, n := range t.nodes[len(t.graph.Tables):] {
		both = union(both[:0], t.nodes[n.children[0]].scope, t.nodes[n.children[1]].scope)
		for _, v := range both {
			if _, stays := slices.BinarySearch(n.scope, v); !stays {
				order = append(order, v)
			}
		}
	}
	return order
}
