package search

import (
	"slices"
	"sync"

	"pkc/compile/internal/estimate"
	"pkc/compile/internal/problem"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

// boundedPart is where bounded draws come from: all that is open of the root, as one
// formula. Splits do not touch it, so its evidence owes nothing to the strata's.
type boundedPart struct {
	*estimate.Bounder // nil until it is first needed
	// factor is the rest of the root: its own weight and its counted components.
	factor      number.Approx
	exactFactor number.Count
	variables   int
	saved       []byte
}

// openPart returns the root without the components that have been counted, and their factor.
func (s *Search) openPart() (part scope, factor number.Count) {
	root, whole := s.root, scope{variables: s.root.scope.variables, model: s.model}
	if !root.isInner() || root.variable != 0 {
		return whole, number.Integer(1)
	}
	part.model, factor = s.model, s.weight(root, 0)
	for _, child := range root.children {
		if child.result != nil {
			factor = factor.Mul(child.result.Count)
		} else if part.variables != nil && !slices.Equal(part.path, child.scope.path) {
			// A merge matches components by key, so one may have come with a path through another.
			return whole, number.Integer(1)
		} else {
			part.path, part.variables = child.scope.path, append(part.variables, child.scope.variables...)
		}
	}
	slices.Sort(part.variables)
	return part, factor
}

// prepareBounding makes the bounder, and makes it anew once a quarter of its variables
// have been counted. It reports whether there is one.
func (s *Search) prepareBounding() bool {
	b := &s.bounded
	if s.model == nil || s.root.result != nil || s.setup.Memory.Copies < 2 && s.setup.Epsilon == 0 {
		return false
	}
	part, factor := s.openPart()
	if factor.IsZero() || b.Bounder != nil && 4*len(part.variables) > 3*b.variables {
		return !factor.IsZero()
	}
	p := s.setup.Problem.Restrict(part.path, part.variables)
	space := sync.OnceValue(func() *sample.Space { return s.newSpace(p, childKey(rootKey, 0), part.model) })
	model, limits := problem.Project(p, part.model), estimate.Limits{TableBytes: s.setup.Memory.Tables}
	b.Bounder = estimate.NewBounder(p, model, space, s.setup.Jobs, limits)
	if r := (&wire.Reader{Bytes: b.saved}); b.saved != nil && b.variables == p.Variables {
		if b.Transfer(r); r.Err != nil {
			b.Bounder = estimate.NewBounder(p, model, space, s.setup.Jobs, limits)
		}
	}
	b.factor, b.exactFactor, b.variables, b.saved = factor.Approx(), factor, p.Variables, nil
	return true
}

// belief returns that of the bounded draws, which has no value until some stand behind it.
func (b *boundedPart) belief() belief {
	if b.Bounder != nil {
		if outlook := b.Outlook(); outlook.RelativeError < 1 {
			return belief{value: outlook.Mean.Mul(b.factor), relativeError: outlook.RelativeError}
		}
	}
	return belief{relativeError: 1}
}

// bound makes the lane's bounded draws, or prepares for them.
func (l *lane) bound(w *worker, r *Round, draws Samples) {
	if started := w.meter.Ticks; l.preparation > 0 {
		r.search.bounded.Prepare(&w.thread, r.search.lessonSource(rootKey[0]<<32), l.preparation)
		l.spent[preparing] = w.meter.Ticks - started
	}
	for _, index := range l.bounded {
		if w.meter.Interrupt.Load() {
			return
		}
		source, started := draws.Source(index), w.meter.Ticks
		outcome := r.sampler.Draw(&w.thread, sample.Request{Source: source})
		if l.spent[bounding] += w.meter.Ticks - started; !w.meter.Interrupt.Load() {
			draws.Finish(index, outcome.Weight.Mul(r.search.bounded.factor), nil, source)
			l.usage.Add(outcome, w.meter.Ticks-started)
		}
	}
}

func (b *boundedPart) save(w *wire.Writer) {
	measured := wire.Writer{Bytes: b.saved}
	if b.Bounder != nil {
		b.Transfer(&measured)
	}
	w.Len(b.variables)
	w.Block(measured.Bytes)
}

func (b *boundedPart) restore(r *wire.Reader, variables int) {
	b.variables, b.saved = r.Index(0, variables), append([]byte(nil), r.Block()...)
}
