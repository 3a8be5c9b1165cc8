//go:build unix && !openbsd

package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"
	"time"
)

// cpuSignals come every second once a soft limit on CPU time has passed.
var cpuSignals = []os.Signal{syscall.SIGXCPU}

// softLimit returns 0 for none. Systems spell infinity in several ways, all huge.
func softLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || uint64(limit.Cur) > math.MaxInt64/2 {
		return 0
	}
	return int64(limit.Cur)
}

// cpuLimit is that of ulimit -t, or 0.
func cpuLimit() time.Duration {
	return time.Duration(min(softLimit(syscall.RLIMIT_CPU), math.MaxInt32)) * time.Second
}

func cpuUsed() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// addressRoom returns how far the heap can grow under ulimit -v and ulimit -d, and
// which of them binds. The runtime has reserved over a gigabyte of addresses
// by now. Only Linux tells how much, and is known to enforce both limits.
func addressRoom() (room size, limit string) {
	text, _ := os.ReadFile("/proc/self/statm")
	var total, data, other int64
	if _, err := fmt.Sscan(string(text), &total, &other, &other, &other, &other, &data); err != nil {
		return 0, ""
	}
	consider := func(name string, resource int, pages, eachThread int64) {
		allowed := softLimit(resource)
		left := allowed - pages*int64(os.Getpagesize())
		if isLinkedWithC() {
			left = max(left/2, left-eachThread*int64(runtime.GOMAXPROCS(0)+4))
		}
		if allowed > 0 && (limit == "" || size(left) < room) {
			room, limit = size(max(left, 0)), name
		}
	}
	// The C library gives each of its threads a stack, and reserves an arena.
	const stack, arena = 8 << 20, 64 << 20
	consider("ulimit -v", syscall.RLIMIT_AS, total, stack+arena)
	consider("ulimit -d", syscall.RLIMIT_DATA, data, stack)
	return room, limit
}

// isLinkedWithC is true of a plain "go build" where a C compiler is installed.
func isLinkedWithC() bool {
	info, found := debug.ReadBuildInfo()
	return !found || slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"})
}
