package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"time"

	"golang.org/x/term"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/format/pdd"
	"pkc/format/textfile"
)

// standardInput is the FORMULA argument that stands for standard input.
const standardInput = "-"

func inputName(path string) string {
	if path == standardInput {
		return "stdin"
	}
	return path
}

// openInput opens a file or standard input, and does not wait on a terminal in silence.
func openInput(path, what string) (*os.File, error) {
	if path != standardInput {
		return os.Open(path)
	}
	if term.IsTerminal(int(os.Stdin.Fd())) {
		end := "Ctrl-D"
		if runtime.GOOS == "windows" {
			end = "Ctrl-Z and Enter"
		}
		note("reading %s from the terminal: end it with %s, or press Ctrl-C and name a file", what, end)
	}
	return os.Stdin, nil
}

// readText returns a small text file, decoded as a formula is.
func readText(path, what string) (string, error) {
	const maxBytes = 1 << 30
	source, err := openInput(path, what)
	if err != nil {
		return "", err
	}
	defer source.Close()
	var content strings.Builder
	text, err := textfile.Decode(context.Background(), source)
	if err == nil {
		_, err = io.Copy(&content, io.LimitReader(text, maxBytes+1))
	}
	switch {
	case err != nil:
		return "", fmt.Errorf("%s: %w", inputName(path), err)
	case content.Len() > maxBytes:
		return "", fmt.Errorf("%s: the text passes the limit of %d GiB", inputName(path), maxBytes>>30)
	}
	return content.String(), nil
}

// readingGrace is how long a file may still be read after the run was told to
// stop. Once it is read there is something to save and to report.
const readingGrace = 500 * time.Millisecond

// A formula may take one part in formulaShare of the memory cap: it is copied
// as it grows, and again by the solver.
const formulaShare = 4

// lingering returns a context that ends readingGrace after ctx, for the same cause.
func lingering(ctx context.Context) context.Context {
	late, cancel := context.WithCancelCause(context.Background())
	context.AfterFunc(ctx, func() {
		time.AfterFunc(readingGrace, func() { cancel(context.Cause(ctx)) })
	})
	return late
}

// input is a formula or a network.
type input struct {
	formula *cnf.Formula
	network *network.Network
}

// readInput reads a file or standard input, and prints the warnings.
func readInput(ctx context.Context, path string, flags *formulaFlags, memory size) (*input, error) {
	options := cnf.ReadOptions{Name: inputName(path), Strict: flags.strict, Type: cnf.Type(flags.problem.value), MaxBytes: int64(memory / formulaShare)}
	options.Hooks = &cnf.ReadHooks{OnType: func(t cnf.Type) { flags.typeSoFar.Store(&t) }}
	if flags.changes.show != nil {
		options.Hooks.Show = flags.changes.chooseShown
	}
	reading := lingering(ctx)
	if strings.HasSuffix(path, ".pdd") {
		return savedInput(reading, path, flags, memory)
	}
	return within(reading, memory, options.Name, func() (*input, error) {
		source, err := openInput(path, "the formula")
		if err != nil {
			return nil, err
		}
		defer source.Close()
		in, warnings, err := parseInput(reading, source, options)
		if cutBySignal(ctx, source, err != nil || len(warnings) > 0) {
			return nil, errInterrupted
		}
		for _, warning := range warnings {
			warn("%v", warning)
		}
		if errors.Is(err, cnf.ErrMemory) {
			return nil, tooLarge(options.Name, memory)
		}
		return in, err
	})
}

// parseInput tells the two kinds apart by their content.
func parseInput(ctx context.Context, source io.Reader, options cnf.ReadOptions) (in *input, warnings []cnf.Warning, err error) {
	text, err := textfile.Decode(ctx, source)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", options.Name, err)
	}
	if in = new(input); network.Recognize(text) {
		options.Hooks.OnType(cnf.WMC)
		in.network, warnings, err = network.Read(ctx, text, options)
	} else {
		in.formula, warnings, err = cnf.Read(ctx, text, options)
	}
	return in, warnings, err
}

// cutBySignal reports whether a stream may have given half a formula, because
// Ctrl-C also ended its writer. The end of the stream can overtake the signal,
// so a formula that looks cut waits a moment for one.
func cutBySignal(ctx context.Context, source *os.File, looksCut bool) bool {
	if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
		return false
	}
	if looksCut {
		select {
		case <-ctx.Done():
		case <-time.After(readingGrace / 2):
		}
	}
	return errors.Is(context.Cause(ctx), errInterrupted)
}

// savedInput takes the problem out of a .pdd, to start over with other settings.
func savedInput(ctx context.Context, path string, flags *formulaFlags, memory size) (*input, error) {
	if flags.problem.value != "" {
		return nil, usagef("--type needs the original formula, not a .pdd")
	}
	if flags.changes.show != nil {
		return nil, usagef("--show needs the original formula, not a .pdd")
	}
	file, err := loadDiagram(ctx, path, memory)
	if err != nil {
		return nil, err
	}
	return &input{file.Formula, file.Network}, nil
}

// loadDiagram loads a .pdd within a memory cap that is already in force.
func loadDiagram(ctx context.Context, path string, memory size) (*pdd.File, error) {
	// A file only grows as it is decoded.
	if info, err := os.Stat(path); err == nil && size(info.Size()) > memory {
		return nil, tooLarge(path, memory)
	}
	file, err := within(ctx, memory, path, func() (*pdd.File, error) { return pdd.Load(path) })
	if errors.Is(err, pdd.ErrForeign) {
		return nil, foreignFile{err, path}
	}
	return file, err
}

// loadToQuery loads a .pdd for a command that changes nothing, and that a signal may simply end.
func loadToQuery(path string, memory size) (*pdd.File, error) {
	return loadDiagram(context.Background(), path, capMemory(memory))
}
