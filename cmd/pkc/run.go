package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"pkc/compile"
	"pkc/format/pdd"
)

// errOutOfTime is the cause of a context that --time ended.
var errOutOfTime = errors.New("--time ran out")

var errExactPaper = usagef("--exact draws no samples, and the paper's method does nothing else: compile without --method")

// run is one stretch of work on a file, under the limits of its flags.
type run struct {
	flags  *runFlags
	memory size
	// ctx ends on a signal, at the time limit, or earlier to leave time to save.
	ctx context.Context
	// untimed is ctx without the time limit.
	untimed context.Context
	stop    context.CancelCauseFunc
	limit   time.Duration // 0: none
	samples uint64        // 0: no limit
	early   *time.Timer
	goal    guaranteeFlags
	// patience, unless 0, is the limit if there turns out to be no way to the goal.
	patience     time.Duration
	keepsIfCheap bool
	// work is where the run's went.
	work compile.Work
	// expectedSave is a time.Duration, for watchCPU.
	expectedSave atomic.Int64
}

func startRun(flags *runFlags, limit time.Duration) *run {
	r := &run{flags: flags, memory: capMemory(flags.memory), samples: flags.samples.value}
	r.ctx, r.stop = context.WithCancelCause(catchSignals())
	r.untimed = r.ctx
	r.limitTime(limit)
	if limit := cpuLimit(); limit > 0 {
		go r.watchCPU(limit)
	}
	return r
}

// limitTime ends the run once limit has passed since the process began.
func (r *run) limitTime(limit time.Duration) {
	if limit == 0 {
		return
	}
	ctx, cancel := context.WithDeadlineCause(r.ctx, started.Add(limit), errOutOfTime)
	context.AfterFunc(ctx, cancel)
	r.ctx, r.limit = ctx, limit
}

// outlastLoading puts off a time limit that would leave little time beside what loading a file took,
// by a part of the second that a process may end late. Even the shortest runs then add up.
func (r *run) outlastLoading(took time.Duration) {
	const timesLoading, grace = 8, 300 * time.Millisecond
	if r.limit > 0 && r.limit < timesLoading*took {
		r.ctx = r.untimed
		r.limitTime(min(timesLoading*took, r.limit+grace))
	}
}

// expectSave moves the end of the run forward when a save as slow as took would
// overrun the limit by much. The process may end a second or a tenth late; half
// of that goes to saving, and the next save may take twice as long as the last.
func (r *run) expectSave(file *pdd.File, took time.Duration) {
	expected := 2 * took
	if file.Settings.KeepsDiagram() {
		// The counters' trace grows all the time, and is copied before it is written.
		expected += min(6*took, r.limit/6)
	}
	r.expectedSave.Store(int64(expected))
	excess := expected - max(time.Second, r.limit/10)/2
	if r.early != nil {
		r.early.Stop()
	}
	if r.limit == 0 || excess <= 0 {
		return
	}
	r.early = time.AfterFunc(time.Until(started.Add(r.limit-excess)), func() { r.stop(errOutOfTime) })
}

// improve works on file, and keeps it saved at output unless that is empty.
func (r *run) improve(file *pdd.File, output string) error {
	if r.flags.exact && file.Settings.Method == pdd.MethodPaper {
		return errExactPaper
	}
	if file.Formula.IsSigned() {
		// There is no way to a guarantee short of the count.
		r.limitTime(r.patience)
	}
	paceCollection(file)
	display := newProgress(r.limit)
	options := compile.Options{
		Samples:         r.samples,
		Exact:           r.flags.exact,
		KeepsIfCheap:    r.keepsIfCheap,
		Work:            &r.work,
		Digits:          int(r.flags.digits.value),
		Jobs:            int(r.flags.jobs.value),
		Memory:          int64(r.memory),
		Started:         started,
		Epsilon:         float64(r.goal.epsilon),
		Confidence:      float64(r.goal.confidence),
		Patience:        r.patience,
		Progress:        display.show,
		CheckpointEvery: time.Duration(r.flags.checkpoint),
	}
	if r.flags.seed.given {
		options.Seed = &r.flags.seed.value
	}
	if output != "" {
		options.Checkpoint = r.checkpointTo(output, display)
	}
	if r.flags.forecasts != "" {
		log, err := os.Create(r.flags.forecasts)
		if err != nil {
			return err
		}
		defer log.Close()
		options.Forecasts = log
	}
	err := compile.Run(r.ctx, file, options)
	display.clear()
	if errors.Is(err, compile.ErrMemory) {
		return fmt.Errorf("%w; %s", err, moreMemory(r.memory))
	}
	if errors.Is(context.Cause(r.ctx), errOutOfCPU) && !file.Exact {
		note("stopping, since the CPU time of ulimit -t is running out")
	}
	if err != nil || output == "" {
		return err
	}
	if r.interrupted() {
		note("interrupted: saving %s; a second signal quits at once", output)
	}
	return save(output, file)
}

// checkpointTo returns a hook whose failure does not end the run: a full disk or a
// lost server may be back in time for a later save.
func (r *run) checkpointTo(output string, display *progress) func(*pdd.File) error {
	failing := false
	return func(file *pdd.File) error {
		begun := time.Now()
		err := pdd.Save(output, file)
		r.expectSave(file, time.Since(begun))
		if failing == (err != nil) {
			return nil
		}
		display.clear()
		if failing = err != nil; failing {
			warn("%v; the run goes on, and tries again at each checkpoint", err)
		} else {
			note("%s is saved again", output)
		}
		return nil
	}
}

func (r *run) interrupted() bool { return errors.Is(context.Cause(r.ctx), errInterrupted) }

// improveAndReport prints the result also when it could not be saved.
func (r *run) improveAndReport(file *pdd.File, output string, flags reportFlags) error {
	return reportAfter(r.improve(file, output), file, output, r.withWork(flags))
}

// withWork has a report say where the run's work went.
func (r *run) withWork(flags reportFlags) reportFlags {
	flags.work = &r.work
	flags.isVerbose = r.flags.verbose
	flags.isExact = r.flags.exact
	return flags
}

// unread ends a run whose input never arrived whole. A signal is no failure.
func unread(err error, name string, flags reportFlags) error {
	switch {
	case errors.Is(err, errInterrupted):
		return printNoReport(name, flags)
	case errors.Is(err, errOutOfTime):
		return fmt.Errorf("%w before %s was read, and nothing was written; give it more", err, inputName(name))
	}
	return err
}

// saveError is a failure that leaves the result in memory good.
type saveError struct{ error }

func save(path string, file *pdd.File) error {
	if err := pdd.Save(path, file); err != nil {
		return saveError{fmt.Errorf("%w; this result is not saved, and any earlier file is whole", err)}
	}
	return nil
}

// reportAfter prints the report unless err spoiled the result, and returns err.
func reportAfter(err error, file *pdd.File, path string, flags reportFlags) error {
	if _, unsaved := errors.AsType[saveError](err); unsaved {
		path = ""
	} else if err != nil {
		return err
	}
	return both(err, printReport(file, path, flags))
}
