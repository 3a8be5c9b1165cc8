package problem

import (
	"reflect"
	"sync"
)

// View returns another package's form of a problem, which is built once for all threads.
func View[T any](p *Problem, build func(*Problem) T) T {
	view, _ := p.views.LoadOrStore(reflect.TypeFor[T](), sync.OnceValue(func() T { return build(p) }))
	return view.(func() T)()
}
