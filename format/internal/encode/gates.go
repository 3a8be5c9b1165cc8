package encode

import (
	"slices"

	"pkc/format/cnf"
)

// Or returns a literal that is true exactly where some of the operands is.
func (b *Builder) Or(operands ...cnf.Lit) cnf.Lit { return b.signedOr(1, operands) }

// And returns a literal that is true exactly where all the operands are.
func (b *Builder) And(operands ...cnf.Lit) cnf.Lit { return -b.signedOr(-1, operands) }

// signedOr is [Builder.Or] of the operands, each times a sign.
func (b *Builder) signedOr(sign cnf.Lit, operands []cnf.Lit) cnf.Lit {
	var room [8]cnf.Lit // so that the usual gate allocates nothing
	open := room[:0]
	for _, operand := range operands {
		if l := sign * operand; l != False {
			open = append(open, l)
		}
	}
	switch {
	case slices.Contains(open, True):
		return True
	case len(open) == 0:
		return False
	case len(open) == 1:
		return open[0]
	}
	gate := b.helper()
	for _, l := range open {
		b.Clause(gate, -l)
	}
	b.Clause(append(open, -gate)...)
	return gate
}

// Xor returns a literal that is true exactly where an odd number of the operands are.
func (b *Builder) Xor(operands ...cnf.Lit) cnf.Lit {
	parity := False
	for _, l := range operands {
		parity = b.differ(parity, l)
	}
	return parity
}

func isConstant(l cnf.Lit) bool { return l == True || l == False }

func (b *Builder) differ(x, y cnf.Lit) cnf.Lit {
	if isConstant(y) {
		x, y = y, x
	}
	switch x {
	case False:
		return y
	case True:
		return -y
	}
	gate := b.helper()
	b.Clause(-gate, x, y)
	b.Clause(-gate, -x, -y)
	b.Clause(gate, -x, y)
	b.Clause(gate, x, -y)
	return gate
}

// Equate requires two literals to have one value.
func (b *Builder) Equate(x, y cnf.Lit) {
	b.Clause(x, -y)
	b.Clause(-x, y)
}
