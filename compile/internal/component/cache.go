package component

import (
	"math"
	"math/big"
	"math/bits"

	"pkc/compile/internal/wire"
	"pkc/format/diagram"
	"pkc/format/number"
)

// NoVertex stands for a count whose diagram was not kept.
const NoVertex diagram.ID = -1

const (
	ways           = 4
	entryBytes     = 32
	firstBuckets   = 64
	segmentBuckets = 1024
	// splitsPerStore ends a doubling before the buckets not yet split get crowded.
	splitsPerStore = 4
)

// Cache maps components to their counts within a fixed memory. It is a
// set-associative table without pointers; a full bucket gives up the entry that
// was cheapest to compute. It grows a few buckets at a time, by linear hashing
// (Litwin, 1980), so it never pauses and leaves no garbage.
type Cache struct {
	segments []*[segmentBuckets]bucket
	// Of the first base buckets, a power of two, split have passed half their keys on.
	base, split uint64
	used        int
	words       []uint64 // counts that do not fit in an entry
	limit       int64

	// journal lists what has been stored since it was last taken, if that cost journalTicks or more.
	journal      []Entry
	journalTicks int64
}

// Entry is a count on its way from one cache to another.
type Entry struct {
	Key    Key
	Count  number.Count
	Vertex diagram.ID
	Ticks  int64
}

type bucket [ways]entry

type entry struct {
	key    Key
	value  uint64 // the count, or where it starts in words
	vertex diagram.ID
	worth  uint8 // the bit length of the ticks it cost, ageing; 0 when empty
	form   form
}

type form uint8

const (
	inline  form = iota
	wide         // a length, then the integer's words
	rounded      // hi, lo, exponent
)

// NewCache returns a cache that stays within limit bytes, or one segment if that is more.
func NewCache(limit int64) *Cache {
	return &Cache{segments: []*[segmentBuckets]bucket{{}}, base: firstBuckets, limit: limit, journalTicks: math.MaxInt64}
}

// Clear forgets everything.
func (c *Cache) Clear() {
	if c.used > 0 {
		clear(c.segments[1:])
		clear(c.segments[0][:firstBuckets])
		*c = Cache{segments: c.segments[:1], base: firstBuckets, limit: c.limit, journalTicks: c.journalTicks}
	}
}

func (c *Cache) bucket(index uint64) *bucket {
	return &c.segments[index/segmentBuckets][index%segmentBuckets]
}

func (c *Cache) home(key Key) *bucket {
	if index := key[0] & (c.base - 1); index >= c.split {
		return c.bucket(index)
	}
	return c.bucket(key[0] & (2*c.base - 1))
}

func (c *Cache) tableBytes() int64 { return int64(c.base+c.split) * ways * entryBytes }

// entries yields the entries that are in use.
func (c *Cache) entries(yield func(*entry) bool) {
	for index := range c.base + c.split {
		b := c.bucket(index)
		for i := range b {
			if b[i].worth > 0 && !yield(&b[i]) {
				return
			}
		}
	}
}

// Lookup returns the count of a component, and the vertex stored with it.
func (c *Cache) Lookup(key Key) (count number.Count, vertex diagram.ID, found bool) {
	b := c.home(key)
	for i := range b {
		if e := &b[i]; e.key == key && e.worth > 0 {
			return c.count(e), e.vertex, true
		}
	}
	return number.Count{}, NoVertex, false
}

// Store records a count that took the given ticks to compute.
func (c *Cache) Store(key Key, count number.Count, vertex diagram.ID, ticks int64) {
	if ticks >= c.journalTicks {
		c.journal = append(c.journal, Entry{key, count, vertex, ticks})
	}
	c.store(key, count, vertex, ticks)
}

// KeepJournal has the cache list the counts that take at least so many ticks, for other caches.
func (c *Cache) KeepJournal(ticks int64) { c.journalTicks = ticks }

// TakeJournal returns the listed counts, and starts a new list.
func (c *Cache) TakeJournal() (entries []Entry) {
	entries, c.journal = c.journal, nil
	return entries
}

// Import stores counts from elsewhere, and leaves them out of the journal.
func (c *Cache) Import(entries ...Entry) {
	for _, e := range entries {
		c.store(e.Key, e.Count, e.Vertex, e.Ticks)
	}
}

func (c *Cache) store(key Key, count number.Count, vertex diagram.ID, ticks int64) {
	// The table gets two thirds of the limit, and long counts need the rest while they move.
	if (c.split > 0 || 5*uint64(c.used) > 2*ways*c.base) && c.tableBytes() < c.limit*2/3 {
		for range splitsPerStore {
			c.grow()
		}
	}
	if int64(8*len(c.words)) > c.limit/8 {
		c.compactWords()
	}
	e := entry{key: key, vertex: vertex, worth: uint8(bits.Len64(uint64(ticks) | 1))}
	c.encode(&e, count)
	c.place(e)
}

func (c *Cache) place(e entry) {
	b := c.home(e.key)
	victim := &b[0]
	for i := range b {
		if b[i].key == e.key {
			victim = &b[i]
			break
		}
		if b[i].worth < victim.worth {
			victim = &b[i]
		}
	}
	if victim.worth == 0 {
		c.used++
	} else if neighbour := &b[e.key[1]%ways]; neighbour.worth > 1 {
		// Without ageing, dear entries that are never needed again would fill the table.
		neighbour.worth--
	}
	*victim = e
}

// grow adds one bucket.
func (c *Cache) grow() {
	if c.base+c.split == uint64(len(c.segments))*segmentBuckets {
		c.segments = append(c.segments, new([segmentBuckets]bucket))
	}
	from, to := c.bucket(c.split), c.bucket(c.base+c.split)
	*to = bucket{}
	for i := range from {
		if from[i].key[0]&c.base != 0 {
			to[i], from[i] = from[i], entry{}
		}
	}
	if c.split++; c.split == c.base {
		c.base, c.split = 2*c.base, 0
	}
}

// compactWords keeps the dearest long counts, in at most half the room they had.
func (c *Cache) compactWords() {
	room := len(c.words) / 2
	least := c.leastWorth(room, c.length)
	words := make([]uint64, 0, room)
	for e := range c.entries {
		switch {
		case e.form == inline:
		case e.worth < least:
			*e = entry{}
			c.used--
		default:
			start := len(words)
			words = append(words, c.words[e.value:][:c.length(e)]...)
			e.value = uint64(start)
		}
	}
	c.words = words
}

// leastWorth returns the lowest worth such that the sizes of all entries worth as much fit in room.
func (c *Cache) leastWorth(room int, size func(*entry) int) uint8 {
	var sizes [65]int
	for e := range c.entries {
		sizes[e.worth] += size(e)
	}
	least := uint8(len(sizes))
	for ; least > 1 && sizes[least-1] <= room; least-- {
		room -= sizes[least-1]
	}
	return least
}

func (c *Cache) length(e *entry) int {
	switch e.form {
	case wide:
		return 1 + int(c.words[e.value])
	case rounded:
		return 3
	}
	return 0
}

func (c *Cache) encode(e *entry, count number.Count) {
	if small, fits := count.Uint64(); fits {
		e.value = small
		return
	}
	e.value = uint64(len(c.words))
	if count.IsRounded() {
		hi, lo, exponent := count.Mantissa()
		e.form, c.words = rounded, append(c.words, hi, lo, uint64(exponent))
		return
	}
	digits := count.Int().Bits()
	e.form, c.words = wide, append(c.words, uint64(len(digits)))
	for _, digit := range digits {
		c.words = append(c.words, uint64(digit))
	}
}

func (c *Cache) count(e *entry) number.Count {
	switch e.form {
	case wide:
		digits := make([]big.Word, c.words[e.value])
		for i := range digits {
			digits[i] = big.Word(c.words[int(e.value)+1+i])
		}
		return number.FromInt(new(big.Int).SetBits(digits))
	case rounded:
		return number.Rounded(c.words[e.value], c.words[e.value+1], int32(c.words[e.value+2]))
	}
	return number.Integer(e.value)
}

// Save writes the dearest entries, in about room bytes at most.
func (c *Cache) Save(w *wire.Writer, room int) {
	least := c.leastWorth(room, func(e *entry) int { return 28 + 8*c.length(e) })
	for e := range c.entries {
		if e.worth >= least {
			w.Len(int(e.worth))
			w.Word(e.key[0])
			w.Word(e.key[1])
			w.Int(int64(e.vertex))
			w.Count(c.count(e))
		}
	}
	w.Len(0)
}

// Restore adds the entries that Save wrote, without the vertices that do not exist.
func (c *Cache) Restore(r *wire.Reader, exists func(diagram.ID) bool) {
	// Entries arrive in bucket order, which would crowd one corner of a small table.
	for c.tableBytes() < min(int64(4*len(r.Bytes)), c.limit/2) {
		c.grow()
	}
	for worth := r.Index(0, 63); worth > 0; worth = r.Index(0, 63) {
		key := Key{r.Word(), r.Word()}
		vertex := diagram.ID(r.Index(int(NoVertex), 1<<31-1))
		if !exists(vertex) {
			vertex = NoVertex
		}
		c.store(key, r.Count(), vertex, 1<<(worth-1))
	}
}
