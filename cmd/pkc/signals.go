package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// errInterrupted is the cause of a context that a signal ended.
var errInterrupted = errors.New("interrupted")

// echoWindow is how long further signals count as the first: timeout(1) signals
// both the process and its group, and a closing terminal is as thorough.
const echoWindow = 50 * time.Millisecond

// catchSignals returns a context that the first request to stop ends. The
// second quits at once, which is safe because files are replaced in one step.
func catchSignals() context.Context {
	// A reader of the progress lines that goes away must not cost the run.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	// These repeat by themselves, so they are never a second signal.
	for _, outOfCPU := range cpuSignals {
		warnings := make(chan os.Signal, 1)
		signal.Notify(warnings, outOfCPU)
		go func() {
			<-warnings
			cancel(errOutOfCPU)
		}()
	}
	go func() {
		<-signals
		cancel(errInterrupted)
		first := time.Now()
		for range signals {
			if time.Since(first) > echoWindow {
				os.Exit(exitFailure)
			}
		}
	}()
	return ctx
}
