package sat

import (
	"math/bits"

	"pkc/format/cnf"
)

// tableau is a system of parities in solved form, as the simplex method keeps
// its equations (Han and Jiang, 2012): each row gives a basic variable as a sum
// of columns. Only the columns take bits, so a hash of a thousand rows that
// leaves sixty variables free takes one word a row.
//
// Pivoting keeps a row's basic variable unassigned while any of its columns is.
// Then no sum of rows implies more than the rows do one by one. A row whose
// variables are all assigned is closed. No pivot touches it, so it can be read
// as a reason whenever analysis asks, and backtracking undoes no pivot.
type tableau struct {
	words   int      // in a row
	bits    []uint64 // the rows, one after another
	rows    []row    // the open ones first, then the closed ones, latest first
	open    int
	columns []cnf.Var
	places  []place // by variable; nil when there is no system

	unassigned, isTrue []uint64 // by column
	head               int      // trail[:head] shows in them

	due []Lit // implied, and waiting for levels of their own
}

type row struct {
	basic    cnf.Var
	constant uint32 // 0 or 1, added to the columns
	closedAt int32  // the length of the trail before the literals that closed it
}

// place is 0 outside the tableau, 1+c for the column c, and -1-r for the basic variable of the row r.
type place int32

func columnPlace(c int) place { return place(1 + c) }
func rowPlace(r int) place    { return place(-1 - r) }
func (p place) column() int   { return int(p - 1) }
func (p place) row() int      { return int(-1 - p) }

func (t *tableau) row(r int) []uint64 { return t.bits[r*t.words : (r+1)*t.words] }

// propagateParities assigns what the parities imply, given that the clauses
// imply nothing more. It returns false on a conflict.
func (s *Solver) propagateParities() bool {
	t := &s.tableau
	fresh, isTouched := s.trail[t.head:], t.head == 0
	for _, l := range fresh {
		p := t.places[l>>1]
		if p > 0 {
			t.assignColumn(p.column(), l)
		}
		isTouched = isTouched || p != 0
	}
	before := int32(t.head)
	t.head = len(s.trail)
	s.Ticks += int64(len(fresh))
	if !isTouched {
		return true
	}
	for _, l := range fresh {
		p := t.places[l>>1]
		if p >= 0 {
			continue
		}
		r := p.row()
		s.Ticks += int64(2 + t.words)
		if c := t.unassignedColumn(r); c >= 0 {
			s.Ticks += t.pivot(r, c)
			t.assignColumn(c, l)
		} else if t.impliedLiteral(r) == l {
			t.close(r, before)
		} else {
			s.conflict, s.conflictLiteral = byParity, l.Not()
			return false
		}
	}
	if !s.defersRows() {
		s.assignUnitRows(before)
	}
	return true
}

// assignUnitRows closes the rows that have no unassigned column.
func (s *Solver) assignUnitRows(before int32) {
	t := &s.tableau
	s.Ticks += int64(t.open * (3 + t.words) / 8)
	for r := t.lastUnitRow(t.open); r >= 0; r = t.lastUnitRow(r) {
		s.assign(t.impliedLiteral(r), byParity)
		t.close(r, before)
		s.Ticks += int64(3 + t.words)
	}
	t.head = len(s.trail)
}

func (t *tableau) assignColumn(c int, l Lit) {
	word, shift := c>>6, c&63
	t.unassigned[word] &^= 1 << shift
	t.isTrue[word] = t.isTrue[word]&^(1<<shift) | uint64(^l&1)<<shift
}

// unassignedColumn returns one of a row, or -1.
func (t *tableau) unassignedColumn(r int) int {
	for i, word := range t.row(r) {
		if word &= t.unassigned[i]; word != 0 {
			return i<<6 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// lastUnitRow returns the last row before end that has no unassigned column, or -1.
func (t *tableau) lastUnitRow(end int) int {
	r := end - 1
	if t.words == 1 {
		for rows, unassigned := t.bits[:end], t.unassigned[0]; r >= 0 && rows[r]&unassigned != 0; {
			r--
		}
		return r
	}
	for r >= 0 && t.unassignedColumn(r) >= 0 {
		r--
	}
	return r
}

// impliedLiteral returns the literal of a row's basic variable that its columns, all assigned, call for.
func (t *tableau) impliedLiteral(r int) Lit {
	var sum uint64
	for i, word := range t.row(r) {
		sum ^= word & t.isTrue[i]
	}
	return Positive(t.rows[r].basic) | Lit(bits.OnesCount64(sum)&1^int(t.rows[r].constant)^1)
}

// pivot exchanges a row's basic variable with one of its columns, and returns the ticks that it took.
func (t *tableau) pivot(r, c int) int64 {
	word, shift := c>>6, uint(c&63)
	source, constant, rows := t.row(r), t.rows[r].constant, t.rows[:t.open]
	// With its own bit cleared the source leaves itself alone, and gives the others the old basic variable.
	source[word] &^= 1 << shift
	ticks := len(rows) / 2
	if t.words == 1 {
		added := source[0]
		for i, target := range t.bits[:len(rows)] {
			has := target >> shift & 1
			t.bits[i] = target ^ added&-has
			rows[i].constant ^= constant & uint32(has)
		}
	} else {
		for i := range rows {
			if t.bits[i*t.words+word]>>shift&1 == 0 {
				continue
			}
			target := t.row(i)[:len(source)]
			for j, added := range source {
				target[j] ^= added
			}
			rows[i].constant ^= constant
			ticks += 2 + len(source)/3
		}
	}
	source[word] |= 1 << shift
	entering, leaving := t.columns[c], rows[r].basic
	t.columns[c], rows[r].basic = leaving, entering
	t.places[leaving], t.places[entering] = columnPlace(c), rowPlace(r)
	return int64(ticks)
}

func (t *tableau) close(r int, at int32) {
	t.open--
	t.rows[r].closedAt = at
	if r == t.open {
		return
	}
	a, b := t.row(r), t.row(t.open)
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
	t.rows[r], t.rows[t.open] = t.rows[t.open], t.rows[r]
	t.places[t.rows[r].basic], t.places[t.rows[t.open].basic] = rowPlace(r), rowPlace(t.open)
}

// undo takes back trail[keep:].
func (t *tableau) undo(trail []Lit, keep int) {
	for _, l := range trail[keep:t.head] {
		if p := t.places[l>>1]; p > 0 {
			t.unassigned[p.column()>>6] |= 1 << (p.column() & 63)
		}
	}
	for t.open < len(t.rows) && int(t.rows[t.open].closedAt) >= keep {
		t.open++
	}
	t.head, t.due = keep, t.due[:0]
}

// explain appends the false literals that force a basic variable.
func (s *Solver) explain(basic cnf.Var, clause []Lit) []Lit {
	t := &s.tableau
	if s.values[guard] == True {
		clause = append(clause, guard.Not())
	}
	for i, word := range t.row(t.places[basic].row()) {
		for isTrue := t.isTrue[i]; word != 0; word &= word - 1 {
			shift := bits.TrailingZeros64(word)
			clause = append(clause, Positive(t.columns[i<<6+shift])|Lit(isTrue>>shift&1))
		}
	}
	return clause
}
