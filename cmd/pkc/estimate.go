package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"pkc/format/cnf"
	"pkc/format/textfile"
	"pkc/query"
)

func newEstimateCommand() *cobra.Command {
	var (
		report reportFlags
		asked  modelFlags
		sets   string
	)
	command := &cobra.Command{
		Use:   "estimate FILE.pdd",
		Short: "Report a saved file's count, also under assumptions",
		Long: `Report the count or estimate of a saved file, which may belong to a run still going.
With assumptions, count the models in which they hold, and give their probability.`,
		Example: `  pkc estimate x.pdd --confidence 0.999 --json
  pkc estimate x.pdd --assume "3 -7 USB"
  pkc estimate x.pdd --assume-file questions.txt`,
		Args:              one("FILE.pdd"),
		ValidArgsFunction: completeDiagrams,
		RunE: action(func(_ *cobra.Command, arguments []string) error {
			path := arguments[0]
			if sets == "" && asked.assume == nil {
				file, err := loadToQuery(path, asked.memory)
				if err != nil {
					return err
				}
				return printReport(file, path, report)
			}
			models, common, err := asked.open(path)
			if err != nil {
				return err
			}
			if sets != "" {
				return estimateSets(models, common, sets, report)
			}
			answer, err := models.Assume(common, float64(report.confidence))
			if err != nil {
				return advise(err, path)
			}
			if report.json {
				return printJSON(answer)
			}
			var text page
			text.conditional(strings.Join(asked.assume, " "), answer)
			text.background(&answer.Report, path, guaranteeFlags{})
			return text.print()
		}),
	}
	command.Flags().SortFlags = false
	report.register(command)
	asked.register(command)
	command.Flags().StringVar(&sets, "assume-file", "", "answer for each line of this `file`, a set of literals; - is standard input")
	return command
}

func (p *page) conditional(assumptions string, answer *query.Conditional) {
	p.row("Assuming", "%s", strings.Join(strings.Fields(assumptions), " "))
	p.answer(&answer.Report)
	switch {
	case answer.Probability == nil:
	case answer.ProbabilityExact:
		p.row("Probability", "%s", answer.Probability.Value)
	default:
		p.row("Probability", "%s (estimate)", answer.Probability.Value)
	}
}

// assumptionSet is one line of an --assume-file.
type assumptionSet struct {
	text     string
	literals []cnf.Lit
}

// readSets checks every line before any is answered.
func readSets(models *query.Models, path string) ([]assumptionSet, error) {
	content, err := readText(path, "the assumptions")
	if err != nil {
		return nil, err
	}
	var sets []assumptionSet
	for index, line := range strings.Split(content, "\n") {
		// A spreadsheet pads its rows, the empty ones too, with separators, and may name those in a first line.
		line = strings.TrimFunc(textfile.ToUTF8(line), func(r rune) bool { return textfile.IsSpace(r) || r == ',' || r == ';' })
		if strings.Trim(line, `",;`) == "" || line[0] == '#' || index == 0 && line == "sep=" {
			continue
		}
		literals, err := models.ParseAssumptions(line)
		if err != nil && strings.HasPrefix(line, `"#`) {
			continue // a comment that a spreadsheet has quoted
		} else if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", inputName(path), index+1, err)
		}
		sets = append(sets, assumptionSet{line, literals})
	}
	if len(sets) == 0 {
		warn("%s holds no set of assumptions", inputName(path))
	}
	return sets, nil
}

// estimateSets answers for each set in a file, with the common literals added.
func estimateSets(models *query.Models, common []cnf.Lit, path string, flags reportFlags) error {
	sets, err := readSets(models, path)
	if err != nil {
		return err
	}
	answers := make([]*query.Conditional, len(sets))
	for i, set := range sets {
		if answers[i], err = models.Assume(append(set.literals, common...), float64(flags.confidence)); err != nil {
			return fmt.Errorf("assuming %s: %w", set.text, err)
		}
	}
	if flags.json {
		return printJSON(answers)
	}
	var text page
	for i, answer := range answers {
		if i > 0 {
			text.WriteString("\n")
		}
		text.conditional(sets[i].text, answer)
		text.notes(answer.Notes)
	}
	return text.print()
}
