package search

import (
	"math"
	"slices"

	"pkc/compile/internal/estimate"
	"pkc/compile/internal/exact"
	"pkc/compile/internal/sample"
	"pkc/format/number"
)

// A sweep is one sample of the count: some draws from each stratum, their means,
// and one pass upwards. Its value is unbiased because the strata and their numbers
// of draws are fixed when the round starts, and because the factors of a product
// share no stratum. The branches of a sum may.
type sweep struct {
	search *Search
	terms  []term // children first
}

// term is a node as a pass upwards reads it.
type term struct {
	node     *node
	children []int
	// factors are the weights of a decision's arcs. The first is also a conjunction's
	// own weight, a known count, or what a stratum's draws leave out.
	factors [2]number.Approx
	request sample.Request
	// One in surveyInterval draws shows the scouts its model, and with 0 none does.
	surveyInterval int
}

func (s *Search) newSweep() *sweep {
	sw, index := &sweep{search: s}, map[*node]int{}
	for i, n := range s.sampledNodes() {
		t := term{node: n}
		switch index[n] = i; {
		case s.canStandAlone(n):
			t.factors[0] = n.result.Count.Approx()
		case n.stratum != nil:
			if t.request, t.factors[0] = s.request(n); n.stratum.portfolio != nil && n.stratum.counted == nil {
				t.surveyInterval = n.stratum.portfolio.SurveyInterval()
			}
		default:
			for _, child := range n.children {
				t.children = append(t.children, index[child])
			}
			if t.factors[0] = s.weight(n, 0).Approx(); n.variable != 0 {
				t.factors[1] = s.weight(n, 1).Approx()
			}
		}
		sw.terms = append(sw.terms, t)
	}
	return sw
}

// passUp fills in each term's value, given those of the strata, and returns the root's.
func (sw *sweep) passUp(values []number.Approx, ofStratum func(index int) number.Approx) number.Approx {
	for i := range sw.terms {
		switch t := &sw.terms[i]; {
		case t.node.stratum != nil:
			values[i] = ofStratum(i)
		case t.children != nil && t.node.variable != 0:
			values[i] = t.factors[0].Mul(values[t.children[0]]).Add(t.factors[1].Mul(values[t.children[1]]))
		default:
			values[i] = t.factors[0]
			for _, child := range t.children {
				values[i] = values[i].Mul(values[child])
			}
		}
	}
	return values[len(values)-1]
}

// passDown returns each term's share of the root: the root's derivative by its value, relative to both.
func (sw *sweep) passDown(values []number.Approx) []float64 {
	shares := make([]float64, len(values))
	shares[len(shares)-1] = 1
	for i, t := range slices.Backward(sw.terms) {
		for arc, child := range t.children {
			switch {
			case t.node.variable == 0:
				shares[child] += shares[i]
			case values[i].IsZero():
				shares[child] += shares[i] / 2
			default:
				shares[child] += shares[i] * t.factors[arc].Mul(values[child]).Div(values[i]).Float64()
			}
		}
	}
	return shares
}

// sweeper draws a round's sweeps on one thread.
type sweeper struct {
	*sweep
	thread *sample.Thread
	// These are by term. A stratum's model is by its own variables.
	values []number.Approx
	usage  []estimate.Usage
	models [][]bool
	draws  []int
	model  []bool
}

func (sw *sweep) on(thread *sample.Thread) *sweeper {
	terms := len(sw.terms)
	return &sweeper{sweep: sw, thread: thread, values: make([]number.Approx, terms), usage: make([]estimate.Usage, terms), models: make([][]bool, terms), draws: make([]int, terms)}
}

// draw returns a sweep's value and, if models are kept and that is above 0, a model
// by variable. The expectation of the value, where the model is in a set, is the
// count of that set. Neither means anything after an interrupt.
func (w *sweeper) draw(source sample.Source) (value number.Approx, model []bool) {
	value = w.passUp(w.values, func(index int) number.Approx { return w.drawStratum(index, source) })
	w.thread.Meter.Ticks += int64(10 * len(w.terms))
	if !w.search.setup.Settings.KeepModels || value.IsZero() || w.thread.Meter.Interrupt.Load() {
		return value, nil
	}
	if w.model == nil {
		w.model = make([]bool, w.search.setup.Problem.Variables+1)
	}
	w.drawModel(len(w.terms)-1, source)
	return value, w.model
}

func (w *sweeper) drawStratum(index int, source sample.Source) (sum number.Approx) {
	t, meter := &w.terms[index], w.thread.Meter
	rate, sampler, request := t.node.stratum.rate, t.node.stratum.portfolio.Sampler(), t.request
	if request.Source = source; rate < 1 && !source.Flip(rate) {
		return t.factors[0]
	}
	for drawn := 0.0; drawn < math.Ceil(rate) && !meter.Interrupt.Load(); drawn++ {
		started := meter.Ticks
		isSurveyed := t.surveyInterval > 0 && w.draws[index]%t.surveyInterval == 0
		request.WantsModel, w.draws[index] = t.request.WantsModel || isSurveyed, w.draws[index]+1
		outcome := sampler.Draw(w.thread, request)
		if isSurveyed {
			w.usage[index].Survey(outcome)
			meter.Ticks += int64(len(outcome.Model) / 2)
		}
		isFirst := sum.IsZero()
		if sum = sum.Add(outcome.Weight); t.request.WantsModel && outcome.Model != nil && (isFirst || source.Flip(outcome.Weight.Div(sum).Float64())) {
			w.models[index] = append(w.models[index][:0], outcome.Model...)
		}
		outcome.Weight = outcome.Weight.Add(t.factors[0])
		w.usage[index].Add(outcome, meter.Ticks-started)
	}
	return sum.Scale(1 / rate).Add(t.factors[0])
}

// drawModel goes down from a term, and takes each arc in proportion to its value in this sweep.
func (w *sweeper) drawModel(index int, source sample.Source) {
	switch t := &w.terms[index]; {
	case t.node.stratum != nil:
		for i, v := range t.node.scope.variables {
			w.model[v] = w.models[index][i+1]
		}
	case t.children == nil:
		w.drawKnown(t.node, source)
	default:
		for _, arc := range w.descend(t.node, source, func(arc int) number.Approx { return w.values[t.children[arc]] }) {
			w.drawModel(t.children[arc], source)
		}
	}
}

func (w *sweeper) drawKnown(n *node, source sample.Source) {
	if !n.isInner() {
		w.thread.Meter.Ticks += w.search.trace.Draw(w.search.setup.Problem, n.result, source.Flip, w.model)
		return
	}
	for _, arc := range w.descend(n, source, func(arc int) number.Approx { return n.children[arc].result.Count.Approx() }) {
		w.drawKnown(n.children[arc], source)
	}
}

// descend sets an inner node's own variables, and returns the children to go on with.
func (w *sweeper) descend(n *node, source sample.Source, valueOf func(arc int) number.Approx) (arcs []int) {
	if n.variable == 0 {
		exact.DrawConjunction(w.search.setup.Problem, n.literals, n.free, source.Flip, w.model)
		for arc := range n.children {
			arcs = append(arcs, arc)
		}
		return arcs
	}
	low, high := w.search.weight(n, 0).Approx().Mul(valueOf(0)), w.search.weight(n, 1).Approx().Mul(valueOf(1))
	if w.model[n.variable] = source.Flip(high.Div(low.Add(high)).Float64()); w.model[n.variable] {
		return []int{1}
	}
	return []int{0}
}
