package sat

import (
	"math/bits"
	"slices"

	"pkc/format/cnf"
)

// Parity says that the number of its true variables is odd, or even. A variable
// that it lists twice cancels out.
type Parity struct {
	Variables []cnf.Var
	IsOdd     bool
}

// guard is the literal of the unused variable 0. It is true while temporary
// parities hold, and their reasons mention it. So does every clause that is
// learnt from them, and no other.
const guard Lit = 0

// SetParities tells the solver of parities that its clauses imply, so that it
// can add them up. It must be at level 0.
func (s *Solver) SetParities(implied []Parity) {
	s.parities = implied
	s.refuted = s.refuted || !s.loadParities(nil) || !s.propagate()
}

// Impose undoes all decisions, withdraws the temporary parities of its last call
// with all that was learnt from them, and opens level 1 with new ones. It returns
// false if that is a conflict. From then on only Impose may leave level 1.
func (s *Solver) Impose(temporary []Parity) bool {
	s.undo(0)
	s.tableau = tableau{}
	s.forgetGuarded()
	s.settleLateUnits()
	s.levels = append(s.levels, int32(len(s.trail)))
	if len(temporary) > 0 {
		s.assign(guard, 0)
	}
	return !s.refuted && s.loadParities(temporary) && s.propagate()
}

// loadParities builds the tableau by Gauss-Jordan elimination, and assigns the
// variables that it fixes. It returns false if the parities contradict each other.
func (s *Solver) loadParities(temporary []Parity) bool {
	s.tableau = tableau{}
	parities := slices.Concat(s.parities, temporary)
	if len(parities) == 0 {
		return true
	}
	m := s.newMatrix(parities)
	for _, parity := range parities {
		if !m.add(parity, s.values) {
			s.Ticks += m.ticks
			return false
		}
	}
	s.tableau = m.tableau()
	s.Ticks += m.ticks
	s.assignUnitRows(int32(len(s.trail)))
	return true
}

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

// newMatrix returns an empty matrix over the unassigned variables of some parities.
func (s *Solver) newMatrix(parities []Parity) *matrix {
	m := &matrix{indices: make([]int32, len(s.origins)), ticks: int64(len(s.origins) / 4)}
	for _, parity := range parities {
		for _, v := range parity.Variables {
			if m.indices[v] == 0 && s.values[Positive(v)] == Unassigned {
				m.variables = append(m.variables, v)
				m.indices[v] = int32(len(m.variables))
			}
		}
	}
	m.words = (len(m.variables) + 63) / 64
	m.bits = make([]uint64, 0, m.words*(min(len(parities), len(m.variables))+1))
	m.isBasic, m.rowOf = make([]uint64, m.words), make([]int32, len(m.variables))
	return m
}

func (m *matrix) row(r int) []uint64 { return m.bits[r*m.words : (r+1)*m.words] }

// add returns false if the rows contradict the parity.
func (m *matrix) add(parity Parity, values []Value) bool {
	added, constant := m.row(len(m.rows)), uint32(0)
	if parity.IsOdd {
		constant = 1
	}
	for _, v := range parity.Variables {
		if i := m.indices[v] - 1; i >= 0 {
			added[i>>6] ^= 1 << (i & 63)
		} else if values[Positive(v)] == True {
			constant ^= 1
		}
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
