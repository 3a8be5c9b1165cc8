package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/query"
)

// addEvidence gives a network the evidence that the flags name. Without any, it points to a file beside the model.
func addEvidence(ctx context.Context, n *network.Network, modelPath string, flags *formulaFlags, memory size) error {
	if flags.evidence == "" {
		if beside := evidenceBeside(modelPath); beside != "" && n.Evidence == nil {
			note("%s is not used; to condition on it, add: %s", beside, commandLine("--evidence", beside))
		}
		return nil
	}
	source, err := openInput(flags.evidence, "the evidence")
	if err != nil {
		return err
	}
	defer source.Close()
	n.Evidence, err = network.ReadEvidence(ctx, source, n, cnf.ReadOptions{Name: inputName(flags.evidence), MaxBytes: int64(memory / formulaShare)})
	if err == nil && len(n.Evidence) == 0 {
		note("%s observes no variable", inputName(flags.evidence))
	}
	return err
}

// evidenceBeside looks for x.uai.gz.evid, x.uai.evid and x.evid, and returns the first that is a file.
func evidenceBeside(path string) string {
	for range 3 {
		if info, err := os.Stat(path + ".evid"); err == nil && info.Mode().IsRegular() {
			return path + ".evid"
		}
		path = strings.TrimSuffix(path, filepath.Ext(path))
	}
	return ""
}

func networkName(n *query.NetworkSummary) string {
	kind, count := "Markov network", "partition function"
	if n.Bayesian {
		kind, count = "Bayesian network", "total probability"
	}
	if n.Bayesian && n.Observed > 0 {
		count = "probability of the evidence"
	}
	name := fmt.Sprintf("%s (wmc) of a %s, %s", count, kind, counted(uint64(n.Variables), "variable"))
	if n.Observed > 0 {
		name = fmt.Sprintf("%s (wmc), %d of %s observed", count, n.Observed, counted(uint64(n.Variables), "variable"))
	}
	return name
}

// printPR prints the UAI competition's lines for each report.
func printPR(reports ...*query.Report) error {
	lines := "PR\n"
	for _, report := range reports {
		if report.Estimate == nil {
			return errors.New("there is no estimate yet: resume with more time")
		}
		lines += logarithmText(report.Estimate) + "\n"
	}
	_, err := os.Stdout.WriteString(lines)
	return err
}

func printPosteriors(answer *query.Posteriors, asJSON, asCSV, asUAI bool) error {
	write := writePosteriorTable
	switch {
	case asJSON:
		return printJSON(answer)
	case asCSV:
		write = writePosteriorCSV
	case asUAI:
		write = writeMAR
	}
	for _, sentence := range answer.Notes {
		note("%s", sentence)
	}
	return buffered(os.Stdout, func(w io.Writer) error { return write(w, answer) })
}

func writeMAR(w io.Writer, answer *query.Posteriors) error {
	line := strconv.AppendInt([]byte("MAR\n"), int64(len(answer.Marginals)), 10)
	for _, m := range answer.Marginals {
		line = fmt.Appendf(line, " %d", len(m.States))
		for _, state := range m.States {
			line = append(append(line, ' '), probabilityCell(state.Probability, state.Rare)...)
		}
	}
	_, err := w.Write(append(line, '\n'))
	return err
}

func writePosteriorTable(w io.Writer, answer *query.Posteriors) error {
	rows := [][4]string{{"variable", "state", "probability", "certain"}}
	if !answer.Exact {
		rows[0][2] = "estimate"
	}
	for _, m := range answer.Marginals {
		for _, state := range m.States {
			rows = append(rows, [4]string{printable(m.Name), printable(state.Name), probabilityText(state.Probability, state.Rare), string(state.Certain)})
		}
	}
	var widths [4]int
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(cell)))
		}
	}
	for _, row := range rows {
		line := fmt.Sprintf("%-*s  %-*s  %-*s  %s", widths[0], row[0], widths[1], row[1], widths[2], row[2], row[3])
		if _, err := fmt.Fprintln(w, strings.TrimRight(line, " ")); err != nil {
			return err
		}
	}
	return nil
}

func writePosteriorCSV(w io.Writer, answer *query.Posteriors) error {
	rows := [][]string{{"variable", "name", "state", "probability", "certain"}}
	for _, m := range answer.Marginals {
		for _, state := range m.States {
			rows = append(rows, []string{strconv.Itoa(m.Variable), inertCell(m.Name), inertCell(state.Name), probabilityCell(state.Probability, state.Rare), string(state.Certain)})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
