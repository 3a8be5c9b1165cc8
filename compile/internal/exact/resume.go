package exact

import (
	"pkc/compile/internal/sat"
)

// Advance works on a stack for about the given ticks, and reports whether its
// count is finished. [Counter.Suspend] must follow before another thread or
// method looks at the stack.
func (c *Counter) Advance(s *Stack, ticks int64) (finished bool) {
	limit := c.meter.Ticks + ticks
	if c.resume(s); s.result == nil && c.open(limit) {
		c.finishWithin(limit)
	}
	s.ticks, s.hasBegun = c.meter.Ticks-c.epoch, true
	return s.result != nil
}

// Open works for about the given ticks, only until the stack can be cut: it
// solves and decomposes the leaf, and decides on a variable if it is one component.
// It leaves the stack suspended.
func (c *Counter) Open(s *Stack, ticks int64) {
	limit := c.meter.Ticks + ticks
	if c.resume(s); s.result == nil && c.open(limit) {
		if bottom := &s.frames[0]; s.IsComponent() && bottom.next == bottom.begin {
			if part := s.parts[0]; part.Shown == 0 {
				c.enter(bottom, 0)
			} else {
				bottom.next++
				c.decide(part)
			}
		}
		c.finishWithin(0)
	}
	s.ticks = c.meter.Ticks - c.epoch
	c.Suspend()
}

// open solves and decomposes the bottom frame. With no path that happens at
// level 0, where what is learnt lasts. The count never returns to that level, so
// no unit arrives between two of its components.
func (c *Counter) open(limit int64) bool {
	for bottom := &c.stack.frames[0]; !bottom.isSplit; {
		if c.meter.Ticks >= limit || c.meter.Interrupt.Load() {
			return false
		}
		if c.split(bottom); bottom.isSplit {
			c.solver.Open()
		}
	}
	return true
}

func (c *Counter) finishWithin(limit int64) {
	if s := c.stack; c.run(limit) {
		count, vertex := c.branchResult(&s.frames[0])
		s.result = s.resultOf(count, vertex)
	}
}

// Suspend copies into the last stack what so far only the solver knows of it.
func (c *Counter) Suspend() {
	s := c.stack
	if s.holder != c {
		return
	}
	s.model = c.solver.ModelValues()
	if s.result != nil {
		return
	}
	s.trail = append([]sat.Lit(nil), c.solver.Trail()...)
	for i := range s.frames {
		s.frames[i].trailEnd = len(s.trail)
		if i > 0 {
			s.frames[i-1].trailEnd -= len(c.solver.Between(s.frames[i].level, c.solver.Level()))
		}
	}
	c.meter.Ticks += int64(len(s.model) + len(s.frames))
}

// resume puts a stack's trail on the solver, unless it is still there.
//
// It decides every literal that the frames had implied, since the clauses that
// implied them may be gone. More may be implied now; a component then meets them
// in its own branches, which does it no harm.
func (c *Counter) resume(s *Stack) {
	c.epoch = c.meter.Ticks - s.ticks
	s.isTraced = s.isTraced && c.Recorder != nil && !c.Recorder.isFull()
	if c.stack == s && s.holder == c || s.result != nil {
		return
	}
	c.stack, s.holder = s, c
	c.solver.Backtrack(0)
	if s.model != nil {
		c.solver.Adopt(s.model)
	}
	start := 0
	for i := range s.frames {
		f := &s.frames[i]
		f.level = c.solver.Level()
		isConsistent := !c.solver.Refuted()
		if i > 0 {
			// The decision is missing from the trail if an earlier frame has come to imply it.
			isConsistent = c.solver.Decide(f.decision)
		} else if f.isSplit {
			c.solver.Open()
		}
		for _, l := range s.trail[start:f.trailEnd] {
			isConsistent = isConsistent && (c.solver.Value(l) == sat.True || c.solver.Decide(l))
		}
		// Only a branch that was still being solved can turn out to be contradictory.
		if start = f.trailEnd; !isConsistent {
			*f = frame{
				component: f.component, decision: f.decision, level: f.level, started: f.started, begin: f.begin, next: f.begin, end: f.begin,
				isSecond: f.isSecond, firstCount: f.firstCount, firstVertex: f.firstVertex, isSplit: true, isRefuted: true,
			}
			s.frames, s.parts = s.frames[:i+1], s.parts[:f.begin]
			return
		}
	}
}
