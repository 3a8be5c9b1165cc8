package textfile

import (
	"context"
	"io"
)

// interruptible gives up on a read that blocks, as on a pipe, when the context ends.
type interruptible struct {
	ctx   context.Context
	r     io.Reader
	ended bool // a terminal reports its end only once
}

func (i *interruptible) Read(p []byte) (int, error) {
	type result struct {
		n   int
		err error
	}
	if i.ctx.Err() != nil {
		return 0, interruption(i.ctx)
	}
	if i.ended {
		return 0, io.EOF
	}
	done := make(chan result, 1)
	go func() {
		n, err := i.r.Read(p)
		done <- result{n, err}
	}()
	select {
	case <-i.ctx.Done():
		return 0, interruption(i.ctx)
	case r := <-done:
		if r.err != nil && r.err != io.EOF {
			return r.n, &Error{Cause: r.err.Error(), Err: r.err}
		}
		i.ended = r.err == io.EOF
		return r.n, r.err
	}
}

func interruption(ctx context.Context) error {
	return &Error{Cause: "reading stopped: " + ctx.Err().Error(), Err: ctx.Err()}
}
