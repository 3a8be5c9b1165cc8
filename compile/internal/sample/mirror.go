package sample

import (
	"slices"

	"pkc/compile/internal/symmetry"
)

// Mirrored is for a sampler that keeps to one of several groups of models which are images of one another.
// It moves each model by a random symmetry.
//
// A model can now come by way of any symmetry, so those divide it among them, as in multiple importance
// sampling (Veach and Guibas, 1995). Any division is unbiased. The best gives it to the one whose preimage the base sampler draws.
type Mirrored struct {
	Base  Sampler
	Space *Space
	// Symmetries need not form a group.
	Symmetries []symmetry.Permutation
	// Lean is, by variable, how much more often the base sampler makes it true than a symmetric one would.
	Lean []float64
}

// mirror is a thread's room for one model and its preimages.
type mirror struct {
	unmoved         Outcome
	image, preimage []bool
	nearness        []float64 // by symmetry
}

// Draw implements [Sampler].
func (m *Mirrored) Draw(t *Thread, request Request) Outcome {
	chosen := uniform(request.Source, len(m.Symmetries))
	inner := Request{Source: request.Source, WantsModel: true}
	if request.Assumed != 0 {
		inner.Assumed = m.Symmetries[chosen].Preimage(request.Assumed)
	}
	return m.move(t, m.Base.Draw(t, inner), chosen, request)
}

// Reflect weighs as Draw would an outcome of the base sampler, which has a model and was under no condition.
func (m *Mirrored) Reflect(t *Thread, base Outcome, source Source) Outcome {
	return m.move(t, base, uniform(source, len(m.Symmetries)), Request{})
}

func (m *Mirrored) move(t *Thread, base Outcome, chosen int, request Request) Outcome {
	if base.Weight.IsZero() {
		return base
	}
	room := m.room(t)
	m.Symmetries[chosen].Move(base.Model, room.image)
	share := 0.0
	if request.Skip == nil || !request.Skip(room.image) {
		share = shareOf(chosen, m.nearness(t, room.image))
	}
	room.unmoved = base
	moved := base
	moved.Unmoved = &room.unmoved
	moved.Weight = base.Weight.Scale(share * float64(len(m.Symmetries)))
	moved.Model = nil
	if request.WantsModel && share > 0 {
		moved.Model = room.image
	}
	return moved
}

// Preimage returns that of a model which the base sampler is likeliest to draw. It is valid until the thread's next call.
func (m *Mirrored) Preimage(t *Thread, model []bool) []bool {
	nearness := m.nearness(t, model)
	nearest := slices.Index(nearness, slices.Max(nearness))
	preimage := m.room(t).preimage
	m.Symmetries[nearest].MoveBack(model, preimage)
	return preimage
}

// nearness returns, by symmetry, how far the model's preimage goes the way that the base sampler leans.
func (m *Mirrored) nearness(t *Thread, model []bool) []float64 {
	room := m.room(t)
	room.nearness = room.nearness[:0]
	for _, permutation := range m.Symmetries {
		permutation.MoveBack(model, room.preimage)
		sum := 0.0
		for v, isTrue := range room.preimage {
			if isTrue {
				sum += m.Lean[v]
			}
		}
		room.nearness = append(room.nearness, sum)
	}
	t.Meter.Ticks += int64(len(m.Symmetries) * len(model))
	return room.nearness
}

// shareOf gives nothing to a preimage that is a whole literal further off than the nearest.
func shareOf(chosen int, nearness []float64) float64 {
	nearest := slices.Max(nearness)
	claim := func(own float64) float64 { return max(0, 1-(nearest-own)) }
	claims := 0.0
	for _, own := range nearness {
		claims += claim(own)
	}
	return claim(nearness[chosen]) / claims
}

func (m *Mirrored) room(t *Thread) *mirror {
	room := &m.Space.locals[t.Index].mirror
	if room.image == nil {
		room.image = make([]bool, len(m.Lean))
		room.preimage = make([]bool, len(m.Lean))
	}
	return room
}

// uniform returns each of the numbers below n with the same chance.
func uniform(source Source, n int) (choice int) {
	for choice < n-1 && !source.Flip(1/float64(n-choice)) {
		choice++
	}
	return choice
}
