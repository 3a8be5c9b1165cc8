package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
)

// The types of this file are flag values that refuse nonsense as it is parsed.

// size is a number of bytes.
type size int64

func (s *size) Type() string { return "size" }

func (s *size) String() string {
	if *s == 0 {
		return ""
	}
	return strings.ReplaceAll(humanize.IBytes(uint64(*s)), " ", "")
}

func (s *size) Set(text string) error {
	// A lone K, M, G or T is binary, as it is to Slurm and to cgroups.
	if text != "" && strings.ContainsAny(text[len(text)-1:], "KMGTkmgt") {
		text += "iB"
	}
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes == 0 || bytes > math.MaxInt64/2 {
		return errors.New("want a size such as 512MiB or 4G")
	}
	*s = size(bytes)
	return nil
}

// whole is a decimal number within limits.
type whole struct {
	value, least, most uint64
	given              bool
}

func between(least, most uint64) whole { return whole{least: least, most: most} }

func (w *whole) Type() string   { return "number" }
func (w *whole) String() string { return strconv.FormatUint(w.value, 10) }

func (w *whole) Set(text string) error {
	value, err := strconv.ParseUint(text, 10, 64)
	if err != nil || value < w.least || value > w.most {
		return fmt.Errorf("want a whole number from %d to %d", w.least, w.most)
	}
	w.value, w.given = value, true
	return nil
}

// probability lies strictly between 0 and 1.
type probability float64

func (p *probability) Type() string   { return "probability" }
func (p *probability) String() string { return strconv.FormatFloat(float64(*p), 'g', -1, 64) }

func (p *probability) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value > 0 && value < 1) {
		return errors.New("want a number above 0 and below 1, such as 0.99")
	}
	*p = probability(value)
	return nil
}

// choice is one of a few words.
type choice struct {
	value   string
	options []string
}

func (c *choice) Type() string   { return strings.Join(c.options, "|") }
func (c *choice) String() string { return c.value }

func (c *choice) Set(text string) error {
	if !slices.Contains(c.options, text) {
		return fmt.Errorf("want one of %s", strings.Join(c.options, ", "))
	}
	c.value = text
	return nil
}

// register adds c to a command, and its options to shell completion.
func (c *choice) register(command *cobra.Command, name, usage string, options ...string) {
	c.options = options
	command.Flags().Var(c, name, usage)
	// Registering fails only for a flag that is missing or already has completions.
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(options, cobra.ShellCompDirectiveNoFileComp))
}
