package counttest

import (
	"math/big"
	"math/rand/v2"

	"pkc/compile/internal/sat"
	"pkc/format/cnf"
)

// Interchangeable returns a random formula over some parts with so many variables each, which is the same when each
// part takes the place of the next. rotations are those symmetries, the identity first, as the image of each variable.
func Interchangeable(rng *rand.Rand, t cnf.Type, parts, size int) (f *cnf.Formula, rotations [][]sat.Lit) {
	f = &cnf.Formula{Type: t, Variables: parts * size}
	// The formula spells a place of a part with either sign, so that a symmetry may negate.
	spelling := make([]cnf.Lit, f.Variables)
	for place := range spelling {
		spelling[place] = cnf.Lit(place+1) * cnf.Lit(1-2*rng.IntN(2))
	}
	rotated := func(place, turns int) cnf.Lit { return spelling[(place+turns*size)%f.Variables] }
	for turns := range parts {
		rotation := make([]sat.Lit, f.Variables+1)
		for place, l := range spelling {
			image := rotated(place, turns)
			if l < 0 {
				image = -image
			}
			rotation[l.Var()] = sat.FromDIMACS(image)
		}
		rotations = append(rotations, rotation)
	}
	for range size {
		places := rng.Perm(f.Variables)[:min(2+rng.IntN(2), f.Variables)]
		signs := rng.Uint64()
		for turns := range parts {
			var clause []cnf.Lit
			for i, place := range places {
				clause = append(clause, rotated(place, turns)*(1-2*cnf.Lit(signs>>i&1)))
			}
			f.AddClause(clause...)
		}
	}
	describeAlike(rng, f, spelling, size)
	return f, rotations
}

// describeAlike hides the last place of each part, and gives each other place the same odds in all parts, as the type allows.
func describeAlike(rng *rand.Rand, f *cnf.Formula, spelling []cnf.Lit, size int) {
	odds := rng.Perm(size)
	if f.Type.Weighted() {
		f.Weights = map[cnf.Var]cnf.Weight{}
	}
	for place, l := range spelling {
		if f.Type.Projected() {
			if place%size == size-1 {
				continue
			}
			f.Shown = append(f.Shown, l.Var())
		}
		if !f.Type.Weighted() {
			continue
		}
		scale := 1 + rng.Int64N(3)
		weight := cnf.Weight{Positive: big.NewRat(int64(2+odds[place%size]), scale), Negative: big.NewRat(1, scale)}
		if l < 0 {
			weight.Positive, weight.Negative = weight.Negative, weight.Positive
		}
		f.Weights[l.Var()] = weight
	}
}
