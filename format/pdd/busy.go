package pdd

import (
	"errors"
	"io/fs"
	"time"

	"github.com/rogpeppe/go-internal/robustio"
)

// whileBusy tries again for some seconds on Windows, where a file cannot be replaced
// while a reader or a virus scanner has it open, nor opened while it is being replaced.
func whileBusy(attempt func() error) error {
	isBusy := func(err error) bool { return robustio.IsEphemeralError(err) && !errors.Is(err, fs.ErrNotExist) }
	return retry(attempt, isBusy, 3*time.Second)
}

func retry(attempt func() error, isPassing func(error) bool, patience time.Duration) error {
	const longestPause = 50 * time.Millisecond
	begun := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := attempt()
		if err == nil || !isPassing(err) || time.Since(begun) >= patience {
			return err
		}
		time.Sleep(pause)
	}
}
