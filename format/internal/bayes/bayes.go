// Package bayes puts a Bayesian network together, from whatever file.
package bayes

import (
	"cmp"
	"slices"

	"pkc/format/cnf"
	"pkc/format/internal/reading"
	"pkc/format/network"
	"pkc/internal/grow"
)

// Assembly takes the variables first, and then a table for each.
type Assembly struct {
	*reading.File
	network network.Network
	numbers map[string]int32
	// lines and hasTable are by variable, and tableLines by table.
	lines, tableLines []int
	hasTable          []bool
	entries           int
}

// New returns one with no variable.
func New(file *reading.File) *Assembly {
	return &Assembly{File: file, network: network.Network{IsBayesian: true}, numbers: map[string]int32{}}
}

// Declare adds a variable.
func (a *Assembly) Declare(name string, states []string, line int) error {
	_, isTaken := a.numbers[name]
	switch {
	case name == "":
		return a.Malformed(line, "the variable has no name")
	case isTaken:
		return a.Malformed(line, "variable %s is declared twice", reading.Quote(name))
	case len(states) == 0:
		return a.Malformed(line, "variable %s has no state", reading.Quote(name))
	case len(states) > network.MaxStates:
		return a.Refuse(cnf.ErrLimit, line, "variable %s passes the limit of %d states", reading.Quote(name), network.MaxStates)
	case hasRepeats(states):
		return a.Malformed(line, "variable %s has a state twice", reading.Quote(name))
	case len(a.lines) == network.MaxVariables:
		return a.Refuse(cnf.ErrLimit, line, "the network passes the limit of %d variables", network.MaxVariables)
	}
	v := network.Variable{Name: a.Name(name, line), States: len(states), Labels: make([]string, 0, len(states))}
	for _, state := range states {
		v.Labels = append(v.Labels, a.Name(state, line))
	}
	a.numbers[name] = int32(len(a.lines))
	a.network.Variables = grow.Append(a.network.Variables, v)
	a.lines, a.hasTable = append(a.lines, line), append(a.hasTable, false)
	return nil
}

func hasRepeats[T cmp.Ordered](items []T) bool {
	sorted := append(make([]T, 0, 8), items...)
	slices.Sort(sorted)
	return len(slices.Compact(sorted)) < len(items)
}

// Table is one whose entries are still to be filled in. The child's state changes fastest, and then the last parent's.
type Table struct {
	Values  []float64
	Child   network.Variable
	Parents []network.Variable
}

// Define gives a variable a table of zeros.
func (a *Assembly) Define(child string, parents []string, line int) (t Table, err error) {
	const entryBytes = 48
	family := append(slices.Clip(parents), child)
	scope, size := make([]int32, 0, len(family)), 1
	t.Parents = make([]network.Variable, 0, len(family))
	for _, name := range family {
		v, isKnown := a.numbers[name]
		if !isKnown {
			return t, a.Malformed(line, "no variable is called %s", reading.Quote(name))
		}
		scope, t.Parents = append(scope, v), append(t.Parents, a.network.Variables[v])
		size = min(size*a.network.Variables[v].States, network.MaxEntries+1)
	}
	a.entries += size
	switch own := scope[len(parents)]; {
	case hasRepeats(scope):
		return t, a.Malformed(line, "the table of %s has a variable twice", reading.Quote(child))
	case a.hasTable[own]:
		return t, a.Malformed(line, "variable %s has a second table", reading.Quote(child))
	case a.entries > network.MaxEntries:
		return t, a.Refuse(cnf.ErrLimit, line, "the tables pass the limit of %d entries in all", network.MaxEntries)
	default:
		a.hasTable[own] = true
	}
	if err := a.CheckMemory(line, entryBytes*int64(a.entries)); err != nil {
		return t, err
	}
	t = Table{Values: make([]float64, size), Child: t.Parents[len(parents)], Parents: t.Parents[:len(parents)]}
	a.network.Tables = grow.Append(a.network.Tables, network.Table{Scope: scope, Values: t.Values})
	a.tableLines = append(a.tableLines, line)
	return t, nil
}

// Fill reads a table's entries, or as many other numbers as it needs.
func (a *Assembly) Fill(t Table, values []float64, words []string, line int) (err error) {
	if len(words) != len(values) {
		return a.Malformed(line, "the table of %s has %d entries, but needs %d", reading.Quote(t.Child.Name), len(words), len(values))
	}
	for i, word := range words {
		values[i], err = a.Entry(word, line)
		if err != nil {
			return err
		}
	}
	return nil
}

// Finish returns the network.
func (a *Assembly) Finish() (*network.Network, error) {
	if len(a.lines) == 0 {
		return nil, a.Malformed(0, "the network has no variables")
	}
	if given := a.Options.Type; given != "" && given != cnf.WMC {
		return nil, a.Malformed(0, "a network's type is wmc, not %s", given)
	}
	if v := slices.Index(a.hasTable, false); v >= 0 {
		return nil, a.Malformed(a.lines[v], "variable %s has no table", reading.Quote(a.network.Name(v)))
	}
	if table, cause := a.network.Cycle(); cause != "" {
		return nil, a.Malformed(a.tableLines[table], "%s", cause)
	}
	if table, cause := a.network.UnevenRows(); cause != "" {
		a.Warn(a.tableLines[table], "%s", cause)
	}
	return new(a.network), nil
}
