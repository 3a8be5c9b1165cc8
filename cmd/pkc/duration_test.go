package main

import (
	"testing"
	"time"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{
		"90": "90s", "0": "0s", "1h30m": "90m", "2d": "48h", "1.5d": "36h", "1d12h30m": "36h30m",
		"02:00:00": "2h", "10:30": "10m30s", "100:00:00": "100h", "1-12": "36h", "1-12:30": "36h30m", "1-12:00:05": "36h5s",
	} {
		var got duration
		if span, _ := time.ParseDuration(want); got.Set(text) != nil || time.Duration(got) != span {
			t.Errorf("%s is read as %s, want %s", text, &got, want)
		}
	}
	for _, text := range []string{"", "d", "-1d", "1d2", "1d-1h", "1:", "1:2:3:4", "1-", "-1:00", "1-2-3", "999999999d", "999999999-0"} {
		if got := new(duration); got.Set(text) == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}
