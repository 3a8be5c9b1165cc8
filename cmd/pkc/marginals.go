package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"pkc/query"
)

func newMarginalsCommand() *cobra.Command {
	var (
		asked         modelFlags
		asJSON, asCSV bool
		format        choice
	)
	command := &cobra.Command{
		Use:   "marginals FILE.pdd",
		Short: "Give each variable's probability of being true, or of each state",
		Long: `Give each variable's probability of being true in a random model, and mark
those that are certainly always or never true (core and dead features).
For a network, give the posterior probability of each state.`,
		Example:           "  pkc marginals x.pdd\n  pkc marginals x.pdd --assume \"USB -WIFI\" --csv > x.csv\n  pkc marginals alarm.pdd --assume HR=HIGH",
		Args:              one("FILE.pdd"),
		ValidArgsFunction: completeDiagrams,
		RunE: action(func(_ *cobra.Command, arguments []string) error {
			source, assumed, err := asked.open(arguments[0])
			if err != nil {
				return err
			}
			if source.network != nil {
				answer, err := source.network.Marginals(assumed.observations)
				if err != nil {
					return advise(err, arguments[0])
				}
				return printPosteriors(answer, asJSON, asCSV, format.value != "")
			} else if format.value != "" {
				return usagef("--format uai needs a network, but %s holds a formula", arguments[0])
			}
			answer, err := ask(source, func() (*query.Marginals, error) { return source.models.Marginals(assumed.literals) })
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(answer)
			}
			for _, sentence := range answer.Notes {
				note("%s", sentence)
			}
			write := writeMarginalTable
			if asCSV {
				write = writeMarginalCSV
			}
			return buffered(os.Stdout, func(w io.Writer) error { return write(w, answer) })
		}),
	}
	asked.register(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	command.Flags().BoolVar(&asCSV, "csv", false, "print CSV")
	format.register(command, "format", "print the UAI competition's MAR lines", "uai")
	command.MarkFlagsMutuallyExclusive("json", "csv", "format")
	return command
}

func writeMarginalTable(w io.Writer, answer *query.Marginals) error {
	width := len("probability")
	for _, m := range answer.Marginals {
		width = max(width, len(probabilityText(m.Probability, m.Rare)))
	}
	row := func(variable, probability, standardError, certain, name string) error {
		probability = fmt.Sprintf("%-*s", width, probability)
		if !answer.Exact {
			probability += fmt.Sprintf("  %-7s", standardError)
		}
		line := fmt.Sprintf("%8s  %s  %-7s  %s", variable, probability, certain, printable(name))
		_, err := fmt.Fprintln(w, strings.TrimRight(line, " "))
		return err
	}
	heading := "probability"
	if !answer.Exact {
		heading = "estimate"
	}
	if err := row("variable", heading, "error", "certain", "name"); err != nil {
		return err
	}
	for _, m := range answer.Marginals {
		standardError := "exact"
		if m.StandardError > 0 {
			standardError = strconv.FormatFloat(m.StandardError, 'g', 2, 64)
		}
		if err := row(strconv.Itoa(int(m.Variable)), probabilityText(m.Probability, m.Rare), standardError, string(m.Certain), m.Name); err != nil {
			return err
		}
	}
	return nil
}

// probabilityText gives six digits of a probability, or of what it lacks of 1.
func probabilityText(probability float64, rare *query.Quantity) string {
	switch {
	case rare == nil:
		return strconv.FormatFloat(probability, 'g', 6, 64)
	case probability < 0.5:
		return rare.Value
	}
	return "1-" + rare.Value
}

// probabilityCell is a number with all its digits, also below the range of a float64.
func probabilityCell(probability float64, rare *query.Quantity) string {
	const leastNormal = 0x1p-1022
	if rare != nil && probability < leastNormal {
		return rare.Value
	}
	return strconv.FormatFloat(probability, 'g', -1, 64)
}

func writeMarginalCSV(w io.Writer, answer *query.Marginals) error {
	rows := [][]string{{"variable", "name", "probability", "certain", "standard_error"}}
	for _, m := range answer.Marginals {
		rows = append(rows, []string{
			strconv.Itoa(int(m.Variable)), inertCell(m.Name), probabilityCell(m.Probability, m.Rare), string(m.Certain),
			strconv.FormatFloat(m.StandardError, 'g', -1, 64),
		})
	}
	if answer.Exact {
		for i, row := range rows {
			rows[i] = row[:len(row)-1]
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// inertCell keeps a spreadsheet from running a name as a formula.
func inertCell(name string) string {
	name = printable(name)
	if strings.IndexAny(strings.TrimSpace(name), "=+-@") == 0 {
		return "'" + name
	}
	return name
}
