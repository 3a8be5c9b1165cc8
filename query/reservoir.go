package query

import (
	"fmt"
	"slices"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// A keptModel is a model from the reservoir. Its free variables are read only
// where a definition rests on them: what the reduction says of them has no noise.
type keptModel struct {
	*pdd.Model
	// standsFor is its weight, raised to make up for the models that were dropped.
	standsFor number.Approx
}

// keptModels returns the reservoir's models in which some literals of the core hold.
func (m *Models) keptModels(core []cnf.Lit) (kept []keptModel) {
	reservoir := &m.file.Reservoir
	for i := range reservoir.Models {
		model := keptModel{&reservoir.Models[i], reservoir.Models[i].Weight}
		if model.Weight.IsZero() || slices.ContainsFunc(core, func(l cnf.Lit) bool { return m.valueIn(model, l.Var()) != (l > 0) }) {
			continue
		}
		if reservoir.Threshold.Cmp(model.Weight) > 0 {
			model.standsFor = reservoir.Threshold
		}
		kept = append(kept, model)
	}
	return kept
}

// fittingModels returns the reservoir's models that fit a condition but for the loose variables.
func (m *Models) fittingModels(c *condition) ([]keptModel, error) {
	if !m.file.Settings.KeepsDiagram() {
		return nil, ErrDiagramNotKept
	}
	loose := m.looseVariables()
	tied := slices.DeleteFunc(slices.Clone(c.free), func(l cnf.Lit) bool {
		_, isLoose := slices.BinarySearch(loose, l.Var())
		return isLoose
	})
	kept := slices.DeleteFunc(m.keptModels(c.core), func(model keptModel) bool {
		return slices.ContainsFunc(tied, func(l cnf.Lit) bool { return !model.Holds(l) })
	})
	if len(kept) == 0 {
		return nil, ErrNoSamples
	}
	return kept, nil
}

// looseVariables returns, in order, the free variables that no definition reads.
func (m *Models) looseVariables() []cnf.Var {
	isRead := make([]bool, m.file.Formula.Variables+m.file.Formula.Links()+1)
	for _, d := range m.reduction.Definitions {
		for _, l := range d.Body {
			isRead[l.Var()] = true
		}
	}
	return slices.DeleteFunc(slices.Sorted(slices.Values(m.reduction.Free)), func(v cnf.Var) bool { return isRead[v] })
}

// bit returns the value of a variable of the formula.
func (model keptModel) bit(v cnf.Var) byte { return model.Values[(v-1)>>3] >> ((v - 1) & 7) & 1 }

// load puts a model into an empty lane of a batch.
func (m *Models) load(batch pdd.Batch, lane int, model keptModel) {
	for _, v := range m.shown {
		batch[v] |= uint64(model.bit(v)) << lane
	}
}

// valueIn returns the value that a model gives a variable of the core.
func (m *Models) valueIn(model keptModel, core cnf.Var) bool {
	v := m.reduction.Origin[core-1]
	// The links of parities have no bit.
	return int(v) <= m.file.Formula.Variables && model.Holds(cnf.Lit(v))
}

func totalWeight(kept []keptModel) (total number.Approx) {
	for _, model := range kept {
		total = total.Add(model.standsFor)
	}
	return total
}

// estimateFromReservoir estimates the count under a condition, leaving the certain bounds aside.
func (m *Models) estimateFromReservoir(c *condition, confidence float64) finding {
	all, allWeights := pool(m.file.Streams), m.pathWeights()
	if all.Sum.IsZero() {
		return finding{notes: []string{"No sample has found a model yet, so there is no estimate. Resume with more time."}}
	}
	// A sample's path weight is at least its Weight, since shares are at most 1.
	// Bets on that, with 0 for every model not kept, can only understate the count.
	var fitting, stakes pdd.Stream
	free := m.freeShare(c).Approx()
	for _, model := range m.keptModels(c.core) {
		fitting.Add(1, model.standsFor.Mul(free))
		stakes.Add(1, model.Weight.Mul(free))
	}
	bets, fittingWeights := allWeights.part(stakes), allWeights.part(fitting)

	fitting.Share, fitting.ShareSquares = all.Share, all.ShareSquares
	fitting.Cross = fitting.Sum.Scale(all.ShareSquares / all.Share)
	found := finding{
		confident:     bets.confidentBound(boundedDraws{}, confidence),
		estimated:     true,
		estimate:      fitting.Sum.Div(number.NewApprox(all.Share, 0)),
		relativeError: widenedError(fitting, fittingWeights),
		effective:     effectiveSamples(fitting),
	}
	if fitting.Samples == 0 {
		found.notes = []string{"No kept sample fits the assumptions: such models are rare, or there are none."}
		return found
	}
	found.status = pdd.StatusSatisfiable
	// The models that fit are no more to be trusted than the samples that they came from.
	if judge(all, allWeights) == tooUneven {
		found.weigh(all, allWeights)
	} else {
		found.weigh(fitting, fittingWeights)
	}
	found.heedAudit(m.file)
	return found
}

// part returns the histogram of some of h's samples, with all the others as zeros.
func (h histogram) part(some pdd.Stream) histogram {
	part := poolHistograms([]pdd.Stream{some})
	part.zeros = max(0, h.positive+h.zeros-part.positive)
	return part
}

// effectiveModels returns how many distinct, evenly weighted models of the core
// the kept ones are worth, and a note that says so.
func (m *Models) effectiveModels(kept []keptModel) (effective float64, note string) {
	total := totalWeight(kept)
	index := map[string]int{}
	var shares []float64
	loose := m.looseVariables()
	for _, model := range kept {
		values := slices.Clone(model.Values)
		for _, v := range loose {
			values[(v-1)/8] &^= 1 << ((v - 1) % 8)
		}
		i, seen := index[string(values)]
		if !seen {
			i, index[string(values)], shares = len(shares), len(shares), append(shares, 0)
		}
		shares[i] += model.standsFor.Div(total).Float64()
	}
	var squares float64
	for _, share := range shares {
		squares += share * share
	}
	return 1 / squares, fmt.Sprintf("The diagram does not hold every model, so this rests on %d distinct sampled models, worth %.1f of even weight.",
		len(shares), 1/squares)
}
