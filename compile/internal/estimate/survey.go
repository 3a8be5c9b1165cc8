package estimate

import (
	"math"

	"pkc/compile/internal/sat"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

// survey is how often each literal holds in the models that a sampler draws.
type survey struct {
	weights moments
	// mass is by variable, of the models in which it is true. It is part of total.
	mass           []float32
	total, squares float64
}

// add counts a draw. Its weight is taken relative to the typical one, and capped,
// since the survey is to show what the sampler usually sees.
func (s *survey) add(weight number.Approx, model []bool) {
	const heaviest = 8
	s.weights.add(weight)
	if weight.IsZero() {
		return
	}
	if s.mass == nil {
		s.mass = make([]float32, len(model))
	}
	share := min(heaviest, math.Exp(logOf(weight)-s.weights.logSum/s.weights.alive))
	s.total += share
	s.squares += share * share
	for v, isTrue := range model {
		if isTrue {
			s.mass[v] += float32(share)
		}
	}
}

// merge adds other draws, which have been weighed by their own typical weight.
func (s *survey) merge(other *survey) {
	s.weights.blend(1, other.weights)
	if other.total == 0 {
		return
	}
	if s.mass == nil {
		s.mass = make([]float32, len(other.mass))
	}
	for v, mass := range other.mass {
		s.mass[v] += mass
	}
	s.total += other.total
	s.squares += other.squares
}

func (s *survey) effective() float64 {
	if s.total == 0 {
		return 0
	}
	return s.total * s.total / s.squares
}

// marginal returns the share of the models that have a literal.
func (s *survey) marginal(l sat.Lit) float64 {
	share := min(1, float64(s.mass[l.Var()])/s.total)
	if l.IsNegative() {
		return 1 - share
	}
	return share
}

// margin returns about three standard errors of a marginal.
func (s *survey) margin(marginal float64) float64 {
	n := s.effective()
	return 3*math.Sqrt(marginal*(1-marginal)/n) + 4/n
}

func (s *survey) save(w *wire.Writer) {
	s.weights.transfer(w)
	w.Measures(&s.total, &s.squares)
	masses := make([]float64, len(s.mass))
	for v, mass := range s.mass {
		masses[v] = float64(mass)
	}
	w.Values(masses)
}

func (s *survey) restore(r *wire.Reader, variables int) {
	s.weights.transfer(r)
	r.Measures(&s.total, &s.squares)
	for _, mass := range r.Values() {
		s.mass = append(s.mass, float32(mass))
	}
	isEmpty := s.mass == nil && s.total == 0
	r.Require(isEmpty || len(s.mass) == variables+1)
}
