package simplify

import (
	"pkc/compile/internal/sat"
	"pkc/compile/internal/scramble"
	"pkc/format/cnf"
)

// probe propagates both values of each variable. It finds failed literals, those
// that both values imply, and equivalences: a literal that follows the variable
// both ways, or two literals that imply the same set, as twin gates do.
func (p *problem) probe() {
	if !p.loadSolver() {
		return
	}
	prober := prober{problem: p, impliedBy: make([]cnf.Var, p.literals()), byClosure: map[uint64]sat.Lit{}, linked: make([]bool, len(p.variables))}
	for _, v := range p.constrained() {
		if p.solver.Refuted() || !p.mayTry() {
			break
		}
		prober.probe(sat.Positive(v))
		prober.probe(sat.Positive(v).Not())
	}
	p.harvestUnits()
}

type prober struct {
	*problem
	impliedBy []cnf.Var          // by literal: the last variable whose positive probe implied it
	byClosure map[uint64]sat.Lit // by the hash of all that a literal implies
	linked    []bool             // by variable: already made equal to another
}

func (p *prober) probe(l sat.Lit) {
	s := p.solver
	if s.Value(l) != sat.Unassigned || p.linked[l.Var()] {
		return
	}
	start := len(s.Trail())
	if !s.Decide(l) {
		s.Backtrack(0)
		p.learn(l.Not())
		return
	}
	var units, equals []sat.Lit
	closure := scramble.Word(uint64(l))
	for _, implied := range s.Trail()[start+1:] {
		closure += scramble.Word(uint64(implied))
		switch {
		case !l.IsNegative():
			p.impliedBy[implied] = l.Var()
		case p.impliedBy[implied] == l.Var():
			units = append(units, implied)
		case p.impliedBy[implied.Not()] == l.Var():
			equals = append(equals, implied)
		}
	}
	p.ticks += int64(20 + 2*(len(s.Trail())-start))
	twin, found := p.byClosure[closure]
	found = found && s.Value(twin) == sat.True
	s.Backtrack(0)
	if !found {
		p.byClosure[closure] = l
	} else if !s.Decide(twin) || s.Value(l) == sat.True {
		equals = append(equals, twin)
	}
	s.Backtrack(0)
	for _, unit := range units {
		p.learn(unit)
	}
	for _, other := range equals {
		p.learn(l.Not(), other)
		p.learn(l, other.Not())
		p.linked[max(l, other).Var()] = true
	}
}
