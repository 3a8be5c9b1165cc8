package pdd

import (
	"errors"
	"testing"
	"time"
)

func TestRetry(t *testing.T) {
	busy, broken := errors.New("busy"), errors.New("broken")
	for _, c := range []struct {
		outcomes []error // the last one ends it
		patience time.Duration
	}{
		{[]error{busy, busy, nil}, time.Hour},
		{[]error{busy, broken}, time.Hour},
		{[]error{busy}, 0},
	} {
		attempts := 0
		err := retry(func() error {
			attempts++
			return c.outcomes[attempts-1]
		}, func(err error) bool { return err == busy }, c.patience)
		if attempts != len(c.outcomes) || err != c.outcomes[attempts-1] {
			t.Errorf("%v: got %v after %d attempts", c.outcomes, err, attempts)
		}
	}
}
