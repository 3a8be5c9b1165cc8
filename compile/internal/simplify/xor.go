package simplify

import (
	"math/bits"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

const maxXor = sat.LongestEncoding

// xor says that the number of its true variables is odd, or even.
type xor struct {
	variables []cnf.Var
	odd       bool
	clauses   []int32
}

// findXors recovers the parity constraints whose clauses are all present.
func (p *problem) findXors() []xor {
	encodings, ticks := sat.FindEncodings(p.clauses)
	p.ticks += ticks
	xors := make([]xor, len(encodings))
	for i, e := range encodings {
		xors[i] = xor{e.Variables, e.IsOdd, e.Clauses}
	}
	return xors
}

// addXor writes a parity constraint as clauses.
func (p *problem) addXor(variables []cnf.Var, odd bool) {
	for forbidden := range uint(1) << len(variables) {
		if (bits.OnesCount(forbidden)%2 == 1) == odd {
			continue
		}
		clause := make([]sat.Lit, len(variables))
		for i, v := range variables {
			clause[i] = literal(v, forbidden>>i&1 == 0)
		}
		p.add(clause)
	}
}

// systems splits parity constraints into sets that share no linking variable.
func (p *problem) systems(xors []xor, links func(cnf.Var) bool) [][]xor {
	holders := make([][]int32, len(p.variables))
	for i, x := range xors {
		for _, v := range x.variables {
			if links(v) {
				holders[v] = append(holders[v], int32(i))
			}
		}
	}
	p.ticks += int64(80*len(xors) + 3*len(holders))
	taken := make([]bool, len(xors))
	var systems [][]xor
	for i, x := range xors {
		if taken[i] {
			continue
		}
		taken[i] = true
		system := []xor{x}
		for next := 0; next < len(system); next++ {
			for _, v := range system[next].variables {
				for _, j := range holders[v] {
					if !taken[j] {
						taken[j] = true
						system = append(system, xors[j])
					}
				}
				holders[v] = nil
			}
		}
		systems = append(systems, system)
	}
	return systems
}
