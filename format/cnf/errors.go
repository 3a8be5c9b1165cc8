package cnf

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"pkc/format/textfile"
)

// The kinds of [Error], for errors.Is.
var (
	ErrMalformed = errors.New("malformed formula")
	ErrDialect   = errors.New("not plain DIMACS CNF")
	ErrLimit     = errors.New("formula past a limit")
	ErrMemory    = errors.New("formula larger than ReadOptions.MaxBytes")
	ErrStrict    = errors.New("warning under ReadOptions.Strict")
)

// Error says why a file was refused.
type Error struct {
	File  string
	Line  int // from 1; 0 when the cause has no one line
	Cause string
	// Err is one of the kinds above, or the error of the reader or the context.
	Err error
}

func (e *Error) Error() string { return locate(e.File, e.Line, e.Cause) }

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// asRefusal gives a failure of the text below the parser this package's kind.
func asRefusal(err error) *Error {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal
	}
	refusal := &Error{Cause: err.Error(), Err: err}
	if failure, ok := errors.AsType[*textfile.Error](err); ok {
		refusal.Err = failure.Err
	}
	switch refusal.Err {
	case textfile.ErrDamaged:
		refusal.Err = ErrMalformed
	case textfile.ErrPacking:
		refusal.Err = ErrDialect
	case textfile.ErrLimit:
		refusal.Err = ErrLimit
	}
	return refusal
}

func interruption(ctx context.Context) error {
	return &Error{Cause: "reading stopped: " + ctx.Err().Error(), Err: ctx.Err()}
}

// Warning tells of something doubtful in a file, and of how it was read.
type Warning struct {
	File    string
	Line    int // from 1; 0 when the cause has no one line
	Message string
}

func (w Warning) String() string { return locate(w.File, w.Line, w.Message) }

func locate(file string, line int, message string) string {
	if line > 0 {
		message = fmt.Sprintf("line %d: %s", line, message)
	}
	if file == "" {
		return message
	}
	if strings.ContainsFunc(file, unicode.IsControl) {
		file = strconv.Quote(file)
	}
	return file + ": " + message
}

// quote makes a token safe and short enough for a terminal.
func quote(token []byte) string {
	const shown = 40
	if len(token) > shown {
		return strconv.Quote(string(token[:shown])) + "..."
	}
	return strconv.Quote(string(token))
}

// occurrences folds many cases of one doubt into one warning.
type occurrences struct {
	count    int
	line     int // of the first
	variable Var // of the first
}

func (o *occurrences) add(line int, v Var) {
	if o.count++; o.count == 1 {
		o.line, o.variable = line, v
	}
}

func (o occurrences) others() string {
	if o.count < 2 {
		return ""
	}
	return fmt.Sprintf(" (and %d more)", o.count-1)
}
