package cnf

// weightRow is a line "c weights P1 N1 ... Pn Nn", as miniC2D and PySDD read it.
type weightRow struct{ line, values int }

// parseWeightRow leaves prose that starts with the same word as it is.
func (p *parser) parseWeightRow() error {
	before, values := len(p.weights), 0
	for token := p.token(); token != nil; token = p.token() {
		if !startsNumber(token) {
			if p.weights = p.weights[:before]; values > 0 {
				p.lookalikes.add(p.line, 0)
			} else {
				p.noteLookalike(token)
			}
			return nil
		}
		if values/2 >= MaxVariables {
			return refuse(ErrLimit, p.line, "the weights are for more than the limit of %d variables", MaxVariables)
		}
		if err := p.addWeight(Lit(values/2+1)*Lit(1-2*(values%2)), rowEntry, token); err != nil {
			return err
		}
		values++
	}
	if values > 0 {
		p.weightRows = append(p.weightRows, weightRow{p.line, values})
	}
	return nil
}

func (p *parser) checkWeightRows() error {
	for _, row := range p.weightRows {
		if want := 2 * p.formula.Variables; row.values != want {
			return refuse(ErrMalformed, row.line, `"c weights" has %d values, but needs %d: two for each variable`, row.values, want)
		}
	}
	return nil
}
