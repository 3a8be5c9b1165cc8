// Package engine runs a compilation: it simplifies the formula to a core, has a
// method work on that in rounds, and keeps the file up to date.
//
// Work is measured in ticks, never on the clock, and each thread's work is fixed
// before its round starts. So a seed, a sample budget and a job count decide the result.
package engine

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"pkc/compile/internal/order"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/search"
	"pkc/compile/internal/wire"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Config is one run's budget and hooks. compile.Options documents the fields that it shares.
type Config struct {
	Samples         uint64
	Jobs            int
	Memory          int64
	Started         time.Time
	Progress        func(Progress)
	Checkpoint      func(*pdd.File) error
	CheckpointEvery time.Duration
	Goal            Goal

	// Budgets are the defaults if nil.
	Budgets *Budgets
	// Source returns the randomness of a sample. Tests use it to enumerate every outcome.
	Source func(seed, index uint64) sample.Source
}

// Budgets are the sizes of slices of work. Tests make them small enough to run out.
type Budgets struct {
	// QuickEffort and ThoroughEffort are the ticks of the first two simplifications.
	QuickEffort, ThoroughEffort int64
	// SimplifyConflicts is [pkc/compile/internal/simplify.Options.ConflictSlice].
	SimplifyConflicts int64
	Search            search.Budgets
	// DiagramBytes, unless 0, is the room for the paper's graph and for the counters' trace.
	DiagramBytes int64
}

// DefaultBudgets are those of every real run.
var DefaultBudgets = Budgets{QuickEffort: 30_000_000, ThoroughEffort: 200_000_000, Search: search.DefaultBudgets}

// method is a way to work on a core.
type method interface {
	// round does a slice of work, with at most so many samples, and puts those into the file.
	round(samples uint64)
	isDone() bool
	// ticks returns the work done on this core.
	ticks() float64
	// hasStarted reports whether the method has had its first go, after which more effort on the core is due.
	hasStarted() bool
	// canBound reports whether the method has a way to a confident upper bound near the count.
	canBound() bool
	reorder(order.Tree)
	// tighten brings the file's bounds up to date, and sync its diagram too.
	tighten()
	sync()
	save(*wire.Writer)
}

// Progress is the state of a run, for display.
type Progress struct {
	Phase         string
	Seconds       float64
	Samples       uint64
	Estimate      number.Approx
	RelativeError float64
}

type engine struct {
	config    Config
	file      *pdd.File
	stream    *pdd.Stream // the file's last
	interrupt atomic.Bool
	memory    memoryPlan
	// core and method are nil until the formula has been simplified.
	core   *core
	method method
	effort effort

	secondsBefore                float64 // of the stream
	nextBand                     time.Time
	lastReport, nextCheckpoint   time.Time
	isResumed, hasPointInThisRun bool
}

func newEngine(file *pdd.File, config Config) *engine {
	if config.Source == nil {
		config.Source = sample.NewSource
	}
	if config.Budgets == nil {
		config.Budgets = &DefaultBudgets
	}
	stream := &file.Streams[len(file.Streams)-1]
	return &engine{config: config, file: file, stream: stream, secondsBefore: stream.Seconds, isResumed: len(file.History) > 0}
}

// Run improves the file until its count is exact, the budget is spent or ctx ends.
func Run(ctx context.Context, file *pdd.File, config Config) (err error) {
	if hasEnough(file) {
		return nil
	}
	e := newEngine(file, config)
	e.scheduleCheckpoint(0)
	e.interrupt.Store(ctx.Err() != nil)
	defer context.AfterFunc(ctx, func() { e.interrupt.Store(true) })()
	if goesOn, err := e.startNetwork(ctx); !goesOn {
		e.sync()
		return err
	}
	if e.memory, err = planMemory(file, e.config); err != nil {
		return err
	}
	e.await("simplifying", func() { e.prepare(ctx) })
	for last := e.stream.Samples + config.Samples; e.method != nil && !e.isDone() && !hasEnough(file) && !e.interrupt.Load(); {
		remaining := uint64(math.MaxUint64)
		if config.Samples > 0 {
			remaining = last - e.stream.Samples
		}
		if remaining == 0 && !file.Exact || e.isPastGoal() {
			break
		}
		if ticks := e.nextEffort(ctx); ticks > 0 {
			e.await("simplifying", func() { e.improveCore(ctx, ticks) })
			continue
		}
		e.method.round(remaining)
		if _, isPaper := e.method.(*partialKC); isPaper && wantsDiagram(file) {
			CloseOpenSamples(file)
			e.method = e.newMethod()
		}
		e.notePoint(false)
		if !e.isCheckpointDue() {
			continue
		}
		// A run that ends during a checkpoint is already in the file.
		if err := e.checkpoint(); err != nil || e.interrupt.Load() {
			return err
		}
	}
	e.sync()
	return nil
}

func (e *engine) isDone() bool { return e.method.isDone() || e.file.Exact && !wantsDiagram(e.file) }

// sync brings every part of the file up to date.
func (e *engine) sync() {
	if e.method != nil {
		e.method.sync()
		e.file.Progress = e.saveProgress()
	}
	e.notePoint(true)
}

// await runs work on another goroutine, and reports progress until it ends.
func (e *engine) await(phase string, work func()) {
	if e.config.Progress == nil {
		work()
		return
	}
	const interval = 200 * time.Millisecond
	state := e.progress(phase)
	before := state.Seconds - time.Since(e.config.Started).Seconds()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for {
		select {
		case <-done:
			return
		case <-time.After(interval - time.Since(e.lastReport)):
			e.lastReport, state.Seconds = time.Now(), before+time.Since(e.config.Started).Seconds()
			e.config.Progress(state)
		}
	}
}

// scheduleCheckpoint keeps saving under 5% of the run, unless told how often to save.
func (e *engine) scheduleCheckpoint(lastCost time.Duration) {
	interval := e.config.CheckpointEvery
	if interval == 0 {
		interval = max(2*time.Second, 40*lastCost)
	}
	e.nextCheckpoint = time.Now().Add(interval)
}

func (e *engine) isCheckpointDue() bool {
	return e.config.Checkpoint != nil && !time.Now().Before(e.nextCheckpoint) && !hasEnough(e.file) && (e.method == nil || !e.isDone()) && !e.interrupt.Load()
}

func (e *engine) checkpoint() error {
	started := time.Now()
	e.sync()
	err := e.config.Checkpoint(e.file)
	e.scheduleCheckpoint(time.Since(started))
	return err
}
