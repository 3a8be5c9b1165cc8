package main

import (
	"math/big"

	"pkc/format/cnf"
	"pkc/format/pdd"
	"pkc/query"
)

const fractionUsage = "also give an exact count as a fraction"

var errNetworkFraction = usagef("--fraction needs a formula: a network is counted in floating point")

// addFraction gives a report its fraction, or a note on why it has none.
func (p *prepared) addFraction(report *query.Report, literals []cnf.Lit) error {
	if !report.Exact {
		report.Notes = append(report.Notes, "There is no fraction until the count is exact.")
		return nil
	}
	count, err := ask(p, func() (*big.Rat, error) {
		if p.models == nil {
			return query.Fraction(p.file)
		}
		return p.models.Fraction(literals)
	})
	if err == nil {
		report.Estimate.Fraction = count.RatString()
	}
	return err
}

// addFileFraction is [prepared.addFraction] for a whole file. The count is worth
// printing even if that fails, so it only warns.
func addFileFraction(report *query.Report, file *pdd.File, path string, limits diagramFlags) error {
	if file.Network != nil {
		return errNetworkFraction
	}
	if path == "" {
		path = "FORMULA"
	}
	if err := (&prepared{path: path, flags: limits, file: file}).addFraction(report, nil); err != nil {
		warn("there is no fraction: %v", err)
	}
	return nil
}
