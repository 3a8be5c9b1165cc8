// Package nnf exports a full diagram as a Decision-DNNF in the text formats of
// the compilers c2d and d4, for other reasoners to load.
package nnf

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"pkc/format/pdd"
)

// Dialect is a text format for d-DNNF.
type Dialect string

// The dialects.
const (
	C2D Dialect = "c2d"
	D4  Dialect = "d4"
)

// The reasons why a file cannot be exported. Test for them with [errors.Is].
var (
	ErrPartial       = errors.New("the diagram is partial")
	ErrModelsNotKept = errors.New("the file does not keep every model")
)

// Write writes a circuit over the formula's own variables that is equivalent to
// the formula, or to its projection on the shown variables, except that it may lack
// models of weight 0. Neither dialect has a place for weights or names. Nothing
// is written when f is refused.
func Write(w io.Writer, f *pdd.File, d Dialect) error {
	if d != C2D && d != D4 {
		return fmt.Errorf("unknown format %q: use %s or %s", d, C2D, D4)
	}
	if err := checkExportable(f); err != nil {
		return err
	}
	out := &lineWriter{Writer: bufio.NewWriterSize(w, 64<<10)}
	if d == C2D {
		writeC2D(out, f)
	} else {
		writeD4(out, f)
	}
	return out.Flush()
}

func checkExportable(f *pdd.File) error {
	switch {
	case f.Network != nil:
		return errors.New("the file holds a network, and a .nnf circuit has no place for its states and tables")
	case f.Status == pdd.StatusUnsatisfiable:
		return nil
	case !f.Settings.KeepModels:
		return fmt.Errorf("%w: compile the formula again with --keep-models", ErrModelsNotKept)
	}
	partial, counted := true, false
	if f.Diagram != nil {
		partial, counted = f.Diagram.Gaps()
	}
	switch {
	case partial && !f.Exact:
		return fmt.Errorf("%w: resume until the count is exact", ErrPartial)
	case partial || counted:
		return fmt.Errorf("%w: the count is exact, but some parts do not list their models; resume with more --time or --memory", ErrPartial)
	}
	return nil
}

// lineWriter writes lines of numbers. A nil one writes nothing, which serves the
// pass that sizes a circuit. The first error is kept for Flush.
type lineWriter struct {
	*bufio.Writer
	line []byte
}

func (w *lineWriter) write(tag string, numbers ...int) {
	if w == nil {
		return
	}
	w.line = append(w.line[:0], tag...)
	for _, n := range numbers {
		if len(w.line) > 0 {
			w.line = append(w.line, ' ')
		}
		w.line = strconv.AppendInt(w.line, int64(n), 10)
	}
	w.line = append(w.line, '\n')
	w.Write(w.line)
}
