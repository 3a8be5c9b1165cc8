// Package network holds Bayesian networks and factor graphs. It reads them from
// the UAI and BIF formats, and encodes them as weighted formulas.
package network

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Network stands for the sum of the product of its tables, over the assignments
// that agree with its evidence. Variables and states count from 0.
type Network struct {
	Variables []Variable
	Tables    []Table
	// IsBayesian says that each table gives the probabilities of the last variable of its scope.
	IsBayesian bool
	Evidence   []Observation
}

// Variable has a name and labels, or neither.
type Variable struct {
	Name   string
	States int
	Labels []string
}

// Table has a value for each assignment to its scope, whose last variable changes
// fastest. A value stands for the shortest decimal that rounds to it.
type Table struct {
	Scope  []int32
	Values []float64
}

// Observation says that a variable is in a state, or with Excluded that it is not.
type Observation struct {
	Variable int  `json:"variable"`
	State    int  `json:"state"`
	Excluded bool `json:"excluded,omitempty"`
}

// The limits on a network. They keep its encoding within those on a formula.
const (
	MaxVariables = 1_000_000
	MaxStates    = 4096
	MaxEntries   = 50_000_000
)

// Name returns a variable's name, or its number if it has none.
func (n *Network) Name(variable int) string {
	if v := n.Variables[variable]; v.Labels != nil {
		return v.Name
	}
	return strconv.Itoa(variable)
}

// Label returns a state's name, or its number if it has none.
func (n *Network) Label(variable, state int) string {
	if labels := n.Variables[variable].Labels; labels != nil {
		return labels[state]
	}
	return strconv.Itoa(state)
}

// Allowed returns, by variable and state, whether the evidence and some more observations allow it.
func (n *Network) Allowed(more []Observation) [][]bool {
	allowed := make([][]bool, len(n.Variables))
	for i, v := range n.Variables {
		allowed[i] = slices.Repeat([]bool{true}, v.States)
	}
	for _, o := range slices.Concat(n.Evidence, more) {
		for state := range allowed[o.Variable] {
			if (state == o.State) == o.Excluded {
				allowed[o.Variable][state] = false
			}
		}
	}
	return allowed
}

// Equal reports whether two networks, which may be nil, are the same.
func (n *Network) Equal(other *Network) bool {
	if n == nil || other == nil {
		return n == other
	}
	return n.IsBayesian == other.IsBayesian && slices.Equal(n.Evidence, other.Evidence) &&
		slices.EqualFunc(n.Variables, other.Variables, func(a, b Variable) bool {
			return a.Name == b.Name && a.States == b.States && slices.Equal(a.Labels, b.Labels)
		}) &&
		slices.EqualFunc(n.Tables, other.Tables, func(a, b Table) bool {
			return slices.Equal(a.Scope, b.Scope) && slices.Equal(a.Values, b.Values)
		})
}

// Validate reports the first way in which n breaks the rules on its fields, or
// a limit. A network from [Read] is always valid.
func (n *Network) Validate() error {
	if len(n.Variables) > MaxVariables {
		return fmt.Errorf("the network passes the limit of %d variables", MaxVariables)
	}
	for i, v := range n.Variables {
		if v.States < 1 || v.States > MaxStates || v.Labels != nil && len(v.Labels) != v.States {
			return fmt.Errorf("variable %d has %d states and %d labels", i, v.States, len(v.Labels))
		}
	}
	entries := 0
	for i, t := range n.Tables {
		if err := n.validateTable(t); err != nil {
			return fmt.Errorf("table %d: %w", i, err)
		}
		if entries += len(t.Values); entries > MaxEntries {
			return fmt.Errorf("the network passes the limit of %d entries", MaxEntries)
		}
	}
	return n.Check(n.Evidence)
}

func (n *Network) validateTable(t Table) error {
	for _, v := range t.Scope {
		if v < 0 || int(v) >= len(n.Variables) {
			return fmt.Errorf("there is no variable %d", v)
		}
	}
	if _, found := repeated(t.Scope); found {
		return errors.New("it has a variable twice")
	}
	if size := n.size(t.Scope); size != len(t.Values) {
		return fmt.Errorf("it has %d entries, and needs %d", len(t.Values), size)
	}
	if slices.ContainsFunc(t.Values, func(x float64) bool { return !(x >= 0 && x <= math.MaxFloat64) }) {
		return errors.New("an entry is negative or not finite")
	}
	return nil
}

// Check reports the first observation of a variable or state that the network lacks.
func (n *Network) Check(observations []Observation) error {
	for _, o := range observations {
		if o.Variable < 0 || o.Variable >= len(n.Variables) {
			return fmt.Errorf("there is no variable %d: the network has %d, numbered from 0", o.Variable, len(n.Variables))
		}
		if states := n.Variables[o.Variable].States; o.State < 0 || o.State >= states {
			return fmt.Errorf("variable %d has no state %d: it has %d, numbered from 0", o.Variable, o.State, states)
		}
	}
	return nil
}

// size returns the entries of a table over a scope, or some number past the limit.
func (n *Network) size(scope []int32) int {
	entries := int64(1)
	for _, v := range scope {
		entries = min(entries*int64(n.Variables[v].States), MaxEntries+1)
	}
	return int(entries)
}

// repeated returns an item that a list has twice.
func repeated[T comparable](items []T) (item T, found bool) {
	seen := map[T]bool{}
	for _, item := range items {
		if seen[item] {
			return item, true
		}
		seen[item] = true
	}
	return item, false
}
