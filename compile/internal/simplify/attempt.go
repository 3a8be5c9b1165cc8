package simplify

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// Attempt is a simplification that can outlast a run. Every step leaves a valid problem,
// so a later run takes that up and goes on from the stage that was under way, with the ticks that are left.
type Attempt struct {
	// State is the problem after a recent step, or empty. It is plain bytes, to be saved and set again.
	State []byte
	// ended is the problem of a Reduce that ran to its end, which most runs never need to save.
	ended *problem
}

// Settle brings the state up to date, once Reduce has returned.
func (a *Attempt) Settle() {
	if a.ended != nil {
		a.State, a.ended = a.ended.save(), nil
	}
}

// Reduce is [Reduce], from the state on. The formula and the options must be those that the state was made with.
// If pause, which may be nil, ends the work, the state has all that was done.
func (a *Attempt) Reduce(ctx context.Context, f *cnf.Formula, o Options, pause work.Pause) Result {
	p := a.takeUp(f, o)
	p.ctx, p.pause = ctx, pause
	p.budget, p.spareClauses = max(o.Ticks-p.earlierTicks, 0), o.SpareClauses
	p.isThorough, p.linearTicks = o.IsThorough, o.LinearTicks
	p.unsolvedSize = o.UnsolvedSize
	p.conflictSlice = cmp.Or(o.ConflictSlice, p.conflictSlice)
	p.interrupt.Store(ctx.Err() != nil)
	defer context.AfterFunc(ctx, func() { p.interrupt.Store(true) })()
	if pause != nil {
		p.afterStep = a.keeper(p)
	}

	if len(o.Known) > 0 && p.stage == 0 {
		p.run(4, func() { p.recallModel(o.Known) })
	}
	p.simplify()
	a.ended = p
	if pause != nil && p.interrupt.Load() {
		a.Settle()
	}
	return p.result()
}

// takeUp starts from the formula if there is no state, or if that is damaged.
func (a *Attempt) takeUp(f *cnf.Formula, o Options) *problem {
	p := newProblem(f, o)
	if len(a.State) == 0 {
		return p
	}
	r := &wire.Reader{Bytes: a.State}
	p.restore(r)
	if r.Err != nil {
		return newProblem(f, o)
	}
	// Loading is not held against the budget again, or short runs would use it up.
	p.earlierTicks -= p.ticks
	p.propagateUnits()
	return p
}

// keeper returns a function that brings the state up to date, whenever that costs little beside the work since.
func (a *Attempt) keeper(p *problem) func() {
	const ticksPerItem = 5000
	keptAt := p.ticks
	return func() {
		if p.ticks-keptAt > ticksPerItem*int64(len(p.clauses)+len(p.variables)) {
			a.State = p.save()
			keptAt = p.ticks
		}
	}
}

func (p *problem) flags() []*bool {
	return []*bool{&p.refuted, &p.satisfiable, &p.isStable, &p.cutShort}
}

func (v *variable) flags() []*bool {
	return []*bool{&v.shown, &v.promoted, &v.pinned, &v.isRead, &v.dependent, &v.isOutput}
}

func (p *problem) save() []byte {
	w := new(wire.Writer)
	w.Int(p.earlierTicks + p.ticks)
	w.Int(p.modelCost)
	w.Len(p.stage)
	w.Len(p.searchedSize)
	w.Len(p.roundSize)
	w.Flags(p.flags())
	w.Bits(p.model)
	w.Len(len(p.variables))
	for i := range p.variables {
		p.variables[i].save(w)
	}
	w.Len(len(p.clauses))
	for _, clause := range p.clauses {
		wire.WriteList(w, clause)
	}
	wire.WriteList(w, p.merges)
	w.Len(len(p.departures))
	for _, d := range p.departures {
		w.Len(int(d.variable))
		w.Int(int64(d.Literal))
		w.Bool(d.IsParity)
		wire.WriteList(w, d.Body)
	}
	return w.Bytes
}

func (v *variable) save(w *wire.Writer) {
	w.Len(int(v.image))
	w.Len(int(v.fate))
	w.Len(int(v.stage))
	w.Flags(v.flags())
	w.Bool(v.weight != nil)
	if v.weight == nil {
		return
	}
	for _, weight := range []*big.Rat{v.weight.Positive, v.weight.Negative} {
		w.Bool(weight.Sign() < 0)
		w.Block(weight.Num().Bytes())
		w.Block(weight.Denom().Bytes())
	}
}

// restore takes a problem that has just been loaded.
func (p *problem) restore(r *wire.Reader) {
	p.earlierTicks = r.Int(0, math.MaxInt64/2)
	p.modelCost = r.Int(0, math.MaxInt64/16)
	p.stage = r.Index(0, math.MaxInt32)
	p.searchedSize = r.Index(0, math.MaxInt)
	p.roundSize = r.Index(0, math.MaxInt)
	r.Flags(p.flags())
	p.model = r.Bits()
	r.Require(r.Len() == len(p.variables) && (p.model == nil || len(p.model) == len(p.variables)))
	for i := range p.variables {
		p.variables[i].restore(r, p.literals())
	}
	p.clauses = make([][]sat.Lit, r.Len())
	for i := range p.clauses {
		p.clauses[i] = wire.ReadList[sat.Lit](r, int(sat.Positive(1)), p.literals()-1)
		r.Require(p.isWellFormed(p.clauses[i]))
	}
	p.merges = wire.ReadList[cnf.Var](r, 1, int(p.last()))
	p.departures = make([]departure, r.Len())
	for i := range p.departures {
		d, variables := &p.departures[i], p.formula.Variables
		d.variable = cnf.Var(r.Index(1, int(p.last())))
		d.Literal = cnf.Lit(r.Index(-variables, variables))
		d.IsParity = r.Bool()
		d.Body = wire.ReadList[cnf.Lit](r, -variables, variables)
	}
}

func (v *variable) restore(r *wire.Reader, literals int) {
	v.image = sat.Lit(r.Index(0, literals-1))
	v.fate = fate(r.Index(int(active), int(eliminated)))
	v.stage = int32(r.Index(0, math.MaxInt32))
	r.Flags(v.flags())
	v.weight = nil
	if r.Bool() {
		v.weight = &cnf.Weight{Positive: readWeight(r), Negative: readWeight(r)}
	}
}

func readWeight(r *wire.Reader) *big.Rat {
	isNegative := r.Bool()
	numerator := new(big.Int).SetBytes(r.Block())
	denominator := new(big.Int).SetBytes(r.Block())
	if !r.Require(denominator.Sign() > 0) {
		return new(big.Rat)
	}
	if isNegative {
		numerator.Neg(numerator)
	}
	return new(big.Rat).SetFrac(numerator, denominator)
}

func (p *problem) isWellFormed(clause []sat.Lit) bool {
	isGone := func(l sat.Lit) bool { return p.variables[l.Var()].fate != active }
	return len(clause) > 0 && slices.Equal(clause, normalize(slices.Clone(clause))) && !slices.ContainsFunc(clause, isGone)
}
