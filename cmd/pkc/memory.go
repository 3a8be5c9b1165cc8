package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/spf13/cobra"

	"pkc/format/pdd"
)

// fallbackMemory is the cap on a system that does not tell its size.
const fallbackMemory = 4 << 30

func registerMemory(command *cobra.Command, memory *size) {
	command.Flags().Var(memory, "memory", "cap on the process: 512MiB, 4G (default half of what the machine, its cgroup and ulimit allow)")
}

// capMemory returns the cap in force, and makes the garbage collector work to
// stay a tenth under it, since the runtime does not count the program's code.
func capMemory(asked size) size {
	most, limit := mostMemory()
	switch {
	case asked == 0:
		asked = min(defaultMemory(), most)
	case asked > most:
		warn("--memory %s does not fit under %s, so the cap is %s", &asked, limit, &most)
		asked = most
	}
	debug.SetMemoryLimit(int64(asked - asked/10))
	return asked
}

// mostMemory returns the largest cap that is safe under ulimit, and the limit's name
// if there is one. A heap takes more addresses than memory, as it never gives any back.
var mostMemory = sync.OnceValues(func() (size, string) {
	room, limit := addressRoom()
	if limit == "" {
		return math.MaxInt64, ""
	}
	return max(room/2, 1<<20), limit
})

// moreMemory says how to get more than a cap.
func moreMemory(memory size) string {
	if most, limit := mostMemory(); memory >= most {
		return "raise " + limit
	}
	return "give a larger --memory"
}

func defaultMemory() size {
	available, err := memlimit.FromSystem()
	if err != nil {
		available = 2 * fallbackMemory
	}
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 {
		available = min(available, limit)
	}
	return size(min(available, throttlingLimit(os.DirFS("/"))) / 2)
}

var errTooLarge = errors.New("does not fit in the memory cap")

func tooLarge(name string, memory size) error {
	return fmt.Errorf("%s %w of %s; %s", name, errTooLarge, &memory, moreMemory(memory))
}

// within waits for load, unless ctx ends or the process outgrows the cap first.
// A blocked read cannot be cancelled, so load is then left running, and the
// caller must go on to exit.
func within[T any](ctx context.Context, memory size, name string, load func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = load()
		done <- err
	}()
	poll := time.NewTicker(2 * time.Millisecond)
	defer poll.Stop()
	for {
		select {
		case err := <-done:
			if err != nil && ctx.Err() != nil {
				return none, context.Cause(ctx)
			}
			return value, err
		case <-ctx.Done():
			return none, context.Cause(ctx)
		case <-poll.C:
			if isOutgrown(memory) {
				return none, tooLarge(name, memory)
			}
		}
	}
}

// underCap is [within] for the whole of a command that changes no .pdd, and so may be abandoned.
func underCap(memory size, name string, work func() error) error {
	_, err := within(context.Background(), memory, name, func() (struct{}, error) { return struct{}{}, work() })
	return err
}

// isOutgrown reports whether the process needs more than a cap. Garbage is no reason to give up.
func isOutgrown(memory size) bool {
	// Near its limit the collector runs all the time, so this figure is fresh, and comes without a wait.
	if liveHeap() > memory/5*4 {
		return true
	}
	if memoryInUse() <= memory {
		return false
	}
	if resident, isKnown := residentData(); isKnown {
		return resident > memory
	}
	debug.FreeOSMemory()
	return memoryInUse() > memory
}

// residentData returns the real memory that the process has beside its code. Only Linux tells.
func residentData() (bytes size, isKnown bool) {
	text, _ := os.ReadFile("/proc/self/statm")
	var total, resident, ofFiles int
	_, err := fmt.Sscan(string(text), &total, &resident, &ofFiles)
	return size(resident-ofFiles) * size(os.Getpagesize()), err == nil
}

func memoryInUse() size {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return size(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// paceCollection suits the garbage collector to a large formula. Its tables are dear to scan, so the next collection waits
// until the heap is as large as most runs make it. Later ones come early, so that garbage does not double what the run needs.
func paceCollection(file *pdd.File) {
	const manyLiterals, bytesPerLiteral, garbagePercent = 1 << 21, 96, 40
	literals := len(file.Formula.Literals)
	if literals <= manyLiterals || os.Getenv("GOGC") != "" {
		return
	}
	firstPercent := 100 * size(bytesPerLiteral*literals) / max(liveHeap(), 1)
	debug.SetGCPercent(max(int(firstPercent), garbagePercent))
	runtime.AddCleanup(new(*int), func(percent int) { debug.SetGCPercent(percent) }, garbagePercent)
}

// liveHeap returns what the last collection kept.
func liveHeap() size {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return size(live[0].Value.Uint64())
}

// ballast is never touched, and so takes no real memory.
//
//lint:ignore U1000 it works by being held
var ballast []byte

// collectLessOften is for many small questions, each of which would otherwise set off the garbage collector.
func collectLessOften(memory size) {
	const bytes, share = 16 << 20, 64
	if memory >= share*bytes {
		ballast = make([]byte, bytes)
	}
}
