package problem

import (
	"reflect"
	"sync"
)

// View returns another package's form of a problem, which is built once for all threads.
// A build that gives up returns nil, and is tried again at the next call.
func View[T any](p *Problem, build func() *T) *T {
	type slot struct {
		sync.Mutex
		view *T
	}
	found, _ := p.views.LoadOrStore(reflect.TypeFor[T](), new(slot))
	s := found.(*slot)
	s.Lock()
	defer s.Unlock()
	if s.view == nil {
		s.view = build()
	}
	return s.view
}
