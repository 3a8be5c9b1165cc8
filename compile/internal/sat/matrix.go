package sat

import (
	"math/bits"
	"slices"

	"pkc/format/cnf"
)

// matrix is a system of parities in reduced row echelon form.
type matrix struct {
	variables []cnf.Var
	indices   []int32 // by variable: one more than its index in variables
	words     int
	bits      []uint64
	rows      []row
	isBasic   []uint64
	rowOf     []int32 // by the index of a basic variable
	ticks     int64
}

// newMatrix returns an empty matrix for parities over some variables, which may repeat.
func newMatrix(variables []cnf.Var, last cnf.Var) *matrix {
	m := &matrix{indices: make([]int32, last+1)}
	for _, v := range variables {
		if m.indices[v] == 0 {
			m.variables = append(m.variables, v)
			m.indices[v] = int32(len(m.variables))
		}
	}
	m.words = (len(m.variables) + 63) / 64
	m.isBasic, m.rowOf = make([]uint64, m.words), make([]int32, len(m.variables))
	return m
}

func (m *matrix) clone() *matrix {
	c := *m
	c.bits, c.rows, c.isBasic, c.rowOf = slices.Clone(m.bits), slices.Clone(m.rows), slices.Clone(m.isBasic), slices.Clone(m.rowOf)
	c.ticks = int64(100 + len(m.bits)/2)
	return &c
}

func (m *matrix) row(r int) []uint64 { return m.bits[r*m.words : (r+1)*m.words] }

// add returns false if the rows contradict the parity.
func (m *matrix) add(parity Parity) bool {
	m.bits = append(m.bits[:len(m.rows)*m.words], make([]uint64, m.words)...)
	added, constant := m.row(len(m.rows)), uint32(0)
	if parity.IsOdd {
		constant = 1
	}
	for _, v := range parity.Variables {
		i := m.indices[v] - 1
		added[i>>6] ^= 1 << (i & 63)
	}
	m.ticks += int64(len(parity.Variables) + m.words + len(m.rows)/2)
	for i := range added {
		for basics := added[i] & m.isBasic[i]; basics != 0; basics &= basics - 1 {
			r := int(m.rowOf[i<<6+bits.TrailingZeros64(basics)])
			m.addWords(added[i:], m.row(r)[i:])
			constant ^= m.rows[r].constant
		}
	}
	word := slices.IndexFunc(added, func(word uint64) bool { return word != 0 })
	if word < 0 {
		return constant == 0
	}
	shift := bits.TrailingZeros64(added[word])
	for r := range m.rows {
		if target := m.row(r); target[word]>>shift&1 == 1 {
			m.addWords(target[word:], added[word:])
			m.rows[r].constant ^= constant
		}
	}
	m.isBasic[word] |= 1 << shift
	m.rowOf[word<<6+shift] = int32(len(m.rows))
	m.rows = append(m.rows, row{basic: m.variables[word<<6+shift], constant: constant})
	return true
}

func (m *matrix) addWords(target, source []uint64) {
	for i, word := range source[:len(target)] {
		target[i] ^= word
	}
	m.ticks += int64(2 + len(target)/3)
}

// tableau drops the columns of the basic variables.
func (m *matrix) tableau() tableau {
	m.ticks += int64(len(m.indices)/4 + 2*len(m.variables) + len(m.bits))
	t := tableau{rows: m.rows, open: len(m.rows), places: make([]place, len(m.indices))}
	for i, v := range m.variables {
		if m.isBasic[i>>6]>>(i&63)&1 == 1 {
			t.places[v] = rowPlace(int(m.rowOf[i]))
		} else {
			t.places[v] = columnPlace(len(t.columns))
			t.columns = append(t.columns, v)
		}
	}
	t.words = (len(t.columns) + 63) / 64
	t.bits = make([]uint64, len(t.rows)*t.words)
	t.unassigned, t.isTrue = slices.Repeat([]uint64{1<<64 - 1}, t.words), make([]uint64, t.words)
	for r := range t.rows {
		target := t.row(r)
		for i, word := range m.row(r) {
			for word &^= m.isBasic[i]; word != 0; word &= word - 1 {
				c := t.places[m.variables[i<<6+bits.TrailingZeros64(word)]].column()
				target[c>>6] |= 1 << (c & 63)
				m.ticks++
			}
		}
	}
	return t
}
