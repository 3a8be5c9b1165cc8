package reading

import (
	"strings"
)

// A Slab hands out many small values from few allocations. They are freed together.
type Slab[T any] struct{ free []T }

// New returns a pointer to a copy of a value.
func (s *Slab[T]) New(value T) *T { return &s.Clone([]T{value})[0] }

// Clone returns a copy of some values, which is nil for none.
func (s *Slab[T]) Clone(values []T) []T {
	const perAllocation = 256
	if len(values) == 0 {
		return nil
	}
	if len(values) > len(s.free) {
		s.free = make([]T, max(len(values), perAllocation))
	}
	clone := s.free[:len(values):len(values)]
	s.free = s.free[len(values):]
	copy(clone, values)
	return clone
}

// Foresee returns how many items a text may have, if each has some mark. It is for sizing a map, and so is modest.
func Foresee(text, mark string) int {
	const fewestBytes = 24
	return min(strings.Count(text, mark), len(text)/fewestBytes)
}
