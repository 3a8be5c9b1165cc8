package recovery

import (
	"cmp"
	"encoding/binary"
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/query/factor"
)

// groupVariables takes disjoint groups, those with exactly one true member first and
// then the largest, and each other variable on its own. It returns their members and numbers of states.
func groupVariables(p *problem.Problem) (members [][]sat.Lit, states []int) {
	isCovering := map[string]bool{}
	for _, group := range p.Groups {
		isCovering[key(group)] = false
	}
	for _, clause := range p.Clauses {
		name := key(clause)
		if _, isGroup := isCovering[name]; isGroup {
			isCovering[name] = true
		}
	}
	var groups [2][][]sat.Lit // by the states that they have beside their members
	for _, group := range p.Groups {
		if isCovering[key(group)] {
			groups[0] = append(groups[0], group)
		} else if len(group) > 2 { // any binary clause is a group of two
			groups[1] = append(groups[1], group)
		}
	}
	isTaken := make([]bool, p.Variables+1)
	for extra, list := range groups {
		slices.SortStableFunc(list, func(a, b []sat.Lit) int { return len(b) - len(a) })
		for _, group := range list {
			if len(group)+extra <= factor.MostDrawnStates && !slices.ContainsFunc(group, func(l sat.Lit) bool { return isTaken[l.Var()] }) {
				members, states = append(members, group), append(states, len(group)+extra)
				for _, l := range group {
					isTaken[l.Var()] = true
				}
			}
		}
	}
	for _, v := range p.AllVariables() {
		if !isTaken[v] {
			members, states = append(members, []sat.Lit{sat.Positive(v)}), append(states, 2)
		}
	}
	return members, states
}

// key names a set.
func key[T ~int32 | ~uint32](set []T) string {
	if !slices.IsSorted(set) {
		set = slices.Sorted(slices.Values(set))
	}
	bytes := make([]byte, 0, 64)
	for _, item := range set {
		bytes = binary.LittleEndian.AppendUint32(bytes, uint32(item))
	}
	return string(bytes)
}

type stateSet [factor.MostDrawnStates / 64]uint64

func only(state int) (s stateSet) {
	s[state/64] = 1 << (state % 64)
	return s
}

func allOf(states int) (s stateSet) {
	for i := range s {
		s[i] = 1<<max(states-64*i, 0) - 1
	}
	return s
}

func (s *stateSet) has(state int) bool { return s[state/64]>>(state%64)&1 == 1 }

func (s stateSet) without(other stateSet) stateSet {
	for i := range s {
		s[i] &^= other[i]
	}
	return s
}

func (s stateSet) within(other stateSet) stateSet { return s.without(s.without(other)) }

// clause is false where each of its variables has one of some states. They come in order.
type clause []condition

type condition struct {
	variable int32
	states   stateSet
}

func (c clause) scope() []int32 {
	scope := make([]int32, len(c))
	for i, part := range c {
		scope[i] = part.variable
	}
	return scope
}

// translate returns the clauses that can be false.
func translate(p *problem.Problem, members [][]sat.Lit, states []int) (clauses []clause) {
	falsifying := make([]condition, 2*p.Variables+2) // by literal
	for v, group := range members {
		for state, l := range group {
			falsifying[l], falsifying[l.Not()] = condition{int32(v), allOf(states[v]).without(only(state))}, condition{int32(v), only(state)}
		}
	}
	places := make([]int, len(members)) // in the clause at hand, from 1
	var c clause
	for _, literals := range p.Clauses {
		c = c[:0]
		for _, l := range literals {
			if part := falsifying[l]; places[part.variable] > 0 {
				earlier := &c[places[part.variable]-1]
				earlier.states = earlier.states.within(part.states)
			} else {
				c = append(c, part)
				places[part.variable] = len(c)
			}
		}
		for _, part := range c {
			places[part.variable] = 0
		}
		if !slices.ContainsFunc(c, func(part condition) bool { return part.states == stateSet{} }) {
			slices.SortFunc(c, func(a, b condition) int { return cmp.Compare(a.variable, b.variable) })
			clauses = append(clauses, slices.Clone(c))
		}
	}
	return clauses
}
