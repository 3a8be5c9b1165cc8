package search

import (
	"testing"

	"pkc/format/number"
	"pkc/format/pdd"
)

func TestAnEstimateThatRoseIsDoubtedUntilItHasStood(t *testing.T) {
	stream := Stream{Samples: 100, Mean: number.NewApprox(1, 0), RelativeError: 0.02}
	setup := newSetup(queens(4), pdd.Settings{}, 1)
	setup.Stream = func() Stream { return stream }
	s := New(setup, nil)
	for _, step := range []struct {
		ticks, mean float64
		isDoubted   bool
	}{{100, 1, false}, {130, 1.1, false}, {200, 2, true}, {380, 2, true}, {400, 2, false}, {500, 1, false}} {
		s.schedule.spent[sweeping], stream.Mean = step.ticks, number.NewApprox(step.mean, 0)
		if s.markStream(); s.hasLatelyRisen(stream) != step.isDoubted {
			t.Errorf("after %v ticks, at %v, want doubt to be %v", step.ticks, step.mean, step.isDoubted)
		}
	}
}
