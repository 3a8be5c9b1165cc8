package simplify

import (
	"cmp"
	"math/bits"
	"slices"

	"pkc/compile/internal/scramble"
	"pkc/format/cnf"
)

// maxMatrixWords bounds the memory of one linear system, at 32 MiB.
const maxMatrixWords = 1 << 22

// deriveFromXors adds the units and equivalences that parity constraints imply together.
func (p *problem) deriveFromXors() {
	for _, system := range p.systems(p.findXors(), func(cnf.Var) bool { return true }) {
		if len(system) == 1 {
			continue
		}
		rows, _ := p.echelonForm(system, func(cnf.Var) int { return 0 })
		// Two pivots are equivalent when the rest of their rows is the same.
		byRest := map[uint64]xor{}
		for _, row := range rows {
			if len(row.variables) <= 2 {
				p.addXor(row.variables, row.odd)
				continue
			}
			var key uint64
			for _, v := range row.variables[1:] {
				key += scramble.Word(uint64(v))
			}
			if other, found := byRest[key]; found && slices.Equal(other.variables[1:], row.variables[1:]) {
				p.addXor([]cnf.Var{other.variables[0], row.variables[0]}, other.odd != row.odd)
			}
			byRest[key] = row
		}
	}
}

// eliminateInXors solves for the variables that occur in parity constraints
// alone. The rows that define them go, if the remaining rows take fewer literals.
// Resolution cannot do this, as the constraints on the way grow too long.
func (p *problem) eliminateInXors() {
	xors := p.findXors()
	if len(xors) == 0 {
		return
	}
	inXor, elsewhere := make([]bool, len(p.clauses)), make([]bool, len(p.variables))
	for _, x := range xors {
		for _, c := range x.clauses {
			inXor[c] = true
		}
	}
	for c, clause := range p.clauses {
		for _, l := range clause {
			elsewhere[l.Var()] = elsewhere[l.Var()] || !inXor[c]
		}
	}
	isLoose := func(v cnf.Var) bool { return !elsewhere[v] && !p.variables[v].pinned }
	// With hidden columns first, the row of a shown pivot holds no loose hidden variable.
	rank := func(v cnf.Var) int {
		switch {
		case !isLoose(v):
			return 3
		case p.variables[v].dependent:
			return 1
		case p.variables[v].shown:
			return 2
		}
		return 0
	}
	for _, system := range p.systems(xors, isLoose) {
		if len(system) == 1 && !slices.ContainsFunc(system[0].variables, isLoose) {
			continue
		}
		if rows, solved := p.echelonForm(system, rank); solved && p.isBetterSystem(system, rows, isLoose) {
			p.replaceSystem(system, rows, isLoose)
		}
	}
}

func (p *problem) isBetterSystem(system, rows []xor, isLoose func(cnf.Var) bool) bool {
	saved := 0
	for _, x := range system {
		saved += len(x.variables) * len(x.clauses)
	}
	for _, row := range rows {
		if len(row.variables) > 0 && isLoose(row.variables[0]) {
			if p.variables[row.variables[0]].shown && slices.ContainsFunc(row.variables, func(v cnf.Var) bool { return !p.variables[v].shown }) {
				return false
			}
		} else if len(row.variables) > maxXor {
			return false
		} else {
			saved -= len(row.variables) << len(row.variables) / 2
		}
	}
	return saved > 0
}

func (p *problem) replaceSystem(system, rows []xor, isLoose func(cnf.Var) bool) {
	for _, x := range system {
		for _, c := range x.clauses {
			p.clauses[c] = nil
		}
	}
	for _, row := range rows {
		if len(row.variables) == 0 || !isLoose(row.variables[0]) {
			p.addXor(row.variables, row.odd)
			continue
		}
		p.defineByRow(row)
		pivot := &p.variables[row.variables[0]]
		if pivot.fate = eliminated; pivot.shown && !pivot.dependent {
			for _, v := range row.variables {
				p.variables[v].dependent = false
			}
		}
	}
}

// echelonForm is Gauss-Jordan elimination, with the columns of low rank first.
// Each row starts with its pivot; an empty one is a contradiction. It fails if
// ticks or memory are short.
func (p *problem) echelonForm(system []xor, rank func(cnf.Var) int) (rows []xor, solved bool) {
	var columns []cnf.Var
	for _, x := range system {
		columns = append(columns, x.variables...)
	}
	compare := func(a, b cnf.Var) int { return cmp.Or(rank(a)-rank(b), int(b-a)) }
	slices.SortFunc(columns, compare)
	p.ticks += int64(80 * len(columns))
	columns = slices.Compact(columns)
	parity := len(columns) // one more column
	width := parity/64 + 1
	if width*len(system) > maxMatrixWords || p.overLimit() {
		return nil, false
	}
	matrix := slices.Collect(slices.Chunk(make([]uint64, width*len(system)), width))
	for i, x := range system {
		for _, v := range x.variables {
			column, _ := slices.BinarySearchFunc(columns, v, compare)
			matrix[i][column/64] |= 1 << (column % 64)
		}
		if x.odd {
			matrix[i][parity/64] |= 1 << (parity % 64)
		}
	}

	pivots := 0
	for column := 0; column <= parity && pivots < len(matrix); column++ {
		word, bit := column/64, uint64(1)<<(column%64)
		at := slices.IndexFunc(matrix[pivots:], func(row []uint64) bool { return row[word]&bit != 0 })
		if p.ticks += int64(len(matrix)); p.overLimit() {
			return nil, false
		}
		if at < 0 {
			continue
		}
		matrix[pivots], matrix[pivots+at] = matrix[pivots+at], matrix[pivots]
		for i, row := range matrix {
			if i != pivots && row[word]&bit != 0 {
				for w := word; w < width; w++ {
					row[w] ^= matrix[pivots][w]
				}
				p.ticks += int64(2 + (width-word)/4)
			}
		}
		pivots++
	}

	rows = make([]xor, pivots)
	for i := range rows {
		for w, set := range matrix[i] {
			for ; set != 0; set &= set - 1 {
				if column := 64*w + bits.TrailingZeros64(set); column == parity {
					rows[i].odd = true
				} else {
					rows[i].variables = append(rows[i].variables, columns[column])
				}
			}
		}
		if p.ticks += int64(width + 4*len(rows[i].variables)); p.overLimit() {
			return nil, false
		}
	}
	return rows, true
}
