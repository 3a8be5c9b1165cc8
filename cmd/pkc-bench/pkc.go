package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"pkc/format/pdd"
	"pkc/query"
)

// A program is a model counter under test.
type program interface {
	label() string
	// seeded reports whether runs with different seeds can differ.
	seeded() bool
	supports(t trial) bool
	// run fills in r. An error is the benchmark's failure, never the program's.
	run(ctx context.Context, t trial, r *result) error
}

// trial is one run to be made.
type trial struct {
	instance
	path    string // absolute
	seed    uint64
	budget  time.Duration
	scratch string // an empty folder
	// independentSupport says that the projection leaves the count as it is.
	independentSupport bool
}

// findBinary returns an absolute path, since programs run in other folders.
func findBinary(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// pkcProgram is a pkc binary with some flags.
type pkcProgram struct {
	name, binary string
	flags        []string
}

// parsePKC reads "[NAME=]BINARY [FLAG...]".
func parsePKC(description string, jobs int) (*pkcProgram, error) {
	words := strings.Fields(description)
	if len(words) == 0 {
		return nil, fmt.Errorf("--pkc needs a binary")
	}
	name, binary, named := strings.Cut(words[0], "=")
	if !named {
		name, binary = "pkc", words[0]
	}
	binary, err := findBinary(binary)
	return &pkcProgram{name, binary, append([]string{"--jobs", strconv.Itoa(jobs)}, words[1:]...)}, err
}

func (p *pkcProgram) label() string       { return p.name }
func (p *pkcProgram) seeded() bool        { return true }
func (p *pkcProgram) supports(trial) bool { return true }

// grace is how long after --time pkc promises to have ended.
func grace(budget time.Duration) time.Duration { return max(time.Second, budget/10) }

func (p *pkcProgram) run(ctx context.Context, t trial, r *result) error {
	saved := filepath.Join(t.scratch, "run.pdd")
	commandLine := append([]string{
		p.binary, "compile", t.path, "-o", saved, "--force", "--json",
		"--time", t.budget.String(), "--seed", strconv.FormatUint(t.seed, 10),
	}, p.flags...)
	if at := strings.LastIndex(t.path, ".uai"); at >= 0 {
		evidence := t.path[:at] + ".uai.evid"
		if _, err := os.Stat(evidence); err == nil {
			commandLine = append(commandLine, "--evidence", evidence)
		}
	}
	e, err := execute(ctx, t.scratch, commandLine, t.budget+grace(t.budget))
	if err != nil {
		return err
	}
	r.seconds, r.peakBytes, r.failure, r.overrun = e.seconds, e.peakBytes, e.failure, max(0, e.seconds-r.budget)
	if e.killed {
		r.failure = fmt.Sprintf("killed %v after --time", grace(t.budget))
	}
	if r.failure != "" {
		return nil
	}
	if err := readReport(e.lines, r); err != nil {
		r.failure = "unreadable report: " + err.Error()
	} else if err := readHistory(saved, r); err != nil {
		r.failure = printable(err.Error())
	}
	return nil
}

func readReport(lines []timedLine, r *result) error {
	var text []byte
	for _, line := range lines {
		text = append(text, line.text...)
	}
	var report query.Report
	if err := json.Unmarshal(text, &report); err != nil {
		return err
	}
	if report.Type != r.problem {
		r.failure = fmt.Sprintf("counted as %s, but the reference is for %s", report.Type, r.problem)
	}
	r.adopt(&report)
	return nil
}

func (r *result) adopt(report *query.Report) {
	r.lower, r.upper, r.samples = report.LowerBound.Value, report.UpperBound.Value, float64(report.Samples)
	if report.Estimate == nil {
		return
	}
	r.answer, r.count, r.firstSeconds = answerEstimate, report.Estimate.Value, r.seconds
	if report.Exact {
		r.answer = answerExact
	}
	if report.FirstEstimateSeconds != nil {
		r.firstSeconds = *report.FirstEstimateSeconds
	}
	if report.RelativeError != nil {
		r.claimedError, r.isSettled = *report.RelativeError, report.Settled
	}
}

func readHistory(path string, r *result) error {
	file, err := pdd.Load(path)
	if err != nil {
		return err
	}
	for _, point := range file.History {
		if !point.Estimate.IsZero() {
			r.record(moment{point.Seconds, point.Estimate.Log10()})
		}
	}
	return nil
}

// record keeps moments at least 5% apart in time, and always the latest.
func (r *result) record(m moment) {
	if n := len(r.history); n >= 2 && r.history[n-1].seconds < 1.05*r.history[n-2].seconds {
		r.history = r.history[:n-1]
	}
	r.history = append(r.history, m)
}
