package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

func newReportCommand() *cobra.Command {
	var baseline, plot string
	var families, skipped []string
	command := &cobra.Command{
		Use:   "report RESULTS.tsv...",
		Short: "Report in Markdown on saved results",
		Long: `Report in Markdown on saved results. A later file's run replaces an earlier one
of the same program, formula and seed.`,
		Example: "  pkc-bench report results.tsv --plot error.svg",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			results, err := readResults(paths)
			if err != nil {
				return err
			}
			results = slices.DeleteFunc(results, func(r *result) bool { return !r.inFamilies(families, skipped) })
			return report(command.OutOrStdout(), results, baseline, plot)
		},
	}
	flags := command.Flags()
	flags.StringVar(&baseline, "baseline", "", "the program that the others are compared with (default pkc, or else the first)")
	flags.StringVar(&plot, "plot", "", "draw error against time in this SVG file")
	flags.StringSliceVar(&families, "family", nil, "only these families")
	flags.StringSliceVar(&skipped, "skip-family", nil, "not these families")
	return command
}

var errContradiction = errors.New("a certain answer contradicts its reference: see the top of the report")

func report(w io.Writer, results []*result, baseline, plotPath string) error {
	if len(results) == 0 {
		return errors.New("there are no results")
	}
	g := newGrid(results)
	if slices.Contains(g.programs, "pkc") {
		baseline = cmp.Or(baseline, "pkc")
	}
	if baseline = cmp.Or(baseline, g.programs[0]); !slices.Contains(g.programs, baseline) {
		return fmt.Errorf("the results have no program %q", baseline)
	}
	var m markdown
	budgets := runs(results).each(func(r *result) float64 { return r.budget })
	slices.Sort(budgets)
	fmt.Fprintf(&m, "# Benchmark\n\n%d runs on %d formulas, with a budget of %s s. Figures are medians over seeds.\n",
		len(results), len(g.instances), strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Compact(budgets)), "[]"), " ", " or "))
	var verdict error
	if m.faults(results, "WRONG ANSWERS", "These certain answers contradict the reference.", (*result).contradiction) {
		verdict = errContradiction
	}
	m.faults(results, "Failures", "These runs crashed, overran or could not be read.", func(r *result) string { return r.failure })
	m.faults(results, "Confident wrong estimates", "These are settled, but off by over 20% and by over five errors.", (*result).confidentMiss)
	m.totals(g)
	m.settled(g.programs, results)
	m.comparisons(g, baseline)
	m.families(g)
	m.instances(g)
	_, err := io.WriteString(w, m.String())
	if plotPath != "" {
		err = errors.Join(err, savePlot(plotPath, g))
	}
	return errors.Join(err, verdict)
}

func (m *markdown) faults(results []*result, title, explanation string, fault func(*result) string) (found bool) {
	for _, r := range results {
		if fault(r) == "" {
			continue
		}
		if !found {
			m.table(title, explanation, "Formula", "Program", "Seed", "Fault")
		}
		found = true
		m.row(r.name(), r.program, strconv.FormatUint(r.seed, 10), fault(r))
	}
	return found
}

var tallyColumns = []string{"Program", "Exact", "Within 5%", "Within 20%", "Answer in 2 s", "Worst overrun, s", "Peak MiB"}

// tally sums up one program on some instances, and returns nil if it ran on none.
func tally(g grid, instances []instance, program string) []string {
	var all runs
	var ran, exact, referenced, near, within, early int
	add := func(counter *int, holds bool) {
		if holds {
			*counter++
		}
	}
	for _, i := range instances {
		rs := g.at(i, program)
		if len(rs) == 0 {
			continue
		}
		ran, all = ran+1, append(all, rs...)
		add(&exact, rs.exact())
		add(&referenced, i.hasReference())
		add(&near, rs.absoluteError() <= 0.05)
		add(&within, rs.absoluteError() <= 0.20)
		add(&early, rs.firstSeconds() <= 2)
	}
	if ran == 0 {
		return nil
	}
	return []string{
		program, outOf(exact, ran), outOf(near, referenced), outOf(within, referenced), outOf(early, ran),
		all.worstOverrun(), all.peakMebibytes(),
	}
}

func (rs runs) worstOverrun() string {
	return figure("%.2f", rs.largest(func(r *result) float64 { return r.overrun }))
}

func (rs runs) peakMebibytes() string {
	return figure("%.0f", rs.largest(func(r *result) float64 { return r.peakBytes / (1 << 20) }))
}

func (m *markdown) totals(g grid) {
	m.table("Totals", "Each program is counted on the types that it supports, and errors where there is a reference.", tallyColumns...)
	for _, program := range g.programs {
		m.row(tally(g, g.instances, program)...)
	}
}

func (m *markdown) families(g grid) {
	m.table("Families", "The totals, by folder.", append([]string{"Family"}, tallyColumns...)...)
	var names []string
	members := map[string][]instance{}
	for _, i := range g.instances {
		if members[i.family()] = append(members[i.family()], i); len(members[i.family()]) == 1 {
			names = append(names, i.family())
		}
	}
	for _, name := range names {
		for _, program := range g.programs {
			if cells := tally(g, members[name], program); cells != nil {
				m.row(append([]string{name}, cells...)...)
			}
		}
	}
}

func (m *markdown) comparisons(g grid, baseline string) {
	if len(g.programs) < 2 {
		return
	}
	m.table("Beside the baseline",
		"Times are totals on the formulas that both count exactly. The ratio of error² × time, the program's over the baseline's,\n"+
			"is a geometric mean on those that both only estimate; above 1 favours the baseline.",
		"Program", "Both exact", "Its time, s", "Time of "+baseline+", s", "Both estimate", "Ratio of error² × time", "Only it answers", "Only "+baseline+" answers")
	for _, program := range g.programs {
		if program != baseline {
			m.row(compareWith(g, program, baseline)...)
		}
	}
}

func compareWith(g grid, program, baseline string) []string {
	var exact, estimated, onlyProgram, onlyBaseline int
	var seconds, baselineSeconds, logRatios float64
	for _, i := range g.instances {
		rs, base := g.at(i, program), g.at(i, baseline)
		answers, baselineAnswers := rs.firstSeconds() < math.Inf(1), base.firstSeconds() < math.Inf(1)
		switch logRatio := math.Log10(rs.cost() / base.cost()); {
		case len(rs) == 0 || len(base) == 0:
		case rs.exact() && base.exact():
			exact, seconds, baselineSeconds = exact+1, seconds+rs.exactSeconds(), baselineSeconds+base.exactSeconds()
		case answers && !baselineAnswers:
			onlyProgram++
		case baselineAnswers && !answers:
			onlyBaseline++
		case !rs.exact() && !base.exact() && math.Abs(logRatio) < math.Inf(1):
			estimated, logRatios = estimated+1, logRatios+logRatio
		}
	}
	return []string{
		program, strconv.Itoa(exact), figure("%.1f", seconds), figure("%.1f", baselineSeconds),
		strconv.Itoa(estimated), power(logRatios / float64(estimated)), strconv.Itoa(onlyProgram), strconv.Itoa(onlyBaseline),
	}
}

func (m *markdown) instances(g grid) {
	m.table("Formulas",
		"The claimed error is the program's own standard error. The spread is the largest count over the smallest. The paper's\n"+
			"99% lower bound is the least of seven estimates over 1.9307. A reference marked ~ is itself an estimate.",
		"Formula", "Reference", "Program", "Exact", "Count", "Error", "Claimed", "Samples", "First, s", "Exact, s", "Overrun, s", "Peak MiB", "Spread", "Paper's bound")
	for _, i := range g.instances {
		reference := power(i.log10)
		if i.kind == referenceEstimate {
			reference = "~" + reference
		}
		for _, program := range g.programs {
			rs := g.at(i, program)
			if len(rs) == 0 {
				continue
			}
			relativeError := figure("%.3g%%", 100*rs.absoluteError())
			if len(rs) == 1 {
				relativeError = signedError(rs[0].countError())
			}
			if rs.exact() && i.kind != referenceEstimate {
				relativeError = "-"
			}
			m.row(i.name(), reference, program, outOf(rs.answering(answerExact), len(rs)), power(median(rs.logarithms())), relativeError,
				figure("%.2g%%", 100*median(rs.each(func(r *result) float64 { return r.claimedError }))),
				figure("%.0f", median(rs.each(func(r *result) float64 { return r.samples }))),
				figure("%.2f", rs.firstSeconds()), figure("%.2f", rs.exactSeconds()), rs.worstOverrun(), rs.peakMebibytes(),
				power(rs.spread()), power(rs.paperBound()))
		}
	}
}

// signedError shows a gross error as a factor, since -100% says too little.
func signedError(relativeError float64) string {
	if relativeError < -0.9 || relativeError > 9 {
		return figure("×%.2g", 1+relativeError)
	}
	return figure("%+.3g%%", 100*relativeError)
}
