package featuremodel

import (
	"slices"

	"pkc/format/cnf"
)

// dropAbsorbed shortens the parts of a disjunction: beside a ∧ b, the part (¬a ∨ ¬b) ∧ c needs only c.
// Models that come from Kconfig have hundreds of alternatives, each guarded by the failure of all before it.
func dropAbsorbed(parts []clauses) {
	isLong := func(part clauses) bool { return len(part) > 1 }
	if !slices.ContainsFunc(parts, isLong) {
		return
	}
	short := terms{partner: map[cnf.Lit]cnf.Lit{}, lastSeen: map[cnf.Lit]int{}}
	for _, part := range parts {
		short.add(part)
	}
	// What is left of a part may absorb some of an earlier one.
	const sweeps = 2
	for range sweeps {
		for i, part := range parts {
			if isLong(part) {
				parts[i] = slices.DeleteFunc(part, short.absorb)
				short.add(parts[i])
			}
		}
	}
}

// terms are conjunctions of one or two literals, each of which makes a disjunction true.
type terms struct {
	// partner is by a term's last literal. It is that literal again if there is no other.
	partner map[cnf.Lit]cnf.Lit
	// lastSeen is by literal: the last of so many clauses to hold it.
	lastSeen map[cnf.Lit]int
	clauses  int
}

// add takes the terms of a part, if it has any.
func (t *terms) add(part clauses) {
	switch {
	case len(part) == 1:
		for _, l := range part[0] {
			t.partner[l] = l
		}
	case len(part) == 2 && len(part[0]) == 1 && len(part[1]) == 1:
		first, last := part[0][0], part[1][0]
		if t.partner[last] == 0 {
			t.partner[last] = first
		}
	}
}

// absorb reports whether some term holds wherever a clause fails.
func (t *terms) absorb(clause []cnf.Lit) bool {
	t.clauses++
	for _, l := range clause {
		t.lastSeen[l] = t.clauses
	}
	return slices.ContainsFunc(clause, func(l cnf.Lit) bool {
		partner, endsTerm := t.partner[-l]
		return endsTerm && t.lastSeen[-partner] == t.clauses
	})
}
