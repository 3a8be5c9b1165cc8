package family

import (
	"math/big"

	"pkc/format/cnf"
)

// groups seats the guests at one of three tables, and leaves the other two empty. So its
// models lie in three far-apart groups, of which a proposal that learns may find only one.
func groups(n int) (*cnf.Formula, Count) {
	const tables = 3
	seating, count := menage(n)
	e := newEncoder()
	var chosen []cnf.Lit
	for range tables {
		e.join(&chosen)
		isChosen, offset := chosen[len(chosen)-1], cnf.Lit(e.Variables)
		e.Variables += seating.Variables
		for v := range cnf.Lit(seating.Variables) {
			e.AddClause(isChosen, -(offset + v + 1))
		}
		for clause := range seating.Clauses() {
			guarded := []cnf.Lit{-isChosen}
			for _, l := range clause {
				guarded = append(guarded, l+offset*min(max(l, -1), 1))
			}
			e.AddClause(guarded...)
		}
	}
	e.exactlyOne(chosen)
	return e.Formula, Count{Value: count.Value.Mul(count.Value, big.NewInt(tables))}
}
