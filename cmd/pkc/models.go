package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/format/nnf"
	"pkc/format/pdd"
	"pkc/query"
)

// modelFlags are those of the commands that ask about a file's models.
type modelFlags struct {
	assume  []string
	weights string
	diagramFlags
}

func (f *modelFlags) register(command *cobra.Command) {
	flags := command.Flags()
	f.samples = between(1, math.MaxInt64)
	flags.StringArrayVar(&f.assume, "assume", nil, "only the models in which these `literals` hold, by number or name: \"3 -7 USB -WIFI\"; for a network: \"HR=HIGH BP!=LOW\"")
	flags.StringVar(&f.weights, "weights", "", "weigh a finished diagram anew by the weight lines of this `file`")
	flags.Var(&f.time, "time", "the most to spend on getting models, if the file keeps no diagram; 0 is no limit (default 1m for an exact count, else 10s)")
	flags.Var(&f.samples, "samples", fmt.Sprintf("how many models to draw first, if the file keeps no diagram and is unfinished (default %d, or as many as a given --time allows)", drawingSamples))
	registerMemory(command, &f.memory)
}

// prepared is a file that is ready for questions: with models or with network, as its problem is.
type prepared struct {
	path    string
	flags   diagramFlags
	file    *pdd.File
	models  *query.Models
	network *query.Network
	// weights are those of --weights, and asked the variables of all assumptions so far.
	weights map[cnf.Var]cnf.Weight
	asked   []cnf.Var
}

// assumptions are literals of a formula, or observations of a network.
type assumptions struct {
	literals     []cnf.Lit
	observations []network.Observation
}

// open loads a file for questions, and reads the assumptions and the weights in its terms.
func (f *modelFlags) open(path string) (p *prepared, assumed assumptions, err error) {
	p = &prepared{path: path, flags: f.diagramFlags}
	if p.file, err = loadToQuery(path, f.memory); err != nil {
		return nil, assumed, err
	}
	switch {
	case p.file.Network == nil:
		p.models, err = query.Prepare(p.file)
	case f.weights != "":
		return nil, assumed, usagef("--weights needs a formula, but %s holds a network", path)
	default:
		p.network, err = query.PrepareNetwork(p.file, int64(capMemory(f.memory)/2))
	}
	if err != nil {
		return nil, assumed, p.advise(err)
	}
	if assumed, err = p.parse(strings.Join(f.assume, " ")); err != nil {
		return nil, assumed, fmt.Errorf("--assume: %w", err)
	}
	if f.weights == "" {
		return p, assumed, nil
	}
	if p.weights, err = readWeights(f.weights, p.file.Formula, false); err != nil {
		return nil, assumed, err
	}
	p.models, err = ask(p, func() (*query.Models, error) { return p.models.Reweigh(p.weights) })
	return p, assumed, err
}

// ask puts a question, and puts it again with the diagram if it turns out to need one. Its errors give advice.
func ask[T any](p *prepared, question func() (T, error)) (T, error) {
	answer, err := question()
	if errors.Is(err, query.ErrDiagramNotKept) {
		if err = p.addDiagram(); err == nil {
			answer, err = question()
		}
	}
	return answer, p.advise(err)
}

func (p *prepared) parse(text string) (assumed assumptions, err error) {
	if p.network != nil {
		assumed.observations, err = p.network.ParseAssumptions(text)
		return assumed, err
	}
	assumed.literals, err = p.models.ParseAssumptions(text)
	p.asked = append(p.asked, variablesOf(assumed.literals)...)
	return assumed, err
}

// assume counts under two sets of assumptions. It returns the answer, and also its form for JSON.
func (p *prepared) assume(own, common assumptions, flags reportFlags) (answer *query.Conditional, whole any, err error) {
	confidence := float64(flags.confidence)
	if p.network != nil {
		if flags.fraction {
			return nil, nil, errNetworkFraction
		}
		inStates, err := p.network.Assume(slices.Concat(own.observations, common.observations), confidence)
		if err != nil {
			return nil, nil, p.advise(err)
		}
		return &inStates.Conditional, inStates, nil
	}
	literals := slices.Concat(own.literals, common.literals)
	if answer, err = ask(p, func() (*query.Conditional, error) { return p.models.Assume(literals, confidence) }); err == nil && flags.fraction {
		err = p.addFraction(&answer.Report, literals)
	}
	return answer, answer, err
}

// advise is the function of that name, with more to say where the file or the question matters.
func (p *prepared) advise(err error) error {
	if errors.Is(err, query.ErrNoSamples) || errors.Is(err, query.ErrUnfinished) {
		return fmt.Errorf("%s: %w; run: %s", p.path, err, p.finishCommand())
	}
	if _, isGone := errors.AsType[*query.NotKeptError](err); !isGone {
		return advise(err, p.path)
	}
	// Another simplification may remove others, so all are named.
	const mostNamed = 100
	kept := slices.AppendSeq(slices.Concat(p.file.Settings.Keep.Variables(), p.asked), maps.Keys(p.weights))
	slices.Sort(kept)
	var words []string
	for _, v := range slices.Compact(kept) {
		words = append(words, strconv.Itoa(int(v)))
	}
	command := recompileCommand(p.path, "--keep", strings.Join(words, " "))
	if len(words) > mostNamed {
		command = recompileCommand(p.path, "--keep-models")
	}
	return fmt.Errorf("%s: %w; --keep protects some variables, and --keep-models all; run: %s", p.path, err, command)
}

// advise names the file that could not answer, and the command that would help. It passes nil on.
func advise(err error, path string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, query.ErrModelsNotKept), errors.Is(err, nnf.ErrModelsNotKept):
		return fmt.Errorf("%s: %w; run: %s", path, err, recompileCommand(path, "--keep-models"))
	case errors.Is(err, query.ErrWeightRaised):
		return fmt.Errorf("%s: %w; run: %s", path, err, recompileCommand(path, "--weights", "FILE"))
	case errors.Is(err, query.ErrNoSamples), errors.Is(err, nnf.ErrPartial):
		return fmt.Errorf("%s: %w; run: %s", path, err, commandLine("pkc", "resume", operand(path)))
	}
	return fmt.Errorf("%s: %w", path, err)
}

// recompileCommand starts over on a file's formula, with some flags.
func recompileCommand(path string, flags ...string) string {
	return commandLine(slices.Concat([]string{"pkc", "compile", operand(path)}, flags, []string{"-o", strings.TrimSuffix(path, ".pdd") + "-models.pdd"})...)
}
