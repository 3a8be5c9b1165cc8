package simplify

import (
	"slices"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/pdd"
	"pkc/internal/grow"
)

// This file notes how to get back the variables that leave, as in the reconstruction
// stack of a SAT solver's preprocessor (Järvisalo, Heule and Biere, 2012). A diagram
// has no values for hidden variables, so a definition may read shown ones only.

// departure is the definition of a variable that has left.
type departure struct {
	variable cnf.Var
	pdd.Definition
}

// inFormula returns a literal under the formula's own number.
func (p *problem) inFormula(l sat.Lit) cnf.Lit { return renamed(p.variables[l.Var()].origin, l) }

// read is inFormula for a definition's body, whose variables will need values too.
func (p *problem) read(l sat.Lit) cnf.Lit {
	p.variables[l.Var()].isRead = true
	return p.inFormula(l)
}

func (p *problem) define(l sat.Lit, isParity bool, body []cnf.Lit) {
	definition := pdd.Definition{Literal: p.inFormula(l), IsParity: isParity, Body: body}
	p.departures = grow.Append(p.departures, departure{l.Var(), definition})
}

func (p *problem) defineAsCopy(l, of sat.Lit) {
	if p.variables[l.Var()].isRead {
		p.define(l, false, []cnf.Lit{p.read(of), 0})
	}
}

// defineByRow solves a parity constraint for its first variable.
func (p *problem) defineByRow(row xor) {
	if !p.variables[row.variables[0]].isRead {
		return
	}
	body := make([]cnf.Lit, len(row.variables)-1)
	for i, v := range row.variables[1:] {
		body[i] = p.read(sat.Positive(v))
	}
	p.define(literal(row.variables[0], !row.odd), true, body)
}

// defineByClauses takes clauses of v that never leave it a choice, and reports
// whether it found a definition. A literal of v is then false just when the rest
// of each of its clauses holds, so the clauses of one sign will do: the shorter ones.
func (p *problem) defineByClauses(v cnf.Var, clauses []int32) bool {
	var sizes [2]int
	var readsHidden [2]bool
	sides := [2]sat.Lit{sat.Positive(v), sat.Positive(v).Not()}
	for _, c := range clauses {
		side := 0
		if !slices.Contains(p.clauses[c], sides[0]) {
			side = 1
		}
		sizes[side] += len(p.clauses[c])
		readsHidden[side] = readsHidden[side] || slices.ContainsFunc(p.clauses[c], func(l sat.Lit) bool { return !p.isShown(l) })
	}
	side := 0
	if readsHidden[0] || !readsHidden[1] && sizes[1] < sizes[0] {
		side = 1
	}
	if readsHidden[side] {
		return false
	}
	body := make([]cnf.Lit, 0, sizes[side])
	for _, c := range clauses {
		if !slices.Contains(p.clauses[c], sides[side]) {
			continue
		}
		for _, l := range p.clauses[c] {
			if l != sides[side] {
				body = append(body, p.read(l))
			}
		}
		body = append(body, 0)
	}
	p.define(sides[side].Not(), false, body)
	return true
}

// canUndo notes a definition of v if one is needed, and reports whether v may leave.
// The gate may be nil if v is dependent.
func (e *eliminator) canUndo(v cnf.Var, gate []int32) bool {
	if !e.variables[v].isRead || gate != nil && e.defineByClauses(v, gate) || e.variables[v].dependent && e.defineByClauses(v, e.own) {
		return true
	}
	gate = e.findGate(v, true)
	return gate != nil && e.defineByClauses(v, gate)
}

// listDefinitions puts the last to leave first, and omits what r's other lists say.
func (p *problem) listDefinitions(r *pdd.Reduction) {
	if len(r.Defined) == 0 {
		return
	}
	for _, v := range p.variables {
		if v.isRead && v.promoted && v.fate == fixed {
			r.Definitions = append(r.Definitions, pdd.Definition{Literal: p.inFormula(v.image)})
		}
	}
	for _, d := range slices.Backward(p.departures) {
		if _, isDefined := slices.BinarySearch(r.Defined, d.Literal.Var()); isDefined || p.variables[d.variable].promoted {
			r.Definitions = grow.Append(r.Definitions, d.Definition)
		}
	}
}
