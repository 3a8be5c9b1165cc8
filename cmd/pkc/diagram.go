package main

import (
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
	time    timeLimit
	samples whole
	memory  size
}

// timeLimit tells a 0 that was given, which is no limit, from the default.
type timeLimit struct {
	duration
	given bool
}

func (l *timeLimit) Set(text string) error {
	l.given = true
	return l.duration.Set(text)
}

// addDiagram has the questions go to a copy of the file that holds every model if the count is
// exact. Otherwise, or if that is out of reach, the copy holds some drawn models.
func (p *prepared) addDiagram() error {
	file, work := p.file, "drawing models"
	if file.Exact {
		work = "spelling out the models behind its count"
	}
	defer time.AfterFunc(time.Second, func() {
		note("%s keeps no diagram, so pkc is %s; to do that once for all questions, run: %s", p.path, work, recompileCommand(p.path, "--keep-diagram"))
	}).Stop()
	copied, err := p.flags.run(file)
	if err == nil && file.Exact && !listsEveryModel(copied) {
		warn("%s has too many parts to spell out within --time and --memory, so only sampled models are at hand; for exact answers, run: %s", p.path, p.finishCommand())
		unfinished := *file
		unfinished.Exact = false
		copied, err = p.flags.run(&unfinished)
	}
	if err == nil {
		p.models, err = query.Prepare(copied)
	}
	return err
}

// run works on a copy that keeps its diagram. It uses one thread, so that a seed gives the same models on any machine.
func (f diagramFlags) run(file *pdd.File) (*pdd.File, error) {
	limit, samples := time.Duration(f.time.duration), f.samples.value
	switch {
	case file.Exact && !f.time.given:
		limit = spellingTime
	case samples == 0 && !f.time.given:
		limit, samples = defaultTime, drawingSamples
	case samples == 0 && limit == 0:
		samples = drawingSamples
	}
	ctx := context.Background()
	if limit != 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	copied, memory := compile.WithDiagram(file), capMemory(f.memory)
	options := compile.Options{Samples: samples, Jobs: 1, Memory: int64(memory)}
	err := compile.Run(ctx, copied, options)
	if err == nil && copied.Exact && !file.Exact {
		// The file's own search has just finished, and may have left counts without their models.
		err = compile.Run(ctx, copied, options)
	}
	if errors.Is(err, compile.ErrMemory) {
		err = fmt.Errorf("%w; %s", err, moreMemory(memory))
	}
	return copied, err
}

// isCountedOnly reports whether the file is finished, so that resuming it would bring no models.
func (p *prepared) isCountedOnly() bool { return p.file.Exact && !p.file.Settings.KeepsDiagram() }

// finishCommand leads to a diagram that holds every model.
func (p *prepared) finishCommand() string {
	if p.isCountedOnly() {
		return recompileCommand(p.path, "--keep-diagram", "--time", "0")
	}
	return commandLine("pkc", "resume", operand(p.path))
}

func listsEveryModel(file *pdd.File) bool {
	if file.Diagram == nil {
		return false
	}
	hasUnknown, hasOpaque := file.Diagram.Gaps()
	return !hasUnknown && !hasOpaque
}
