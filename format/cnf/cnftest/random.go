package cnftest

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"pkc/format/cnf"
)

// Random returns a valid formula of type t with at most maxVariables variables.
// It mixes the structures that counters treat specially with degenerate cases.
func Random(rng *rand.Rand, t cnf.Type, maxVariables int) *cnf.Formula {
	variables := max(rng.IntN(maxVariables+1), rng.IntN(maxVariables+1), rng.IntN(maxVariables+1))
	if rng.IntN(25) == 0 {
		variables = rng.IntN(min(maxVariables, 2) + 1)
	}
	b := &builder{rng: rng, formula: &cnf.Formula{Variables: variables, Type: t}}
	if rng.IntN(50) != 0 {
		b.addComponents()
	}
	if rng.IntN(60) == 0 {
		b.add()
	}
	rng.Shuffle(len(b.clauses), func(i, j int) { b.clauses[i], b.clauses[j] = b.clauses[j], b.clauses[i] })
	for _, clause := range b.clauses {
		b.formula.AddClause(clause...)
	}
	if t.Projected() {
		b.chooseShown()
	}
	if t.Weighted() {
		b.chooseWeights()
	}
	return b.formula
}

// AddParities adds up to three parities of any length, some with a variable twice.
func AddParities(rng *rand.Rand, f *cnf.Formula) {
	if f.Variables == 0 {
		return
	}
	b := &builder{rng: rng, formula: f}
	for range 1 + rng.IntN(3) {
		parity := b.pick(b.allLiterals(), 1+max(rng.IntN(f.Variables), rng.IntN(f.Variables)))
		if rng.IntN(5) == 0 {
			parity = append(parity, b.pick(parity, 1)...)
		}
		f.Parities = append(f.Parities, parity)
	}
}

type builder struct {
	rng     *rand.Rand
	formula *cnf.Formula
	clauses [][]cnf.Lit
}

func (b *builder) add(clause ...cnf.Lit) { b.clauses = append(b.clauses, slices.Clone(clause)) }

func (b *builder) allLiterals() []cnf.Lit {
	all := make([]cnf.Lit, b.formula.Variables)
	for i := range all {
		all[i] = cnf.Lit(i + 1)
	}
	return all
}

// pick returns up to n literals of distinct variables of the pool, with random signs.
func (b *builder) pick(pool []cnf.Lit, n int) []cnf.Lit {
	picked := make([]cnf.Lit, min(n, len(pool)))
	for i, index := range b.rng.Perm(len(pool))[:len(picked)] {
		picked[i] = pool[index] * cnf.Lit(1-2*b.rng.IntN(2))
	}
	return picked
}

// addComponents splits the variables into groups and gives each a shape. A hub
// joins the groups so that they come apart only after a decision.
func (b *builder) addComponents() {
	pool := b.pick(b.allLiterals(), b.formula.Variables)
	if b.rng.IntN(4) == 0 {
		pool = pool[:max(0, len(pool)-1-b.rng.IntN(2))] // the rest stay unused
	}
	var hub []cnf.Lit
	if len(pool) > 4 && b.rng.IntN(4) == 0 {
		hub, pool = pool[:1], pool[1:]
	}
	shapes := []func([]cnf.Lit){b.addRandomClauses, b.addRandomClauses, b.addCircuit, b.addGroups, b.addChain}
	for groups := 1 + b.rng.IntN(2)*b.rng.IntN(3) + len(hub); len(pool) > 0; groups-- {
		size := (len(pool) + groups - 1) / groups
		group := append(slices.Clone(pool[:size]), hub...)
		pool = pool[size:]
		shapes[b.rng.IntN(len(shapes))](group)
		for b.rng.IntN(5) < 2 {
			b.addOddity(group)
		}
	}
}

// addRandomClauses adds a random k-CNF, from sparse to about the threshold of satisfiability.
func (b *builder) addRandomClauses(group []cnf.Lit) {
	width := min([]int{2, 3, 3, 3, 4}[b.rng.IntN(5)], len(group))
	threshold := []int{0, 1, 2, 5, 8}[width]
	for range 1 + b.rng.IntN(threshold*len(group)) {
		b.add(b.pick(group, width)...)
	}
}

// addCircuit defines the later variables by gates on the earlier ones.
func (b *builder) addCircuit(group []cnf.Lit) {
	for next := 1 + b.rng.IntN(len(group)/2+1); next < len(group); next++ {
		out, in := group[next], b.pick(group[:next], 3)
		switch gate := b.rng.IntN(4); {
		case gate == 0 && len(in) >= 2:
			b.add(-out, in[0], in[1])
			b.add(-out, -in[0], -in[1])
			b.add(out, -in[0], in[1])
			b.add(out, in[0], -in[1])
		case gate == 1 && len(in) == 3:
			b.add(-in[0], -in[1], out)
			b.add(-in[0], in[1], -out)
			b.add(in[0], -in[2], out)
			b.add(in[0], in[2], -out)
		default:
			long := []cnf.Lit{out}
			for _, l := range in[:min(len(in), gate%2+2)] {
				b.add(-out, l)
				long = append(long, -l)
			}
			b.add(long...)
		}
	}
	for range b.rng.IntN(3) {
		b.add(b.pick(group, 2+b.rng.IntN(2))...)
	}
}

// addGroups adds overlapping exactly-one and at-most-one groups.
func (b *builder) addGroups(group []cnf.Lit) {
	for range 1 + b.rng.IntN(len(group)/2+1) {
		var members []cnf.Lit
		for _, index := range b.rng.Perm(len(group))[:min(len(group), 3+b.rng.IntN(3))] {
			for _, other := range members {
				b.add(-other, -group[index])
			}
			members = append(members, group[index])
		}
		if b.rng.IntN(5) != 0 {
			b.add(members...)
		}
	}
}

// addChain adds clauses on neighbouring variables, whose suffixes recur in a cache.
func (b *builder) addChain(group []cnf.Lit) {
	width := 2 + b.rng.IntN(2)
	for i := 0; i+width <= len(group); i++ {
		b.add(b.pick(group[i:i+width], width)...)
	}
}

// addOddity adds one thing that a simplifier should notice.
func (b *builder) addOddity(group []cnf.Lit) {
	picked := b.pick(group, 3)
	x, y := picked[0], picked[len(picked)-1]
	switch b.rng.IntN(13) {
	case 0, 1:
		b.add(x)
	case 2: // x is forced, but by no unit clause
		b.add(x, y)
		b.add(x, -y)
	case 3, 4, 5, 6:
		b.add(-x, y)
		b.add(x, -y)
	case 7, 8:
		b.add(append(picked, -x)...)
	case 9, 10:
		b.add(append(picked, x)...)
	case 11:
		if len(b.clauses) > 0 {
			b.add(b.clauses[b.rng.IntN(len(b.clauses))]...)
		}
	default: // every clause on the picked variables: unsatisfiable
		for signs := range 1 << len(picked) {
			clause := slices.Clone(picked)
			for i := range clause {
				clause[i] *= cnf.Lit(1 - 2*(signs>>i&1))
			}
			b.add(clause...)
		}
	}
}

func (b *builder) chooseShown() {
	f := b.formula
	share := []float64{0, -1, 1, 0.3, 0.5, 0.5, 0.5, 0.7, 0.7, 0.7, 0.85, 0.85}[b.rng.IntN(12)]
	if share < 0 && f.Variables > 0 {
		f.Shown = []cnf.Var{cnf.Var(1 + b.rng.IntN(f.Variables))}
	}
	for v := range cnf.Var(f.Variables) {
		if b.rng.Float64() < share {
			f.Shown = append(f.Shown, v+1)
		}
	}
}

func (b *builder) chooseWeights() {
	f := b.formula
	f.Weights = map[cnf.Var]cnf.Weight{}
	share := []float64{0.2, 0.5, 0.8, 1}[b.rng.IntN(4)]
	zeros := b.rng.IntN(3) == 0
	for v := cnf.Var(1); int(v) <= f.Variables; v++ {
		if !f.IsShown(v) || b.rng.Float64() >= share {
			continue
		}
		fraction := func() *big.Rat { return big.NewRat(1+b.rng.Int64N(12), 1+b.rng.Int64N(5)) }
		one, other := fraction(), fraction()
		switch kind := b.rng.IntN(40); {
		case kind == 0 && zeros:
			one, other = new(big.Rat), new(big.Rat)
		case kind < 8 && zeros:
			one = new(big.Rat)
		case kind < 13:
			other.Set(one)
		case kind < 15:
			one, other = big.NewRat(1, 1), big.NewRat(1, 1)
		case kind < 28:
			tenths := 1 + b.rng.Int64N(9)
			one, other = big.NewRat(tenths, 10), big.NewRat(10-tenths, 10)
		}
		if b.rng.IntN(2) == 0 {
			one, other = other, one
		}
		f.Weights[v] = cnf.Weight{Positive: one, Negative: other}
	}
}
