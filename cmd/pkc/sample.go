package main

import (
	"math"
	"os"

	"github.com/spf13/cobra"

	"pkc/query"
)

func newSampleCommand() *cobra.Command {
	var (
		asked        modelFlags
		format       choice
		number, seed = between(0, math.MaxInt64), between(0, math.MaxUint64)
	)
	number.value = 1
	command := &cobra.Command{
		Use:   "sample FILE.pdd",
		Short: "Print random models, one a line",
		Long: `Print random models, one a line: literals, then 0. Where the count is exact they are
uniform, or follow the weights. Otherwise they are resampled from those found so far.
For a network, a line has VARIABLE=STATE for each variable, drawn from the posterior.`,
		Example:           "  pkc sample x.pdd -n 100 --seed 1 --assume USB\n  pkc sample x.pdd -n 1000 --format csv > x.csv",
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
				return err
			}
			if !seed.given {
				note("seed %d", chosen)
			}
			for _, sentence := range notes {
				warn("%s", sentence)
			}
			_, err = write(source.layout(format.value))
			return err
		}),
	}
	command.Flags().SortFlags = false
	command.Flags().VarP(&number, "number", "n", "how many models")
	command.Flags().Var(&seed, "seed", "random seed (default drawn at random and reported)")
	registerModelFormat(command, &format)
	asked.register(command)
	return command
}

// samples returns a function that prints so many by [writeRows], and what to warn of.
func (p *prepared) samples(assumed assumptions, seed, count uint64) (write func(*layout) (bool, error), notes []string, err error) {
	if p.network != nil {
		sampler, err := p.network.Sampler(assumed.observations, seed)
		if err != nil {
			return nil, nil, p.advise(err)
		}
		return func(l *layout) (bool, error) { return writeRows(os.Stdout, l, sampler.Samples(count), count) }, sampler.Notes, nil
	}
	sampler, err := ask(p, func() (*query.Sampler, error) { return p.models.Sampler(assumed.literals, seed) })
	if err != nil {
		return nil, nil, err
	}
	return func(l *layout) (bool, error) { return writeRows(os.Stdout, l, sampler.Samples(count), count) }, sampler.Notes, nil
}
