package order

import (
	"slices"

	"pkc/query/factor"
)

// Elimination returns an order in which to eliminate a graph's variables, and charges
// the meter. The effort is as for [Decompose]. The largest bag goes last, and each
// subtree in one run. After an interrupt the order may leave variables out.
func Elimination(g *factor.Pruned, effort int64, clock *factor.Meter) (sequence []int32) {
	edges := make([][]int32, len(g.Tables))
	for i, t := range g.Tables {
		for _, v := range t.Scope {
			edges[i] = append(edges[i], v+1)
		}
	}
	work := &meter{isCancelled: clock.Interrupt.Load, limit: effort}
	tree, _ := decompose(len(g.States), edges, work)
	if clock.Ticks += work.ticks; tree == nil {
		return nil
	}
	bags := make([]int32, len(tree.bags))
	for i := range bags {
		bags[i] = int32(i)
	}
	slices.SortStableFunc(bags, func(a, b int32) int { return len(tree.bags[a]) - len(tree.bags[b]) })
	isListed, isVisited := make([]bool, len(g.States)), make([]bool, len(bags))
	for pending := bags; len(pending) > 0; {
		bag := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; isVisited[bag] || tree.bags[bag] == nil {
			continue
		}
		isVisited[bag], pending = true, append(pending, tree.links[bag]...)
		for _, v := range tree.bags[bag] {
			if int(v) < len(isListed) && !isListed[v] {
				isListed[v], sequence = true, append(sequence, v)
			}
		}
	}
	slices.Reverse(sequence)
	return sequence
}
