package main

import (
	"runtime"
	"time"
)

// errOutOfCPU ends a run as --time does.
var errOutOfCPU error = cpuError{}

type cpuError struct{}

func (cpuError) Error() string        { return "the CPU time of ulimit -t ran out" }
func (cpuError) Is(target error) bool { return target == errOutOfTime }

// watchCPU ends the run while there is still CPU time to save and report. It
// cannot wait for a signal: "ulimit -t" sets the hard limit too, which kills at once.
func (r *run) watchCPU(limit time.Duration) {
	// Stopping takes one thread up to the seconds that a signal may take, and each other a moment.
	const stopping, eachThread, shortestWait = 5 * time.Second, 100 * time.Millisecond, 10 * time.Millisecond
	threads := time.Duration(runtime.GOMAXPROCS(0))
	for {
		reserve := min(limit/4, stopping+threads*eachThread) + min(limit/4, time.Duration(r.expectedSave.Load()))
		left := limit - reserve - cpuUsed()
		if left <= 0 {
			r.stop(errOutOfCPU)
			return
		}
		time.Sleep(min(max(left/threads/2, shortestWait), time.Second))
	}
}
