package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pkc/format/cnf"
)

// peer is another model counter.
type peer struct {
	name                 string
	weights, projections bool // what it can count
	random               bool
	// keepsSupport gives it an independent support, which the older exact counters are run without.
	keepsSupport bool
	// inOwnFolder runs it beside its binary, where it looks for a helper program.
	inOwnFolder bool
	arguments   func(t trial, in peerInput) []string
	// read takes the answer from one line of output.
	read func(line timedLine, r *result)

	binary string
	flags  []string
}

var peers = []peer{
	{name: "partialkc", random: true, arguments: partialKCArguments, read: readPartialKC},
	{name: "sharpsat-td", weights: true, inOwnFolder: true, arguments: sharpSATArguments, read: readSharpSAT},
	{name: "d4", weights: true, projections: true, arguments: d4Arguments, read: readD4},
	{name: "ganak", weights: true, projections: true, keepsSupport: true, arguments: ganakArguments, read: readGanak},
	{name: "approxmc", projections: true, random: true, keepsSupport: true, arguments: approxMCArguments, read: readApproxMC},
}

func (p *peer) label() string { return p.name }
func (p *peer) seeded() bool  { return p.random }

func (p *peer) supports(t trial) bool {
	return (p.weights || !t.problem.Weighted()) && (p.projections || !t.problem.Projected() || t.independentSupport)
}

func (p *peer) run(ctx context.Context, t trial, r *result) error {
	var override cnf.Type
	if t.independentSupport && t.problem == cnf.PMC && !p.keepsSupport {
		override = cnf.MC
	}
	input, err := writePeerInput(ctx, t, override)
	if err != nil {
		return err
	}
	commandLine := slices.Concat([]string{p.binary}, p.flags, p.arguments(t, input))
	// Estimates that wait in a buffer would be lost at the kill.
	if stdbuf, err := exec.LookPath("stdbuf"); err == nil {
		commandLine = append([]string{stdbuf, "-oL"}, commandLine...)
	}
	folder := t.scratch
	if p.inOwnFolder {
		folder = filepath.Dir(p.binary)
	}
	e, err := execute(ctx, folder, commandLine, t.budget)
	if err != nil {
		return err
	}
	r.seconds, r.peakBytes = e.seconds, e.peakBytes
	for _, line := range e.lines {
		p.read(line, r)
	}
	if r.answer == answerNone && r.failure == "" { // some exit with a status that tells of satisfiability
		r.failure = e.failure
	}
	return nil
}

// announce takes a count that a peer printed, if it is a number.
func (r *result) announce(line timedLine, answer answerKind, count string) {
	log10 := decimalLog10(count)
	if math.IsNaN(log10) {
		return
	}
	if r.answer == answerNone {
		r.firstSeconds = line.seconds
	}
	r.answer, r.count = answer, count
	r.record(moment{line.seconds, log10})
}

func partialKCArguments(t trial, in peerInput) []string {
	return []string{"--seed", strconv.FormatUint(t.seed, 10), "--time", formatNumber(t.budget.Seconds()), in.formula}
}

var partialKCSample = regexp.MustCompile(`^(\d+)\(\S+s\): (\S+)$`)

func readPartialKC(line timedLine, r *result) {
	r.digits = 6
	if sample := partialKCSample.FindStringSubmatch(line.text); sample != nil {
		r.samples, _ = strconv.ParseFloat(sample[1], 64)
		r.announce(line, answerEstimate, sample[2])
	}
	if line.text == "Converged" && r.answer == answerEstimate {
		r.answer = answerExact
	}
	for _, prefix := range []string{"The final model count: ", "Number of models: "} {
		if count, found := strings.CutPrefix(line.text, prefix); found && r.answer == answerEstimate {
			r.announce(line, answerEstimate, count)
		} else if found { // converged, or solved before the first sample
			r.announce(line, answerExact, count)
		}
	}
}

func sharpSATArguments(t trial, in peerInput) []string {
	arguments := []string{"-decot", "1", "-decow", "100", "-tmpdir", t.scratch, "-cs", "3500"}
	if t.problem.Weighted() {
		arguments = append(arguments, "-WE", "-prec", "20")
	}
	return append(arguments, in.formula)
}

func readSharpSAT(line timedLine, r *result) {
	if strings.HasPrefix(line.text, "c s exact ") {
		r.announce(line, answerExact, line.text[strings.LastIndexByte(line.text, ' ')+1:])
	}
}

func d4Arguments(_ trial, in peerInput) []string {
	arguments := []string{"-mc", in.formula}
	if in.weights != "" {
		arguments = append(arguments, "-wFile="+in.weights)
	}
	if in.shown != "" { // its default partitioner gives wrong projected counts
		arguments = append(arguments, "-fpv="+in.shown, "-pv=NO")
	}
	return arguments
}

func readD4(line timedLine, r *result) {
	count, found := strings.CutPrefix(line.text, "s ")
	if !found {
		return
	}
	if strings.Contains(count, ".") { // six decimals, however small the count
		r.digits = min(len(strings.TrimLeft(strings.Replace(count, ".", "", 1), "0")), 10)
		if r.digits < 2 {
			r.failure = fmt.Sprintf("printed %s, too few digits to judge", printable(count))
			return
		}
	}
	r.announce(line, answerExact, count)
}

func ganakArguments(t trial, in peerInput) []string {
	if t.problem.Weighted() {
		const rationalMode = "1"
		return []string{"--fast", "--mode", rationalMode, in.formula}
	}
	return []string{"--fast", in.formula}
}

// readGanak takes a weighted count from its decimal line, as the fraction can be megabytes long.
func readGanak(line timedLine, r *result) {
	for prefix, answer := range map[string]answerKind{
		"c s exact arb int ": answerExact, "c s approx arb int ": answerEstimate, "c o exact quadruple float ": answerExact,
	} {
		count, found := strings.CutPrefix(line.text, prefix)
		if !found {
			continue
		}
		if r.announce(line, answer, count); strings.Contains(prefix, "float") {
			r.digits = 8
		}
	}
}

func approxMCArguments(t trial, in peerInput) []string {
	return []string{"--seed", strconv.FormatUint(t.seed, 10), in.formula}
}

func readApproxMC(line timedLine, r *result) {
	if count, found := strings.CutPrefix(line.text, "s mc "); found {
		r.announce(line, answerEstimate, count)
	}
}
