package sample

import (
	"math"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// clauseWatcher is a guide that keeps track of the open clauses.
type clauseWatcher interface {
	Focus(variables []cnf.Var)
	Tightest() sat.Lit
}

// chooser picks a walk's next variable.
type chooser struct {
	shown     []bool
	values    []sat.Value
	frequency []int32
	meter     *work.Meter

	order   Order
	clauses clauseWatcher
	// candidates are the best few variables, the very best last.
	candidates []cnf.Var
	keys       []int64
}

func (c *chooser) reset(order Order, clauses clauseWatcher) {
	c.order, c.clauses = order, clauses
	c.forget()
}

// forget must follow a backtrack.
func (c *chooser) forget() { c.candidates = c.candidates[:0] }

// focus prepares to branch among the given unassigned variables.
func (c *chooser) focus(variables []cnf.Var) {
	if c.forget(); c.order.Tightest {
		c.clauses.Focus(variables)
	}
}

// choose returns an unassigned, shown literal of the variables in focus, or 0.
// batch is about how many will be wanted before the next focus.
func (c *chooser) choose(variables []cnf.Var, batch int) sat.Lit {
	if c.order.Tightest {
		if l := c.clauses.Tightest(); l != 0 {
			return l
		}
	}
	for len(c.candidates) > 0 && c.isAssigned(c.candidates[len(c.candidates)-1]) {
		c.candidates = c.candidates[:len(c.candidates)-1]
	}
	if len(c.candidates) == 0 {
		const leastBatch = 6
		c.rank(variables, max(batch, leastBatch))
	}
	if len(c.candidates) == 0 {
		return 0
	}
	return sat.Positive(c.candidates[len(c.candidates)-1])
}

func (c *chooser) isAssigned(v cnf.Var) bool { return c.values[sat.Positive(v)] != sat.Unassigned }

func (c *chooser) rank(variables []cnf.Var, keep int) {
	// One integer holds rank and variable, so that ties fall the same way in any order of the list.
	keys := c.keys[:0]
	worst := int64(math.MaxInt64)
	for _, v := range variables {
		if !c.shown[v] || c.isAssigned(v) {
			continue
		}
		rank := -c.frequency[v]
		if c.order.Rank != nil {
			rank = c.order.Rank[v]
		}
		if key := int64(rank)<<32 | int64(v); key < worst {
			if keys = append(keys, key); len(keys) == 2*keep {
				slices.Sort(keys)
				keys, worst = keys[:keep], keys[keep]
			}
		}
	}
	slices.Sort(keys)
	for _, key := range slices.Backward(keys[:min(keep, len(keys))]) {
		c.candidates = append(c.candidates, cnf.Var(key&math.MaxInt32))
	}
	c.keys = keys
	c.meter.Ticks += int64(len(variables) + 20*len(keys))
}
