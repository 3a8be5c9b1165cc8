package simplify

import (
	"slices"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/internal/grow"
)

// writtenGate is some variables, and those of them that could be its output.
type writtenGate struct{ variables, outputs []cnf.Var }

// peelOutputs marks the variables that are outputs of gates, taking a circuit
// apart from its far end. The clauses of a parity gate do not say which variable
// is its output, but once all later gates are gone, that is the one in no other gate.
// It needs the gates as they were written, which even unit propagation blurs.
func (p *problem) peelOutputs() {
	for _, v := range p.peel() {
		p.variables[v].isOutput = true
	}
}

// peel returns the outputs, the last gate's first.
func (p *problem) peel() (outputs []cnf.Var) {
	xors := p.findXors()
	gates := make([]writtenGate, 0, len(xors))
	isParity := make([]bool, len(p.clauses))
	for _, x := range xors {
		for _, c := range x.clauses {
			isParity[c] = true
		}
		gates = append(gates, writtenGate{variables: x.variables, outputs: x.variables})
	}
	if p.overLimit() {
		return nil
	}
	gates = append(gates, p.conjunctions(isParity)...)

	// By variable: how many gates are left, and the XOR of their indices, so that the last can be read off.
	uses, last := make([]int32, len(p.variables)), make([]int, len(p.variables))
	for i, g := range gates {
		for _, v := range g.variables {
			uses[v], last[v] = uses[v]+1, last[v]^i
		}
	}
	for queue := p.constrained(); len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if i := last[v]; uses[v] == 1 && slices.Contains(gates[i].outputs, v) {
			outputs = append(outputs, v)
			for _, member := range gates[i].variables {
				uses[member], last[member] = uses[member]-1, last[member]^i
				queue = append(queue, member)
			}
		}
		p.ticks += 10
	}
	return outputs
}

// conjunctions returns a gate for each long clause that makes one of its literals the conjunction of the others' negations.
// Where one input implies another, that is true of several literals. Where it is true of all of many, they are a group and no gate.
func (p *problem) conjunctions(isParity []bool) (gates []writtenGate) {
	occurrences, finder := p.occurrences(2), newGateFinder(p)
	places := make([]int32, len(p.clauses)) // in gates, from 1
	var clauses []int32
	for v := cnf.Var(1); v <= p.last() && !p.overLimit(); v++ {
		l := sat.Positive(v)
		clauses = append(append(clauses[:0], occurrences[l]...), occurrences[l.Not()]...)
		p.ticks += int64(20 + 10*len(clauses))
		for _, output := range []sat.Lit{l, l.Not()} {
			finder.markImplied(output, clauses, 1)
			for _, c := range occurrences[output] {
				if isParity[c] || !finder.isConjunction(output, c) {
					continue
				}
				if places[c] == 0 {
					gates = grow.Append(gates, writtenGate{variables: variablesOf(p.clauses[c])})
					places[c] = int32(len(gates))
				}
				gate := &gates[places[c]-1]
				gate.outputs = append(gate.outputs, v)
			}
			finder.markImplied(output, clauses, 0)
		}
	}
	for i, gate := range gates {
		if len(gate.outputs) == len(gate.variables) && len(gate.variables) > accidentalGroup {
			gates[i].outputs = nil
		}
	}
	return gates
}

func variablesOf(clause []sat.Lit) []cnf.Var {
	variables := make([]cnf.Var, len(clause))
	for i, l := range clause {
		variables[i] = l.Var()
	}
	return variables
}
