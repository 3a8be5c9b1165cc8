package main

import (
	"math"
	"os"

	"github.com/spf13/cobra"

	"pkc/query"
)

func newModelsCommand() *cobra.Command {
	var (
		asked  modelFlags
		format choice
		limit  = between(0, math.MaxUint64)
	)
	command := &cobra.Command{
		Use:   "models FILE.pdd",
		Short: "Print each model once, one a line",
		Long: `Print each model once, in the form of pkc sample, and leave out those of weight 0.
On an unfinished file, print those that are proved so far.`,
		Example:           "  pkc models x.pdd --limit 10\n  pkc models x.pdd --assume USB --format csv > x.csv",
		Args:              one("FILE.pdd"),
		ValidArgsFunction: completeDiagrams,
		RunE: action(func(_ *cobra.Command, arguments []string) error {
			source, assumed, err := asked.open(arguments[0])
			if err != nil {
				return err
			}
			if !limit.given {
				limit.value = math.MaxUint64
			}
			hasMore, err := source.writeModels(assumed, format.value, limit.value)
			if hasMore {
				note("there are more models than the --limit of %d", limit.value)
			}
			return err
		}),
	}
	command.Flags().SortFlags = false
	command.Flags().Var(&limit, "limit", "stop after this many models (default all)")
	registerModelFormat(command, &format)
	asked.register(command)
	return command
}

func (p *prepared) writeModels(assumed assumptions, format string, limit uint64) (hasMore bool, err error) {
	if p.network != nil {
		all, err := p.network.List(assumed.observations)
		if err != nil {
			return false, p.advise(err)
		}
		return writeRows(os.Stdout, p.layout(format), all, limit)
	}
	listing, err := ask(p, func() (*query.Listing, error) { return p.models.List(assumed.literals) })
	if err != nil {
		return false, err
	}
	if !listing.Complete {
		warn("the diagram of %s is unfinished: these are the models proved so far, and there may be more; run: %s", p.path, p.finishCommand())
	}
	return writeRows(os.Stdout, p.layout(format), listing.All, limit)
}
