package problem

import (
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// Origin numbers the parts of a restricted problem as the whole one does. In the
// whole problem itself its lists are nil.
type Origin struct {
	variables    []cnf.Var // by variable
	groups, long []int32
}

// Variable returns the whole problem's name for a variable.
func (o Origin) Variable(v cnf.Var) cnf.Var {
	if o.variables == nil {
		return v
	}
	return o.variables[v]
}

// Group returns a number that a group has in every restriction. Groups and long clauses share none.
func (o Origin) Group(index int) int32 {
	if o.variables == nil {
		return int32(2 * index)
	}
	return o.groups[index]
}

// Long is Group for a long clause. The clause keeps its number when it shrinks into a group.
func (o Origin) Long(index int) int32 {
	if o.variables == nil {
		return int32(2*index + 1)
	}
	return o.long[index]
}

// Project returns a list by variable of the whole problem as one by variable of p. Nil stays nil.
func Project[T any](p *Problem, whole []T) []T {
	if len(whole) == 0 {
		return nil
	}
	part := make([]T, p.Variables+1)
	for v := range part[1:] {
		part[v+1] = whole[p.Origin.Variable(cnf.Var(v+1))]
	}
	return part
}

// Restrict returns what a path of true literals leaves of the problem on some
// variables, numbered from 1 in their order. No clause that the path leaves open
// may join them to an unassigned variable outside. The result may have unit clauses.
func (p *Problem) Restrict(path []sat.Lit, variables []cnf.Var) *Problem {
	if len(path) == 0 && len(variables) == p.Variables {
		return p
	}
	part := &Problem{Variables: len(variables), Origin: Origin{variables: append([]cnf.Var{0}, variables...)}}
	described := &cnf.Formula{Type: cnf.PWMC, Variables: len(variables), Weights: map[cnf.Var]cnf.Weight{}}
	renamed, isTrue := make([]sat.Lit, 2*p.Variables+2), make([]bool, 2*p.Variables+2)
	for i, v := range variables {
		name := cnf.Var(i + 1)
		renamed[sat.Positive(v)], renamed[sat.Positive(v).Not()] = sat.Positive(name), sat.Positive(name).Not()
		if p.Shown[v] {
			described.Shown = append(described.Shown, name)
		}
		if weight, found := p.ratios[v]; found {
			described.Weights[name] = weight
		}
	}
	part.describeVariables(described)
	part.isDefined = Project(part, p.isDefined)
	for _, l := range path {
		if isTrue[l] = renamed[l] == 0; !isTrue[l] {
			part.Clauses = append(part.Clauses, []sat.Lit{renamed[l]})
		}
	}

	var arena []sat.Lit
	// remainder returns the literals on the kept variables, and none if the path makes another true.
	remainder := func(literals []sat.Lit) []sat.Lit {
		if cap(arena)-len(arena) < len(literals) {
			arena = make([]sat.Lit, 0, max(len(literals), 1<<12))
		}
		start := len(arena)
		for _, l := range literals {
			if isTrue[l] {
				arena = arena[:start]
				return nil
			} else if renamed[l] != 0 {
				arena = append(arena, renamed[l])
			}
		}
		return arena[start:len(arena):len(arena)]
	}
	addGroup := func(group []sat.Lit, origin int32) {
		part.Groups, part.Origin.groups = append(part.Groups, group), append(part.Origin.groups, origin)
	}
	// A group with a true member is left to the unit clauses that its binary ones become.
	for i, group := range p.Groups {
		if left := remainder(group); len(left) > 1 {
			addGroup(left, p.Origin.Group(i))
		}
	}
	long := -1
	for _, clause := range p.Clauses {
		if len(clause) > 2 {
			long++
		}
		left := remainder(clause)
		switch {
		case len(left) == 0:
			continue
		case len(left) > 2:
			part.Long, part.Origin.long = append(part.Long, left), append(part.Origin.long, p.Origin.Long(long))
		case len(left) == 2 && len(clause) > 2:
			addGroup([]sat.Lit{left[0].Not(), left[1].Not()}, p.Origin.Long(long))
		}
		part.Clauses = append(part.Clauses, left)
	}
	return part
}
