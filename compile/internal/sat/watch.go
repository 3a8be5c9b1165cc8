package sat

import "slices"

// watches holds, for each literal, what propagation visits when it becomes false.
// Propagation mostly waits for memory, so a literal has one block, and the blocks
// lie in one array in the order of their literals.
type watches struct {
	blocks []block // by literal
	words  []Lit   // before each block: where its room ends
	// moved is the number of words that blocks left behind when they outgrew their room.
	moved int
}

// block is where three lists start in the words, one after another.
type block struct {
	// pairs are the other literals of the given ternary clauses, and partners those of the
	// binary ones. Such clauses are nowhere else, and all their literals watch them.
	pairs, partners int32
	// long has two words for each other clause that watches the literal: another of its
	// literals, which if true spares reading the clause, and its clauseRef.
	long, end int32
}

func newWatches(literals int) watches {
	return watches{blocks: slices.Repeat([]block{{1, 1, 1, 1}}, literals), words: []Lit{1}}
}

func (w *watches) pairs(l Lit) []Lit    { return w.words[w.blocks[l].pairs:w.blocks[l].partners] }
func (w *watches) partners(l Lit) []Lit { return w.words[w.blocks[l].partners:w.blocks[l].long] }

// reserve returns a literal's block, with room for two more words.
func (w *watches) reserve(l Lit) *block {
	b := &w.blocks[l]
	if b.end+2 > int32(w.words[b.pairs-1]) {
		w.move(b)
	}
	return b
}

func (w *watches) move(b *block) {
	size := int(b.end - b.pairs)
	start := len(w.words) + 1
	end := start + size + size/2 + 6
	w.words = slices.Grow(w.words, end-len(w.words))[:end]
	w.words[start-1] = Lit(end)
	copy(w.words[start:], w.words[b.pairs:b.end])
	b.shift(int32(start))
	w.moved += size + 1
}

func (b *block) shift(start int32) {
	by := start - b.pairs
	*b = block{start, b.partners + by, b.long + by, b.end + by}
}

func (w *watches) isScattered() bool { return 4*w.moved > len(w.words)+len(w.blocks) }

// pack puts the blocks back in order, and returns the ticks that it took.
func (w *watches) pack() int64 {
	words := append(make([]Lit, 0, len(w.words)+len(w.words)/2), 1)
	for i := range w.blocks {
		if b := &w.blocks[i]; b.pairs > 1 {
			room := w.words[b.pairs:w.words[b.pairs-1]]
			b.shift(int32(len(words) + 1))
			words = append(append(words, Lit(len(words)+1+len(room))), room...)
		}
	}
	w.words, w.moved = words, 0
	return int64(2*len(w.blocks) + len(words)/8)
}

func (w *watches) addLong(l, blocker Lit, c clauseRef) {
	b := w.reserve(l)
	w.words[b.end], w.words[b.end+1] = blocker, Lit(c)
	b.end += 2
}

func (w *watches) addPartner(l, partner Lit) {
	b := w.reserve(l)
	copy(w.words[b.long+1:], w.words[b.long:b.end])
	w.words[b.long] = partner
	b.long, b.end = b.long+1, b.end+1
}

func (w *watches) addPair(l, first, second Lit) {
	b := w.reserve(l)
	words := w.words
	words[b.end], words[b.end+1] = words[b.long], words[b.long+1]
	words[b.long], words[b.long+1] = first, second
	for i := range int32(2) {
		words[b.partners+i], words[b.long+i] = words[b.long+i], words[b.partners+i]
	}
	b.partners, b.long, b.end = b.partners+2, b.long+2, b.end+2
}

// dropPartners removes a literal's binary clauses with some others.
func (w *watches) dropPartners(l Lit, isDropped func(Lit) bool) {
	b := &w.blocks[l]
	long := b.partners + int32(len(slices.DeleteFunc(w.partners(l), isDropped)))
	b.long, b.end = long, long+int32(copy(w.words[long:], w.words[b.long:b.end]))
}

// dropLong removes a literal's watches of the clauses from first on, and returns how many it had.
func (w *watches) dropLong(l Lit, first clauseRef) int {
	b := &w.blocks[l]
	long := w.words[b.long:b.end]
	b.end = b.long
	for i := 0; i < len(long); i += 2 {
		if clauseRef(long[i+1]) < first {
			w.words[b.end], w.words[b.end+1] = long[i], long[i+1]
			b.end += 2
		}
	}
	return len(long) / 2
}
