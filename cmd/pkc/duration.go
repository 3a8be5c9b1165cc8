package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// duration is a flag's time span: with units, as Slurm writes it, or bare seconds.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	span, err := time.ParseDuration(inGoUnits(text))
	if err != nil || span < 0 {
		return errors.New("want a time such as 90s, 10m, 2h, 2d, 02:00:00 or 1-12:00:00, or bare seconds")
	}
	*d = duration(span)
	return nil
}

var (
	withDays = regexp.MustCompile(`^(\d*\.?\d+)d(.*)$`)
	// Slurm's forms are [HOURS:]MINUTES:SECONDS and DAYS-HOURS[:MINUTES[:SECONDS]].
	clock    = regexp.MustCompile(`^(?:(\d+):)?(\d+):(\d+)$`)
	dayClock = regexp.MustCompile(`^(\d+)-(\d+)(?::(\d+)(?::(\d+))?)?$`)
)

// inGoUnits rewrites the forms that [time.ParseDuration] does not know.
func inGoUnits(text string) string {
	units := func(parts []string) string {
		return fmt.Sprintf("%sh%sm%ss", cmp.Or(parts[0], "0"), cmp.Or(parts[1], "0"), cmp.Or(parts[2], "0"))
	}
	hours := func(days string) string {
		n, _ := strconv.ParseFloat(days, 64)
		return strconv.FormatFloat(24*n, 'f', -1, 64) + "h"
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text + "s"
	}
	if parts := withDays.FindStringSubmatch(text); parts != nil {
		return hours(parts[1]) + parts[2]
	}
	if parts := clock.FindStringSubmatch(text); parts != nil {
		return units(parts[1:])
	}
	if parts := dayClock.FindStringSubmatch(text); parts != nil {
		return hours(parts[1]) + units(parts[2:])
	}
	return text
}
