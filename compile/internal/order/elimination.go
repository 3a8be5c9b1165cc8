package order

import (
	"context"
	"slices"
)

// Elimination returns the variables 1 to variables in an order for variable
// elimination, and the ticks that took. The arguments are as for [Decompose].
// The largest bag goes last, and each subtree in one run.
func Elimination(variables int, edges [][]int32, effort int64) (sequence []int32, ticks int64) {
	work := &meter{ctx: context.Background(), limit: effort}
	tree, _ := decompose(variables, edges, work)
	bags := make([]int32, len(tree.bags))
	for i := range bags {
		bags[i] = int32(i)
	}
	slices.SortStableFunc(bags, func(a, b int32) int { return len(tree.bags[a]) - len(tree.bags[b]) })
	isListed, isVisited := make([]bool, variables), make([]bool, len(bags))
	for pending := bags; len(pending) > 0; {
		bag := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; isVisited[bag] || tree.bags[bag] == nil {
			continue
		}
		isVisited[bag], pending = true, append(pending, tree.links[bag]...)
		for _, v := range tree.bags[bag] {
			if int(v) < variables && !isListed[v] {
				isListed[v], sequence = true, append(sequence, v+1)
			}
		}
	}
	for v, found := range isListed {
		if !found {
			sequence = append(sequence, int32(v+1))
		}
	}
	slices.Reverse(sequence)
	return sequence, work.ticks
}
