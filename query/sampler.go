package query

import (
	"iter"
	"math/rand/v2"
	"sort"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// A [pdd.Batch] holds a model in each lane, and a word is a set of lanes.
const lanes, allLanes = 64, ^uint64(0)

// Sampler draws random models, with replacement. It is not safe for concurrent use.
type Sampler struct {
	// Exact says that each model has the same chance, or one in proportion to its
	// weight. Otherwise the models are resampled from those that the compiler found.
	Exact bool
	// EffectiveModels is, unless Exact, how many distinct models of even weight
	// those are worth.
	EffectiveModels float64
	// Notes are sentences to warn a user with.
	Notes []string

	models *Models
	random *rand.PCG
	// draw fills the empty batch with models, but for the coins.
	draw  func()
	coins []coin
	batch pdd.Batch
	// unused is how many lanes of the batch have yet to be given out.
	unused int
}

// A coin is a variable of the formula that is drawn on its own.
type coin struct {
	variable cnf.Var
	chance   float64
}

// Sampler returns a sampler of the models that fit the assumptions. It may return
// [ErrNoModels], [ErrSigned] or [ErrModelsNotKept], and on a partial diagram [ErrNoSamples].
func (m *Models) Sampler(assumptions []cnf.Lit, seed uint64) (*Sampler, error) {
	c, err := m.distribution(assumptions)
	if err != nil {
		return nil, err
	}
	weights, values := m.passUp(c)
	switch {
	case values == nil:
		return nil, ErrNoModels
	case m.complete:
		return m.exactSampler(c, weights, values, seed), nil
	}
	kept, err := m.fittingModels(c)
	if err != nil {
		return nil, err
	}
	s := m.newSampler(c, m.looseVariables(), seed)
	effective, note := m.effectiveModels(kept)
	s.EffectiveModels, s.Notes = effective, []string{note}
	total, sum := totalWeight(kept), 0.0
	cumulative := make([]float64, len(kept))
	for i, model := range kept {
		sum += model.standsFor.Div(total).Float64()
		cumulative[i] = sum
	}
	random := rand.New(s.random)
	s.draw = func() {
		for lane := range lanes {
			m.load(s.batch, lane, kept[sort.SearchFloat64s(cumulative, random.Float64()*sum)])
		}
	}
	return s, nil
}

func (m *Models) newSampler(c *condition, free []cnf.Var, seed uint64) *Sampler {
	s := &Sampler{Exact: m.complete, models: m, random: rand.NewPCG(seed, 0x9e3779b97f4a7c15), batch: pdd.NewBatch(m.file.Formula)}
	for _, v := range free {
		s.coins = append(s.coins, coin{v, chanceOfTrue(m.freeWeights(v, c))})
	}
	return s
}

// Sample returns a model: a literal for each shown variable, in order.
func (s *Sampler) Sample() []cnf.Lit { return s.next(make([]cnf.Lit, len(s.models.shown))) }

// Samples yields so many models, each in the slice of the one before.
func (s *Sampler) Samples(count uint64) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		model := make([]cnf.Lit, len(s.models.shown))
		for left := count; left > 0 && yield(s.next(model)); left-- {
		}
	}
}

func (s *Sampler) next(model []cnf.Lit) []cnf.Lit {
	if s.unused == 0 {
		s.fill()
		s.unused = lanes
	}
	s.models.read(s.batch, lanes-s.unused, model)
	s.unused--
	return model
}

// fill draws a whole batch, so that each definition is evaluated once for all its models.
func (s *Sampler) fill() {
	clear(s.batch)
	s.draw()
	for _, coin := range s.coins {
		s.batch[coin.variable] = s.flip(coin.chance, allLanes)
	}
	if s.Exact {
		s.models.reduction.Extend(s.batch)
	}
}

// read puts one lane of a batch into model.
func (m *Models) read(batch pdd.Batch, lane int, model []cnf.Lit) {
	model, lane = model[:len(m.shown)], lane&(lanes-1)
	for i, v := range m.shown {
		model[i] = arcLiteral(v, int(batch[v]>>lane&1))
	}
}

// flip returns each of some lanes with the given chance. It compares a uniform number
// for each with the chance, digit by digit, and each digit settles half of those left.
func (s *Sampler) flip(chance float64, open uint64) (below uint64) {
	if chance >= 1 {
		return open
	}
	for digits := uint64(chance*(1<<63)) << 1; digits != 0 && open != 0; digits <<= 1 {
		random := s.random.Uint64()
		if open&(open-1) == 0 {
			return below | open&-uint64(arcOf(random < digits))
		}
		digit := uint64(int64(digits) >> 63)
		below, open = below|open&digit&^random, open&^(digit^random)
	}
	return below
}

// A fork is a decision with its true marginal. Drawing is bound by cache misses,
// so one small record holds all that a step needs.
type fork struct {
	highChance float64
	child      [2]diagram.ID
	variable   cnf.Var // of the formula, and 0 for any other kind of vertex
}

// exactSampler is [SampleDNNF] with the true marginals as probabilities, so an
// arc that counts 0 is never taken. Lanes go down together until a decision parts them.
func (m *Models) exactSampler(c *condition, weights literalTable, values []number.Approx, seed uint64) *Sampler {
	d, origin := m.circuit, m.reduction.Origin
	forks, chances := make([]fork, len(values)), make([]float64, len(weights))
	for _, id := range d.order {
		if d.Kind(id) == diagram.KindDecision {
			decision := d.Decision(id)
			forks[id] = fork{chanceOfTrue(weights.arcs(decision, values)), decision.Child, origin[decision.Var-1]}
		}
	}
	for v := range chances {
		chances[v] = chanceOfTrue(weights[v])
	}
	s := m.newSampler(c, m.reduction.Free, seed)
	type visit struct {
		id    diagram.ID
		lanes uint64
	}
	var stack []visit
	s.draw = func() {
		for stack = append(stack, visit{d.Root, allLanes}); len(stack) > 0; {
			id, here := stack[len(stack)-1].id, stack[len(stack)-1].lanes
			stack = stack[:len(stack)-1]
			for next := &forks[id]; next.variable != 0; next = &forks[id] {
				high := s.flip(next.highChance, here)
				s.batch[next.variable] |= high
				if high != 0 && high != here {
					stack, here = append(stack, visit{next.child[0], here &^ high}), high
				}
				id = next.child[arcOf(high != 0)]
			}
			if d.Kind(id) != diagram.KindConjunction {
				continue
			}
			conjunction := d.Conjunction(id)
			for _, l := range conjunction.Literals {
				if l > 0 {
					s.batch[origin[l-1]] |= here
				}
			}
			for _, v := range conjunction.Free {
				s.batch[origin[v-1]] |= s.flip(chances[v], here)
			}
			for _, child := range conjunction.Children {
				stack = append(stack, visit{child, here})
			}
		}
	}
	return s
}
