// Package work measures cost in ticks, which unlike seconds are the same in
// every run. A tick is a few nanoseconds.
package work

import "sync/atomic"

// Meter is one thread's clock. All that runs on the thread adds to it.
type Meter struct {
	Ticks int64
	// Interrupt asks every long loop to stop. Threads may share it.
	Interrupt *atomic.Bool
}

// NewMeter returns a meter with an interrupt flag of its own.
func NewMeter() *Meter { return &Meter{Interrupt: new(atomic.Bool)} }
