package main

import (
	"io"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"
)

func newSampleCommand() *cobra.Command {
	var (
		asked        modelFlags
		number, seed = between(0, math.MaxInt64), between(0, math.MaxUint64)
	)
	number.value = 1
	command := &cobra.Command{
		Use:   "sample FILE.pdd",
		Short: "Print random models, one a line",
		Long: `Print random models, one a line: literals, then 0. From a full diagram they are
uniform, or follow the weights. From a partial one they are resampled from those found so far.
For a network, a line has VARIABLE=STATE for each variable, drawn from the posterior.`,
		Example:           "  pkc sample x.pdd -n 100 --seed 1 --assume USB",
		Args:              one("FILE.pdd"),
		ValidArgsFunction: completeDiagrams,
		RunE: action(func(_ *cobra.Command, arguments []string) error {
			source, assumed, err := asked.open(arguments[0])
			if err != nil {
				return err
			}
			chosen := seedOrRandom(seed)
			write, notes, err := source.samples(assumed, chosen, number.value)
			if err != nil {
				return advise(err, arguments[0])
			}
			if !seed.given {
				note("seed %d", chosen)
			}
			for _, sentence := range notes {
				warn("%s", sentence)
			}
			return buffered(os.Stdout, write)
		}),
	}
	command.Flags().VarP(&number, "number", "n", "how many models")
	command.Flags().Var(&seed, "seed", "random seed (default drawn at random and reported)")
	asked.register(command)
	return command
}

// samples returns a function that writes so many, and what to warn of.
func (p prepared) samples(assumed assumptions, seed, count uint64) (write func(io.Writer) error, notes []string, err error) {
	if p.network != nil {
		sampler, err := p.network.Sampler(assumed.observations, seed)
		if err != nil {
			return nil, nil, err
		}
		return func(w io.Writer) error { return writeAssignments(w, p.file.Network, sampler, count) }, sampler.Notes, nil
	}
	sampler, err := p.models.Sampler(assumed.literals, seed)
	if err != nil {
		return nil, nil, err
	}
	return func(w io.Writer) error {
		var line []byte
		for range count {
			line = line[:0]
			for _, literal := range sampler.Sample() {
				line = append(strconv.AppendInt(line, int64(literal), 10), ' ')
			}
			line = append(line, "0\n"...)
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
		return nil
	}, sampler.Notes, nil
}
