package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/query"
)

// problemFlags change a problem, or say which of its variables to keep, with no edit of its file.
type problemFlags struct {
	assume, show, keep []string
	weights            string
}

func (f *problemFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&f.keep, "keep", nil, "keep these `variables` open to --assume, --weights and exact marginals, by number or name; implies --keep-diagram")
	flags.StringArrayVar(&f.assume, "assume", nil, "make these `literals` part of the problem: \"3 -7 USB\"; for a network: \"HR=HIGH\"")
	flags.StringArrayVar(&f.show, "show", nil, "project onto these `variables`, whatever the file says")
	flags.StringVar(&f.weights, "weights", "", "take weight lines from this `file`, in place of the formula's for the same variables")
}

func variablesOf(literals []cnf.Lit) []cnf.Var {
	variables := make([]cnf.Var, len(literals))
	for i, l := range literals {
		variables[i] = l.Var()
	}
	return variables
}

// parseLiterals reads the values of a flag in the terms of a formula.
func parseLiterals(flag string, values []string, formula *cnf.Formula) ([]cnf.Lit, error) {
	if values == nil {
		return nil, nil
	}
	literals, err := query.ParseLiterals(formula, strings.Join(values, " "))
	if err != nil && flag != "--assume" {
		return nil, fmt.Errorf("%s%s", flag, strings.TrimPrefix(err.Error(), query.ErrAssumption.Error()))
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return literals, nil
}

// chooseShown is [cnf.ReadHooks.Show].
func (f *problemFlags) chooseShown(formula *cnf.Formula) ([]cnf.Var, error) {
	literals, err := parseLiterals("--show", f.show, formula)
	return variablesOf(literals), err
}

// check refuses what the type of --type, if given, leaves no room for.
func (f *problemFlags) check(given cnf.Type) error {
	switch {
	case given != "" && f.show != nil && !given.Projected():
		return usagef("--show projects, but --type %s does not", given)
	case given != "" && f.weights != "" && !given.Weighted():
		return usagef("--weights weighs, but --type %s does not", given)
	}
	return nil
}

// changeFormula adds the assumptions and the weights, and returns the variables to keep.
func (f *problemFlags) changeFormula(formula *cnf.Formula, strict bool) (changed *cnf.Formula, keep []cnf.Var, err error) {
	assumed, err := parseLiterals("--assume", f.assume, formula)
	if err != nil {
		return nil, nil, err
	}
	for _, l := range assumed {
		formula.AddClause(l)
	}
	kept, err := parseLiterals("--keep", f.keep, formula)
	if err != nil || f.weights == "" {
		return formula, variablesOf(kept), err
	}
	weights, err := readWeights(f.weights, formula, strict)
	if err == nil {
		changed, err = formula.WithWeights(weights)
	}
	return changed, variablesOf(kept), err
}

// changeNetwork adds the assumptions to the evidence. A network keeps all its variables anyway.
func (f *problemFlags) changeNetwork(n *network.Network, path string) error {
	if f.show != nil || f.weights != "" {
		return usagef("--show and --weights need a formula, but %s is a network", inputName(path))
	}
	observations, err := n.ParseObservations(strings.Join(f.assume, " "))
	if err != nil {
		return fmt.Errorf("--assume: %w", err)
	}
	n.Evidence = append(n.Evidence, observations...)
	return nil
}

// readWeights reads a file of weight lines, and prints the warnings.
func readWeights(path string, formula *cnf.Formula, strict bool) (map[cnf.Var]cnf.Weight, error) {
	source, err := openInput(path, "the weights")
	if err != nil {
		return nil, err
	}
	defer source.Close()
	weights, warnings, err := cnf.ReadWeights(context.Background(), source, formula, cnf.ReadOptions{Name: inputName(path), Strict: strict})
	for _, warning := range warnings {
		warn("%v", warning)
	}
	return weights, err
}
