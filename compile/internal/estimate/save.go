package estimate

import (
	"slices"

	"pkc/compile/internal/wire"
)

// namedLayout starts a saved portfolio that names its recipes, so that a later release may add or drop one.
// The layout of format 2's first release starts with a place in a list instead.
const namedLayout = -1

// Save writes what has been measured and learnt.
func (p *Portfolio) Save(w *wire.Writer) {
	w.Int(namedLayout)
	w.Len(len(p.candidates))
	for _, c := range p.candidates {
		var state wire.Writer
		c.transfer(&state)
		c.tuner.save(&state)
		w.Len(c.recipe.code())
		w.Block(state.Bytes)
		w.Bool(c == p.best)
		w.Bool(c == p.witness.candidate)
	}
	p.audit.save(w)
	p.witness.transfer(w)
	p.saveSymmetries(w)
}

// Restore undoes Save on a new portfolio. The caller checks r.Err.
func (p *Portfolio) Restore(r *wire.Reader) {
	if best := r.Index(namedLayout, len(listedPlainRecipes)); best == namedLayout {
		p.restoreNamed(r)
	} else {
		p.restoreListed(r, best)
	}
	if r.Err == nil {
		p.choose()
	}
}

func (p *Portfolio) restoreNamed(r *wire.Reader) {
	for range r.Len() {
		c := p.find(r.Index(0, highestCode))
		state := &wire.Reader{Bytes: r.Block()}
		isBest, isWitness := r.Bool(), r.Bool()
		if c == nil {
			continue
		}
		c.restore(state)
		r.Require(state.Err == nil)
		if isBest && p.canUse(c) {
			p.best = c
		}
		if isWitness && p.canUse(c) {
			p.witness.candidate = c
		}
	}
	p.audit.restore(r)
	p.witness.transfer(r)
	p.restoreSymmetries(r)
}

// restoreListed reads the candidates in the order of a fixed list.
func (p *Portfolio) restoreListed(r *wire.Reader, best int) {
	recipes := listedPlainRecipes
	if p.space.Problem.HasHidden {
		recipes = listedProjectedRecipes
	}
	for place, listed := range newCandidates(p.space, p.orders, recipes) {
		c := p.find(listed.recipe.code())
		if c == nil {
			listed.restore(r)
			continue
		}
		c.restore(r)
		if place == best && p.canUse(c) {
			p.best = c
		}
	}
	p.audit.restore(r)
}

// find returns the candidate whose recipe has a code, or nil.
func (p *Portfolio) find(code int) *candidate {
	at := slices.IndexFunc(p.candidates, func(c *candidate) bool { return c.recipe.code() == code })
	if at < 0 {
		return nil
	}
	return p.candidates[at]
}

func (c *candidate) restore(r *wire.Reader) {
	c.transfer(r)
	c.tuner.restore(r)
}

const highestCode = 1<<18 - 1

// code is a recipe's name in a file. So the numbers of methods and orderings must stay as they are.
func (r recipe) code() int {
	code := int(r.method) | int(r.order)<<8
	if r.solves {
		code |= 1 << 16
	}
	if r.isTwin {
		code |= 1 << 17
	}
	return code
}

// These are the lists of the layout without names.
var (
	listedPlainRecipes = []recipe{
		{method: byBeliefs, order: tightestClause},
		{method: byValuation, order: tightestClause},
		{method: byBuckets},
		{method: bySimulation, order: gatesInTurn},
		{method: bySimulation, order: busiestInputs},
		{method: byValuation, order: swept},
		{method: byValuation, order: asNumbered},
		{method: byBeliefs, order: busiestFirst},
		{method: byValuation, order: busiestFirst},
		{method: byValuation, order: inputsFirst},
		{method: byValuation, order: busiestInputs},
		{method: bySimulation, order: asNumbered},
		{method: byValuation, order: tightestClause, solves: true},
		{method: byPrior, order: inputsFirst, solves: true},
		{method: byBeliefs, order: busiestFirst, solves: true},
		{method: byValuation, order: inputsFirst, solves: true},
		{method: byValuation, order: asNumbered, solves: true},
	}
	listedProjectedRecipes = []recipe{
		{method: byPrior, order: inputsFirst, solves: true},
		{method: bySimulation, order: busiestInputs, solves: true},
		{method: byBeliefs, order: busiestFirst, solves: true},
		{method: byValuation, order: inputsFirst, solves: true},
		{method: byValuation, order: asNumbered, solves: true},
		{method: byPrior, order: busiestFirst, solves: true},
		{method: bySimulation, order: asNumbered, solves: true},
	}
)
