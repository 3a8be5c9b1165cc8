package sat

// propagate assigns what the trail implies. On a conflict it records the
// falsified clause and returns false.
func (s *Solver) propagate() bool {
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
		l := s.trail[s.head]
		s.head++
		implications := s.implications[l]
		s.Ticks += int64(3 + len(implications)/2 + len(s.watches[l^1]))
		for _, implied := range implications {
			switch values[implied] {
			case Unassigned:
				s.assign(implied, reason(-(l ^ 1)))
			case False:
				s.conflict, s.conflictSecond = reason(-(l ^ 1)), implied
				return false
			}
		}
		if len(s.watches[l^1]) > 0 && !s.propagateLong(l^1) {
			return false
		}
	}
	return true
}

// propagateLong visits the clauses that watch a literal just made false.
func (s *Solver) propagateLong(falsified Lit) bool {
	values, arena, watches := s.values, s.arena, s.watches[falsified]
	kept, ticks := 0, 0
	for i, w := range watches {
		if values[w.blocker] == True {
			watches[kept] = w
			kept++
			continue
		}
		ticks += 5
		start := int(w.clause) + headerSize
		clause := arena[start : start+int(arena[w.clause+sizeWord])]
		other := clause[0] ^ clause[1] ^ falsified
		if values[other] == True {
			watches[kept] = watch{other, w.clause}
			kept++
			continue
		}
		clause[0], clause[1] = other, falsified
		resume := int(arena[w.clause+searchWord])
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
			arena[w.clause+searchWord] = Lit(at)
			clause[1], clause[at] = clause[at], falsified
			s.watches[clause[1]] = append(s.watches[clause[1]], watch{other, w.clause})
			continue
		}
		watches[kept] = watch{other, w.clause}
		kept++
		if values[other] == False {
			s.watches[falsified] = append(watches[:kept], watches[i+1:]...)
			s.conflict = reason(w.clause)
			s.Ticks += int64(ticks)
			return false
		}
		s.assign(other, reason(w.clause))
	}
	s.watches[falsified] = s.watches[falsified][:kept]
	s.Ticks += int64(ticks)
	return true
}
