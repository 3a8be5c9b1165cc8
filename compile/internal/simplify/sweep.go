package simplify

import (
	"pkc/compile/internal/sat"
	"pkc/compile/internal/scramble"
	"pkc/format/cnf"
)

// sweep asks the solver for the backbone, and then for equivalent literals. Each
// model that comes back rules out other candidates (Janota, Lynce and
// Marques-Silva, 2015).
func (p *problem) sweep() {
	if p.model == nil || !p.loadSolver() {
		return
	}
	s := sweeper{problem: p, scope: p.constrained(), history: make([]uint64, len(p.variables))}
	if p.ask(s.scope) == sat.Satisfiable {
		p.reward()
		if s.findBackbone() {
			p.reward()
			for s.findEquivalences() {
			}
		}
	}
	p.harvestUnits()
}

type sweeper struct {
	*problem
	scope []cnf.Var
	// history hashes, by variable, the models in which it differed from p.model.
	history    []uint64
	recorded   uint64 // models so far
	recordedAt int64
}

// usual returns the literal of v that holds in p.model.
func (s *sweeper) usual(v cnf.Var) sat.Lit { return literal(v, s.model[v]) }

// record adds the solver's model to the histories.
func (s *sweeper) record() {
	s.recorded++
	key := scramble.Word(s.recorded)
	for _, v := range s.scope {
		if !s.solver.Model(s.usual(v)) {
			s.history[v] += key
		}
	}
	s.ticks += int64(len(s.scope))
	s.recordedAt = s.spent()
}

// isImplied reports whether the solver proves the clause. A counterexample is
// recorded unless that would cost far more than finding it did.
func (s *sweeper) isImplied(clause ...sat.Lit) bool {
	assumptions := make([]sat.Lit, len(clause))
	for i, l := range clause {
		assumptions[i] = l.Not()
	}
	result := s.ask(s.scope, assumptions...)
	if result == sat.Satisfiable && 4*(s.spent()-s.recordedAt) >= int64(len(s.scope)) {
		s.record()
	} else if result == sat.Satisfiable {
		s.history[clause[0].Var()] += scramble.Word(uint64(s.spent()))
	}
	return result == sat.Unsatisfiable
}

// findBackbone reports whether it tried every variable.
func (s *sweeper) findBackbone() bool {
	for _, v := range s.scope {
		l := s.usual(v)
		if s.history[v] != 0 || s.solver.Value(l) != sat.Unassigned {
			continue
		}
		if !s.mayTry() {
			return false
		}
		if s.isImplied(l) {
			s.learn(l)
		}
	}
	return true
}

// findEquivalences compares each variable with the first that has its history,
// and reports whether another round is due.
func (s *sweeper) findEquivalences() (again bool) {
	first := map[uint64]cnf.Var{}
	var pairs [][2]cnf.Var
	for _, v := range s.scope {
		if s.history[v] == 0 || s.solver.Value(s.usual(v)) != sat.Unassigned {
			continue
		}
		if other, found := first[s.history[v]]; found {
			pairs = append(pairs, [2]cnf.Var{other, v})
		} else {
			first[s.history[v]] = v
		}
	}
	s.ticks += int64(15 * len(s.scope))
	for _, pair := range pairs {
		if s.history[pair[0]] != s.history[pair[1]] {
			continue
		}
		if !s.mayTry() {
			return false
		}
		a, b := s.usual(pair[0]), s.usual(pair[1])
		if s.isImplied(b, a.Not()) && s.isImplied(b.Not(), a) {
			s.learn(a.Not(), b)
			s.learn(a, b.Not())
		}
		if s.history[pair[0]] == s.history[pair[1]] {
			// Proved, or too hard: either way the pair must not meet again.
			s.history[pair[1]] += scramble.Word(^uint64(pair[1]))
		}
	}
	return len(pairs) > 0
}
