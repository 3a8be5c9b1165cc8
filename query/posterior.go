package query

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/format/number"
	"pkc/query/factor"
)

// Posteriors holds the marginal probabilities of a network's variables.
type Posteriors struct {
	// Exact and EffectiveModels are as in [Marginals].
	Exact           bool    `json:"exact"`
	EffectiveModels float64 `json:"effective_models,omitempty"`
	// Marginals is in order of variables. It is empty if the evidence is impossible.
	Marginals []Posterior `json:"marginals"`
	Notes     []string    `json:"notes"`
}

// Posterior is one variable's distribution. Where the network has no names, they are numbers.
type Posterior struct {
	Variable int                `json:"variable"`
	Name     string             `json:"name"`
	States   []StateProbability `json:"states"`
}

// StateProbability has the fields of a [Marginal], for one state.
type StateProbability struct {
	Name          string    `json:"name"`
	Probability   float64   `json:"probability"`
	StandardError float64   `json:"standard_error"`
	Rare          *Quantity `json:"rare,omitempty"`
	Certain       Certainty `json:"certain,omitempty"`
}

// backwardPasses is the cost of marginals, in counts.
const backwardPasses = 3

// Marginals returns each variable's distribution, given the file's evidence and some
// more observations. On a network too wide to eliminate it may return [ErrNoSamples].
func (n *Network) Marginals(observations []network.Observation) (*Posteriors, error) {
	e, err := n.eliminate(observations, backwardPasses)
	if err != nil {
		return nil, err
	}
	for _, precision := range precisions {
		plan := e.plan(precision, (*factor.Tree).PosteriorPlan)
		if plan == nil {
			break
		}
		masses, sum := plan.Masses(precision, e.meter)
		if sum.IsClamped && !isWhole(masses, sum.Value.Approx()) {
			continue
		}
		if _, upper, isCount := e.bounds(plan, sum); upper.IsZero() {
			return n.noPosteriors(observations), nil
		} else if isCount {
			return e.posteriors(masses), nil
		}
	}
	ofSearch, err := n.marginalsOfSearch(observations)
	if err == nil && ofSearch.Exact {
		return ofSearch, nil
	}
	if drawn := e.drawMarginals(observations); drawn != nil && (err != nil || drawn.Exact || drawn.EffectiveModels > ofSearch.EffectiveModels) {
		return drawn, nil
	}
	return ofSearch, err
}

// isWhole reports whether no state has lost all its mass to underflow, and no variable a share that matters.
func isWhole(masses [][]number.Approx, total number.Approx) bool {
	return !slices.ContainsFunc(masses, func(states []number.Approx) bool {
		return slices.ContainsFunc(states, number.Approx.IsZero) || math.Abs(sumOf(states).Div(total).Float64()-1) > 1e-9
	})
}

func sumOf(terms []number.Approx) (sum number.Approx) {
	for _, term := range terms {
		sum = sum.Add(term)
	}
	return sum
}

func (n *Network) noPosteriors(observations []network.Observation) *Posteriors {
	reason := impossible(len(observations)+len(n.file.Network.Evidence) > 0)
	return &Posteriors{Exact: true, Marginals: []Posterior{}, Notes: []string{reason + " So there are no posteriors."}}
}

// table makes the rows from each state's figures.
func (n *Network) table(figures func(variable, state int) StateProbability) []Posterior {
	net := n.file.Network
	rows := make([]Posterior, len(net.Variables))
	for v := range rows {
		rows[v] = Posterior{v, net.Name(v), make([]StateProbability, net.Variables[v].States)}
		for state := range rows[v].States {
			rows[v].States[state] = figures(v, state)
			rows[v].States[state].Name = net.Label(v, state)
		}
	}
	return rows
}

func (e *elimination) posteriors(masses [][]number.Approx) *Posteriors {
	return &Posteriors{Exact: true, Notes: []string{}, Marginals: e.table(func(v, state int) (p StateProbability) {
		at, isLive := slices.BinarySearch(e.graph.Original[v], state)
		if !isLive || masses[v][at].IsZero() {
			return StateProbability{Certain: Never}
		}
		rest := sumOf(masses[v][:at]).Add(sumOf(masses[v][at+1:]))
		if p.Probability, p.Rare = shareOfTrue([2]number.Approx{rest, masses[v][at]}); rest.IsZero() {
			p.Certain = Always
		}
		return p
	})}
}

func (n *Network) marginalsOfSearch(observations []network.Observation) (*Posteriors, error) {
	models, literals, err := n.encoded(observations)
	if err != nil {
		return nil, err
	}
	found, err := models.Marginals(literals)
	if err != nil {
		return nil, err
	}
	if len(found.Marginals) == 0 {
		return n.noPosteriors(observations), nil
	}
	return &Posteriors{Exact: found.Exact, EffectiveModels: found.EffectiveModels, Notes: found.Notes, Marginals: n.table(func(v, state int) StateProbability {
		l := n.indicators()[v][state]
		m := found.Marginals[l.Var()-1]
		if l > 0 {
			return StateProbability{Probability: m.Probability, StandardError: m.StandardError, Rare: m.Rare, Certain: m.Certain}
		}
		p := StateProbability{Probability: 1 - m.Probability, StandardError: m.StandardError, Rare: m.Rare, Certain: map[Certainty]Certainty{Always: Never, Never: Always}[m.Certain]}
		if m.Rare != nil && m.Probability > 0.5 {
			p.Probability = max(math.Pow(10, *m.Rare.Log10), math.SmallestNonzeroFloat64)
		} else if m.Rare != nil {
			p.Probability = min(p.Probability, math.Nextafter(1, 0))
		}
		return p
	})}, nil
}

// StateSampler draws random assignments of a network, with replacement. It is not safe for concurrent use.
type StateSampler struct {
	// Exact and Notes are as in [Sampler].
	Exact bool
	Notes []string
	draw  func(count int) [][]int
	// batch is how many are drawn at a time.
	batch int
}

// Sampler returns a sampler of the posterior. It may return [ErrNoModels], and on a
// network too wide to eliminate [ErrNoSamples].
func (n *Network) Sampler(observations []network.Observation, seed uint64) (*StateSampler, error) {
	e, err := n.eliminate(observations, backwardPasses)
	if err != nil {
		return nil, err
	}
	const batchStates = 1 << 22
	s := &StateSampler{Exact: true, batch: 1 + batchStates/(1+len(e.graph.States))}
	for _, precision := range precisions {
		plan := e.plan(precision, (*factor.Tree).PosteriorPlan)
		if plan == nil {
			break
		}
		drawer, random := plan.NewDrawer(precision, e.meter), rand.New(rand.NewPCG(seed, 1))
		if _, upper, isCount := e.bounds(plan, drawer.Total); upper.IsZero() {
			return nil, ErrNoModels
		} else if !isCount {
			continue
		}
		s.draw = func(count int) [][]int {
			draws := drawer.Draw(count, random.Float64, e.meter)
			for _, states := range draws {
				for v, state := range states {
					states[v] = e.graph.Original[v][state]
				}
			}
			return draws
		}
		return s, nil
	}
	return n.samplerOfSearch(observations, seed)
}

func (n *Network) samplerOfSearch(observations []network.Observation, seed uint64) (*StateSampler, error) {
	models, literals, err := n.encoded(observations)
	if err != nil {
		return nil, err
	}
	sampler, err := models.Sampler(literals, seed)
	if err != nil {
		return nil, err
	}
	return &StateSampler{Exact: sampler.Exact, Notes: sampler.Notes, batch: 1, draw: func(int) [][]int {
		model, states := sampler.Sample(), make([]int, len(n.indicators()))
		for v, indicators := range n.indicators() {
			states[v] = max(0, slices.IndexFunc(indicators, func(l cnf.Lit) bool { return model[l.Var()-1] == l }))
		}
		return [][]int{states}
	}}, nil
}

// Samples yields so many assignments, each a state by variable.
func (s *StateSampler) Samples(count uint64) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for left := count; left > 0; {
			for _, states := range s.draw(int(min(left, uint64(s.batch)))) {
				if left--; !yield(states) {
					return
				}
			}
		}
	}
}
