package sample

import (
	"math/bits"

	"pkc/compile/internal/batch"
	"pkc/compile/internal/cell"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sat"
	"pkc/format/cnf"
	"pkc/format/number"
)

// Bounded is a sampler whose variance is known to be at most the count times its
// grain. A weight that never passes a ceiling has that ceiling for a grain. It
// is only asked for the whole count, and for no model.
type Bounded interface {
	Sampler
	Grain() number.Approx
}

// Cells holds each thread's solver for the cells of one problem.
type Cells struct {
	problem  *problem.Problem
	model    []bool
	support  []cnf.Var
	heaviest number.Approx
	counters []*cell.Counter
}

// NewCells builds no solver yet. The model, by variable, may be nil.
func NewCells(p *problem.Problem, model []bool, threads int) *Cells {
	return &Cells{p, model, p.Support(), p.Heaviest().Approx(), make([]*cell.Counter, threads)}
}

// Inputs returns the number of variables that the parities are over.
func (c *Cells) Inputs() int { return len(c.support) }

// Start draws so many parities, and returns the thread's counter, set to list their cell.
func (c *Cells) Start(t *Thread, source Source, rows int) *cell.Counter {
	if c.counters[t.Index] == nil {
		c.counters[t.Index] = cell.New(c.problem, c.support, t.Meter)
		c.counters[t.Index].Suggest(c.model)
	}
	parities := make([]sat.Parity, rows)
	for i := range parities {
		row := &parities[i]
		row.Variables, row.IsOdd = make([]cnf.Var, 0, len(c.support)/2), source.Flip(0.5)
		for rest := c.support; len(rest) > 0; rest = rest[min(len(rest), batch.Width):] {
			for heads := source.Flips(0.5, ^batch.Lanes(0)>>max(0, batch.Width-len(rest))); heads != 0; heads &= heads - 1 {
				row.Variables = append(row.Variables, rest[bits.TrailingZeros64(heads)])
			}
		}
	}
	t.Meter.Ticks += int64(100 + rows*(10+len(c.support)/4))
	c.counters[t.Index].Start(parities)
	return c.counters[t.Index]
}

// Hashing is a sampler that counts the models of one random cell in full. Each
// model is in it with probability 2^-Rows, independently of any one other.
type Hashing struct {
	*Cells
	Rows int
}

// Grain implements [Bounded]. The variance is at most 2^Rows times the sum of the models' squared weights.
func (h Hashing) Grain() number.Approx { return h.heaviest.Mul(number.NewApprox(1, int64(h.Rows))) }

// Draw implements [Sampler].
func (h Hashing) Draw(t *Thread, request Request) (outcome Outcome) {
	for counter := h.Start(t, request.Source, h.Rows); ; outcome.Models++ {
		model, result := counter.Next(sat.Unlimited)
		if result != sat.Satisfiable {
			outcome.Weight = outcome.Weight.Mul(number.NewApprox(1, int64(h.Rows)))
			return outcome
		}
		outcome.Weight = outcome.Weight.Add(h.problem.Weigh(model, t.Meter).Approx())
	}
}
