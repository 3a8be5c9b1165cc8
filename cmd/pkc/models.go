package main

import (
	"errors"
	"fmt"
	"slices"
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
	assume []string
	memory size
}

func (f *modelFlags) register(command *cobra.Command) {
	command.Flags().StringArrayVar(&f.assume, "assume", nil, "only the models in which these `literals` hold, by number or name: \"3 -7 USB -WIFI\"; for a network: \"HR=HIGH BP!=LOW\"")
	registerMemory(command, &f.memory)
}

// prepared is a file that is ready for questions: with models or with network, as its problem is.
type prepared struct {
	file    *pdd.File
	models  *query.Models
	network *query.Network
}

// assumptions are literals of a formula, or observations of a network.
type assumptions struct {
	literals     []cnf.Lit
	observations []network.Observation
}

// open loads a file for questions, and reads the assumptions in its terms.
func (f *modelFlags) open(path string) (p prepared, assumed assumptions, err error) {
	if p.file, err = loadToQuery(path, f.memory); err != nil {
		return p, assumed, err
	}
	if p.file.Network != nil {
		p.network, err = query.PrepareNetwork(p.file, int64(capMemory(f.memory)/2))
	} else {
		p.models, err = query.Prepare(p.file)
	}
	if err != nil {
		return p, assumed, advise(err, path)
	}
	if assumed, err = p.parse(strings.Join(f.assume, " ")); err != nil {
		return p, assumed, fmt.Errorf("--assume: %w", err)
	}
	return p, assumed, nil
}

func (p prepared) parse(text string) (assumed assumptions, err error) {
	if p.network != nil {
		assumed.observations, err = p.network.ParseAssumptions(text)
	} else {
		assumed.literals, err = p.models.ParseAssumptions(text)
	}
	return assumed, err
}

// assume counts under two sets of assumptions. It returns the answer, and also its form for JSON.
func (p prepared) assume(own, common assumptions, confidence probability) (answer *query.Conditional, whole any, err error) {
	if p.network == nil {
		answer, err = p.models.Assume(slices.Concat(own.literals, common.literals), float64(confidence))
		return answer, answer, err
	}
	inStates, err := p.network.Assume(slices.Concat(own.observations, common.observations), float64(confidence))
	if err != nil {
		return nil, nil, err
	}
	return &inStates.Conditional, inStates, nil
}

// advise names the file that could not answer, and the command that would help.
func advise(err error, path string) error {
	switch {
	case errors.Is(err, query.ErrModelsNotKept), errors.Is(err, nnf.ErrModelsNotKept):
		return fmt.Errorf("%s: %w; run: %s", path, err, keepModelsCommand(path))
	case errors.Is(err, query.ErrNoSamples), errors.Is(err, nnf.ErrPartial):
		return fmt.Errorf("%s: %w; run: %s", path, err, commandLine("pkc", "resume", operand(path)))
	}
	return fmt.Errorf("%s: %w", path, err)
}

func keepModelsCommand(path string) string {
	return commandLine("pkc", "compile", operand(path), "--keep-models", "-o", strings.TrimSuffix(path, ".pdd")+"-models.pdd")
}
