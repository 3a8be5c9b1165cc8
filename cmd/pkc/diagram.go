package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"pkc/compile"
	"pkc/format/pdd"
	"pkc/query"
)

// What a question may spend on a file that keeps no diagram, unless its flags say otherwise.
const (
	spellingTime   = time.Minute
	drawingSamples = 4096
)

// diagramFlags limit the work of getting the models behind a file's counts.
type diagramFlags struct {
	time    duration
	samples whole
	memory  size
}

// withDiagram returns a copy of a file that holds every model if the count is exact, and
// otherwise some drawn ones. It uses one thread, so that a seed gives the same models on any machine.
func (f diagramFlags) withDiagram(file *pdd.File, path string) (*pdd.File, error) {
	work, limit, samples := "spelling out the models behind its count", spellingTime, f.samples.value
	if !file.Exact {
		work, limit = "drawing models", defaultTime
	}
	if f.time == 0 && !f.samples.given {
		samples = drawingSamples
	}
	limit = cmp.Or(time.Duration(f.time), limit)
	ctx := context.Background()
	if f.time != 0 || !f.samples.given || file.Exact {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	defer time.AfterFunc(time.Second, func() {
		note("%s keeps no diagram, so pkc is %s; to do that once for all questions, run: %s", path, work, recompileCommand(path, "--keep-diagram"))
	}).Stop()

	copied, memory := compile.WithDiagram(file), capMemory(f.memory)
	options := compile.Options{Samples: samples, Jobs: 1, Memory: int64(memory)}
	err := compile.Run(ctx, copied, options)
	if err == nil && copied.Exact && !file.Exact {
		// The file's own search has just finished, and may have left counts without their models.
		err = compile.Run(ctx, copied, options)
	}
	if errors.Is(err, compile.ErrMemory) {
		return nil, fmt.Errorf("%w; %s", err, moreMemory(memory))
	} else if err != nil {
		return nil, err
	}
	if file.Exact && !listsEveryModel(copied) {
		return nil, fmt.Errorf("%w, and %s took more than the --time or --memory at hand", query.ErrDiagramNotKept, work)
	}
	return copied, nil
}

func listsEveryModel(file *pdd.File) bool {
	if file.Diagram == nil {
		return false
	}
	hasUnknown, hasOpaque := file.Diagram.Gaps()
	return !hasUnknown && !hasOpaque
}
