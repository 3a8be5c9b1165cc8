package component

import (
	"math/bits"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// The largest component that can be packed.
const (
	PackedVariables = 64
	PackedClauses   = 128
)

// Packed is a small component as bit sets, on which a branch costs a few word
// operations. Variable i has the literals 2i and, negated, 2i+1.
type Packed struct {
	Vars  []cnf.Var
	Shown uint64
	// Grouped are the variables in large groups.
	Grouped uint64
	// Whole is the component with nothing assigned.
	Whole Piece
	// Clauses are the open clauses that had three or more literals.
	Clauses [PackedClauses]Literals
	// Implied is, by literal, what the binary clauses make true with it.
	Implied [2 * PackedVariables]Literals

	holding       [2 * PackedVariables]clauseSet // by literal
	touching      [PackedVariables]clauseSet
	adjacent      [PackedVariables]uint64 // by binary clauses
	variableWords [PackedVariables]Key
	clauseWords   [PackedClauses]Key
}

// Literals is a set of literals: the variables of the positive ones, then of the negative ones.
type Literals [2]uint64

// Piece is a part of a packed component, with propagation complete.
type Piece struct {
	Vars            uint64
	open, shortened clauseSet
}

type clauseSet struct{ low, high uint64 }

func (s clauseSet) and(t clauseSet) clauseSet     { return clauseSet{s.low & t.low, s.high & t.high} }
func (s clauseSet) or(t clauseSet) clauseSet      { return clauseSet{s.low | t.low, s.high | t.high} }
func (s clauseSet) without(t clauseSet) clauseSet { return clauseSet{s.low &^ t.low, s.high &^ t.high} }
func (s clauseSet) isEmpty() bool                 { return s.low|s.high == 0 }
func (s clauseSet) size() int                     { return bits.OnesCount64(s.low) + bits.OnesCount64(s.high) }

func (s clauseSet) pop() (first int, rest clauseSet) {
	if s.low != 0 {
		return First(s.low), clauseSet{s.low & (s.low - 1), s.high}
	}
	return 64 + First(s.high), clauseSet{0, s.high & (s.high - 1)}
}

// First returns the lowest member of a set that is not empty.
func First(set uint64) int { return bits.TrailingZeros64(set) & 63 }

// Pack fills p with a component of the current trail, and reports whether it fits.
func (s *Splitter) Pack(part Component, p *Packed) bool {
	if len(part.Vars) > PackedVariables || part.Clauses > PackedClauses {
		return false
	}
	s.nextStamp()
	size := len(part.Vars)
	p.Vars, p.Shown, p.Grouped, p.Whole = part.Vars, 0, 0, Piece{Vars: 1<<size - 1}
	clear(p.Implied[:2*size])
	clear(p.holding[:2*size])
	for i, v := range part.Vars {
		// After a restore, a variable may be implied that was not when it was split.
		if s.values[sat.Positive(v)] != sat.Unassigned {
			return false
		}
		s.places[v], p.variableWords[i] = uint8(i), s.variableWords[v]
		if s.problem.Shown[v] {
			p.Shown |= 1 << i
		}
	}
	work := 0
	for i, v := range part.Vars {
		from, to := s.links[v], s.links[v+1]
		for at := from.neighbours; at < to.neighbours; at++ {
			if other := s.neighbours[at]; s.values[sat.Positive(other)] == sat.Unassigned {
				signs := s.signs[at]
				p.Implied[2*i+int(signs&1)][signs>>1^1] |= 1 << s.places[other]
			}
		}
		for _, t := range s.triples[from.triples:to.triples] {
			if s.values[t.first] != sat.True && s.values[t.second] != sat.True && !s.packClause(t.clause, p) {
				return false
			}
		}
		for _, id := range s.clauses[from.clauses:to.clauses] {
			if s.values[s.visits[id].witness] != sat.True && !s.packClause(id, p) {
				return false
			}
		}
		for _, id := range s.groups[from.groups:to.groups] {
			work += s.packGroup(id, p)
		}
		work += 6 + int(to.neighbours-from.neighbours+2*(to.triples-from.triples)+to.clauses-from.clauses+to.groups-from.groups)
	}
	for i := range size {
		p.touching[i] = p.holding[2*i].or(p.holding[2*i+1])
		p.adjacent[i] = p.Implied[2*i][0] | p.Implied[2*i][1] | p.Implied[2*i+1][0] | p.Implied[2*i+1][1]
	}
	s.meter.Ticks += int64(work/2 + 6*p.Whole.open.size())
	return true
}

// packClause adds a clause if it is open and new, and reports whether there was room.
func (s *Splitter) packClause(id int32, p *Packed) bool {
	if s.visits[id].stamp == s.stamp {
		return true
	}
	s.visits[id].stamp = s.stamp
	clause := s.problem.Long[id]
	witness, length := scan(clause, s.values)
	if witness != 0 {
		return true
	}
	c := p.Whole.open.size()
	if c == PackedClauses {
		return false
	}
	member := clauseSet{1 << uint(c), 1 << uint(c-64)}
	p.Whole.open, p.clauseWords[c], p.Clauses[c] = p.Whole.open.or(member), s.clauseWords[id], Literals{}
	if length < len(clause) {
		p.Whole.shortened = p.Whole.shortened.or(member)
	}
	for _, l := range clause {
		if s.values[l] == sat.Unassigned {
			place := s.places[l.Var()]
			p.Clauses[c][l&1] |= 1 << place
			holding := &p.holding[2*place+uint8(l&1)]
			*holding = holding.or(member)
		}
	}
	return true
}

func (s *Splitter) packGroup(id int32, p *Packed) (work int) {
	if s.reached[id].stamp == s.stamp {
		return 0
	}
	s.reached[id].stamp = s.stamp
	var negations Literals
	for _, l := range s.problem.Groups[id] {
		if s.values[l] == sat.Unassigned {
			negations[l&1^1] |= 1 << s.places[l.Var()]
		}
	}
	p.Grouped |= negations[0] | negations[1]
	for sign, members := range negations {
		for ; members != 0; members &= members - 1 {
			i := First(members)
			implied := &p.Implied[2*i+(sign^1)]
			implied[0] |= negations[0] &^ (1 << i)
			implied[1] |= negations[1] &^ (1 << i)
		}
	}
	return 2 * len(s.problem.Groups[id])
}

// Assign makes a literal true and propagates. It returns what is left of the
// piece and the literals now true, or else that there is a conflict.
func (p *Packed) Assign(piece Piece, literal int) (rest Piece, assigned Literals, consistent bool) {
	assigned[literal&1] = 1 << (literal >> 1)
	positive, negative := assigned[0], assigned[1]
	for pending := positive | negative; pending != 0; pending = (positive | negative) & piece.Vars {
		// Binary clauses go first, for a whole wave of literals.
		var hit clauseSet
		wave := pending
		for ; pending != 0; pending &= pending - 1 {
			i := First(pending)
			l := 2*i + int(negative>>i&1)
			positive |= p.Implied[l][0] & piece.Vars
			negative |= p.Implied[l][1] & piece.Vars
			piece.open, hit = piece.open.without(p.holding[l]), hit.or(p.holding[l^1])
		}
		piece.Vars &^= wave
		piece.shortened = piece.shortened.or(hit)
		for hit = hit.and(piece.open); !hit.isEmpty(); {
			var c int
			c, hit = hit.pop()
			clause := &p.Clauses[c]
			if left := (clause[0] | clause[1]) & piece.Vars; left == 0 {
				return piece, assigned, false
			} else if left&(left-1) == 0 {
				positive, negative = positive|clause[0]&left, negative|clause[1]&left
			}
		}
		if positive&negative != 0 {
			return piece, assigned, false
		}
	}
	return piece, Literals{positive, negative}, true
}

// Grow returns the connected part of a piece that holds its first variable.
func (p *Packed) Grow(piece Piece) Piece {
	reached, unseen := piece.Vars&-piece.Vars, piece.open
	for done := uint64(0); reached != done; {
		var met clauseSet
		wave := reached &^ done
		for done = reached; wave != 0; wave &= wave - 1 {
			i := First(wave)
			reached, met = reached|p.adjacent[i], met.or(p.touching[i])
		}
		met = met.and(unseen)
		unseen = unseen.without(met)
		for set := met.low; set != 0; set &= set - 1 {
			reached |= p.Clauses[First(set)][0] | p.Clauses[First(set)][1]
		}
		for set := met.high; set != 0; set &= set - 1 {
			reached |= p.Clauses[64+First(set)][0] | p.Clauses[64+First(set)][1]
		}
		if reached &= piece.Vars; reached == piece.Vars {
			return piece
		}
	}
	return Piece{reached, piece.open.without(unseen), piece.shortened}
}

// Without returns the piece less one of its connected parts.
func (piece Piece) Without(part Piece) Piece {
	return Piece{piece.Vars &^ part.Vars, piece.open.without(part.open), piece.shortened}
}

// Size returns the number of the piece's variables and of its longer clauses.
func (piece Piece) Size() int { return bits.OnesCount64(piece.Vars) + piece.open.size() }

// Key returns the key that [Splitter.Split] gives to the same component.
func (p *Packed) Key(piece Piece) Key {
	var low, high uint64
	for set := piece.Vars; set != 0; set &= set - 1 {
		word := &p.variableWords[First(set)]
		low, high = low^word[0], high^word[1]
	}
	for set := piece.open.and(piece.shortened); !set.isEmpty(); {
		var c int
		c, set = set.pop()
		low, high = low^p.clauseWords[c][0], high^p.clauseWords[c][1]
	}
	return Key{low, high}
}

// Shortest returns the length of the piece's shortest clauses, binary ones aside, and their variables.
func (p *Packed) Shortest(piece Piece) (length int, variables uint64) {
	var byLength [PackedVariables + 1]uint64
	length = PackedVariables
	for set := piece.open; !set.isEmpty(); {
		var c int
		c, set = set.pop()
		members := (p.Clauses[c][0] | p.Clauses[c][1]) & piece.Vars
		size := bits.OnesCount64(members)
		byLength[size] |= members
		length = min(length, size)
	}
	return length, byLength[length]
}

// Frequency returns the numbers of binary and of longer open clauses that hold
// a variable of the piece, and how many of the longer ones have been shortened.
func (p *Packed) Frequency(piece *Piece, i int) (binary, longer, shortened int) {
	open, binary := p.touching[i].and(piece.open), bits.OnesCount64(p.adjacent[i]&piece.Vars)
	return binary, open.size(), open.and(piece.shortened).size()
}
