package symmetry

import (
	"math/bits"
	"slices"

	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/compile/internal/work"
)

// Favourite returns the literal of a cell that a sampler shows far more often than another, or 0 if it treats them about alike.
type Favourite func(cell []sat.Lit) sat.Lit

// Effort limits a search.
type Effort struct {
	// Ticks may be spent on each next symmetry.
	Ticks int64
	// Most is how many symmetries there is room for.
	Most int
}

// Finder searches one problem, as often as asked.
type Finder struct {
	problem *problem.Problem
	size    int
	// whole has had no literal singled out. Each search goes on refining it until it is stable.
	whole   partition
	checker *Checker // nil until it is needed

	// These are of the present search. The limit is one allowance after its last success.
	meter            *work.Meter
	limit, allowance int64
}

// partition is a colouring with its cells.
type partition struct {
	colours  colouring
	cells    [][]sat.Lit
	isStable bool
}

func (p partition) singlingOut(l sat.Lit) partition {
	return partition{colours: p.colours.singlingOut(l)}
}

// NewFinder returns that of a problem.
func NewFinder(p *problem.Problem) *Finder {
	return &Finder{problem: p, size: p.Size(), whole: partition{colours: byWeight(p)}}
}

// Find returns symmetries that take the models which a sampler favours to those which it neglects. The first is the identity,
// and may be the only one. areEnough says that they leave the sampler no favourite.
//
// It sends a favourite literal to each of its likes, holds it fast, and goes on to the next
// favourite. The results are the products of those moves, as in a chain of stabilisers (Sims, 1970).
func (f *Finder) Find(favourite Favourite, effort Effort, meter *work.Meter) (found []Permutation, areEnough bool) {
	f.meter = meter
	f.allowance = effort.Ticks
	f.limit = meter.Ticks + f.allowance
	found = []Permutation{Identity(f.problem.Variables)}
	f.whole = f.stabilised(f.whole)
	for present := f.whole; present.isStable; {
		cell := f.smallestImbalanced(present.cells, favourite)
		if cell == nil {
			return found, true
		}
		if len(found)*len(cell) > effort.Most {
			break
		}
		favoured := favourite(cell)
		found = products(found, f.moves(present, favoured, cell))
		present = f.stabilised(present.singlingOut(favoured))
	}
	return found, false
}

func products(outer, inner []Permutation) (all []Permutation) {
	for _, second := range outer {
		for _, first := range inner {
			all = append(all, second.after(first))
		}
	}
	return all
}

func (f *Finder) isExhausted() bool { return f.meter.Ticks >= f.limit || f.meter.Interrupt.Load() }

// stabilised refines a partition until no cell splits, or the work runs out.
func (f *Finder) stabilised(p partition) partition {
	literals := 2 * f.problem.Variables
	for !p.isStable && !f.isExhausted() {
		before := len(p.cells)
		p.colours = p.colours.refined(f.problem.Clauses)
		p.cells = p.colours.cells()
		p.isStable = len(p.cells) == before || len(p.cells) == literals
		f.meter.Ticks += int64(f.size + 3*literals*bits.Len(uint(literals)))
	}
	return p
}

// smallestImbalanced returns nil if no cell has a favourite.
func (f *Finder) smallestImbalanced(cells [][]sat.Lit, favourite Favourite) (smallest []sat.Lit) {
	for _, cell := range cells {
		isSmaller := smallest == nil || len(cell) < len(smallest)
		if isSmaller && f.problem.Shown[cell[0].Var()] && favourite(cell) != 0 {
			smallest = cell
		}
	}
	f.meter.Ticks += int64(8 * f.problem.Variables)
	return smallest
}

// moves returns the identity, and a symmetry from a literal to each other one of its cell that it can reach.
func (f *Finder) moves(p partition, from sat.Lit, cell []sat.Lit) []Permutation {
	moves := []Permutation{Identity(f.problem.Variables)}
	source := f.stabilised(p.singlingOut(from))
	for _, to := range cell {
		if to == from {
			continue
		}
		if move := f.match(source, p.singlingOut(to)); move != nil {
			moves = append(moves, move)
			f.limit = f.meter.Ticks + f.allowance
		}
	}
	return moves
}

// match returns a symmetry that takes one partition to another, or nil. Where
// cells leave a choice it makes the first, and never goes back on it.
func (f *Finder) match(from, to partition) Permutation {
	for {
		from, to = f.stabilised(from), f.stabilised(to)
		if !from.isStable || !to.isStable || from.colours.digest() != to.colours.digest() {
			return nil
		}
		if guess := f.pairInOrder(from.cells, to.cells); f.isSymmetry(guess) {
			return guess
		}
		open := slices.IndexFunc(from.cells, func(cell []sat.Lit) bool { return len(cell) > 1 })
		if open < 0 || open >= len(to.cells) {
			return nil
		}
		from = from.singlingOut(from.cells[open][0])
		to = to.singlingOut(to.cells[open][0])
	}
}

// pairInOrder is often right at once, as encoders number alike parts alike.
func (f *Finder) pairInOrder(sources, targets [][]sat.Lit) Permutation {
	guess := make(Permutation, f.problem.Variables+1)
	images := slices.Concat(targets...)
	for i, l := range slices.Concat(sources...) {
		if !l.IsNegative() {
			guess[l.Var()] = images[i]
		}
	}
	return guess
}

func (f *Finder) isSymmetry(guess Permutation) bool {
	const ticksPerLiteral = 20
	f.meter.Ticks += int64(ticksPerLiteral * f.size)
	if f.checker == nil {
		f.checker = NewChecker(f.problem)
	}
	return f.checker.IsSymmetry(guess)
}
