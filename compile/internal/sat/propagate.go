package sat

// propagate assigns what the trail implies. On a conflict it records the
// falsified clause and returns false.
func (s *Solver) propagate() bool {
	s.tidyWatches()
	for s.propagateClauses() {
		if s.tableau.places == nil || s.tableau.head == len(s.trail) {
			return true
		}
		if !s.propagateParities() {
			break
		}
	}
	return false
}

func (s *Solver) propagateClauses() bool {
	values := s.values
	for s.head < len(s.trail) {
		falsified := s.trail[s.head].Not()
		s.head++
		b, words := s.watches.blocks[falsified], s.watches.words
		s.Ticks += int64(3 + (b.end-b.pairs)>>1)
		for _, l := range words[b.partners:b.long] {
			if value := values[l]; value == Unassigned {
				s.assign(l, reason{first: falsified})
			} else if value == False {
				s.conflict, s.conflictLiteral = reason{first: falsified}, l
				return false
			}
		}
		for pairs := words[b.pairs:b.partners]; len(pairs) >= 2; pairs = pairs[2:] {
			x, y := pairs[0], pairs[1]
			sum := values[x] + values[y]
			if sum >= 0 {
				continue
			}
			if sum == 2*False {
				s.conflict, s.conflictLiteral = reason{falsified, y}, x
				return false
			}
			// With no branch to mispredict: swap is x^y if x is the false one, and else 0.
			swap := (x ^ y) & Lit(values[x])
			s.assign(x^swap, reason{falsified, y ^ swap})
		}
		if b.end > b.long && !s.propagateLong(falsified) {
			return false
		}
	}
	return true
}

// propagateLong visits the clauses that watch a literal just made false.
func (s *Solver) propagateLong(falsified Lit) bool {
	values, arena, b := s.values, s.arena, &s.watches.blocks[falsified]
	long := s.watches.words[b.long:b.end]
	kept, ticks := 0, 0
	for i := 0; i < len(long)-1; i += 2 {
		blocker, c := long[i], clauseRef(long[i+1])
		watch := (*[2]Lit)(long[kept:])
		watch[0], watch[1] = blocker, Lit(c)
		kept += 2
		if values[blocker] == True {
			continue
		}
		ticks += 5
		head := (*[headerSize + 2]Lit)(arena[c:])
		other := head[headerSize] ^ head[headerSize+1] ^ falsified
		if watch[0] = other; values[other] == True {
			continue
		}
		clause := arena[c+headerSize:][:head[sizeWord]]
		resume := int(head[searchWord])
		at := resume
		for at < len(clause) && values[clause[at]] == False {
			at++
		}
		if at == len(clause) {
			ticks += len(clause) / 4
			for at = 2; at < resume && values[clause[at]] == False; {
				at++
			}
			if at == resume {
				at = 0
			}
		}
		if at > 0 {
			next := clause[at]
			head[searchWord], head[headerSize], head[headerSize+1], clause[at] = Lit(at), other, next, falsified
			kept -= 2
			to := &s.watches.blocks[next]
			if to.end+2 > int32(s.watches.words[to.pairs-1]) {
				s.watches.move(to)
				long = s.watches.words[b.long:b.end]
			}
			*(*[2]Lit)(s.watches.words[to.end:]) = [2]Lit{other, Lit(c)}
			to.end += 2
			continue
		}
		head[headerSize], head[headerSize+1] = other, falsified
		if values[other] == False {
			b.end = b.long + int32(kept+copy(long[kept:], long[i+2:]))
			s.conflict = c.reason()
			s.Ticks += int64(ticks)
			return false
		}
		s.assign(other, c.reason())
	}
	b.end = b.long + int32(kept)
	s.Ticks += int64(ticks)
	return true
}

func (s *Solver) tidyWatches() {
	if s.watches.isScattered() {
		s.Ticks += s.watches.pack()
	}
}
