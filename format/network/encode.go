package network

import (
	"math/big"
	"slices"
	"strconv"

	"pkc/format/cnf"
)

// Indicators returns, by variable and state, the literal of the encoding that
// says so. Two states share a Boolean variable, and more have one each.
func (n *Network) Indicators() [][]cnf.Lit {
	indicators, next := make([][]cnf.Lit, len(n.Variables)), cnf.Lit(1)
	for i, v := range n.Variables {
		if v.States == 2 {
			indicators[i], next = []cnf.Lit{-next, next}, next+1
			continue
		}
		for range v.States {
			indicators[i], next = append(indicators[i], next), next+1
		}
	}
	return indicators
}

// IndicatorCount returns how many variables of the encoding stand for states. They come first.
func (n *Network) IndicatorCount() (count int) {
	for _, v := range n.Variables {
		if count += v.States; v.States == 2 {
			count--
		}
	}
	return count
}

// Encode returns a weighted formula with the network's sum as its count, and a
// model for each assignment of a weight above 0. An entry of 0 becomes a clause.
// Any other but 1 becomes a variable of that weight, true exactly when the entry applies.
func (n *Network) Encode() *cnf.Formula {
	f, indicators := &cnf.Formula{Type: cnf.WMC, Variables: n.IndicatorCount(), Weights: map[cnf.Var]cnf.Weight{}}, n.Indicators()
	for v, allowed := range n.Allowed(nil) {
		own := indicators[v]
		if len(own) != 2 {
			addExactlyOne(f, own)
		}
		for state, isAllowed := range allowed {
			if !isAllowed {
				f.AddClause(-own[state])
			}
		}
	}
	one, weights := big.NewRat(1, 1), map[float64]*big.Rat{}
	for _, t := range n.Tables {
		avoids := make([]cnf.Lit, len(t.Scope), len(t.Scope)+1)
		for at, value := range t.Values {
			for i, v := range slices.Backward(t.Scope) {
				states := len(indicators[v])
				avoids[i], at = -indicators[v][at%states], at/states
			}
			if value == 0 {
				f.AddClause(avoids...)
			}
			if value == 0 || value == 1 {
				continue
			}
			if f.Variables++; weights[value] == nil {
				weights[value] = Rational(value)
			}
			applies := cnf.Lit(f.Variables)
			f.Weights[applies.Var()] = cnf.Weight{Positive: weights[value], Negative: one}
			f.AddClause(append(avoids, applies)...)
			for _, l := range avoids {
				f.AddClause(-applies, -l)
			}
		}
	}
	return f
}

// Meaning returns the observations that hold exactly when a literal of the encoding does.
// For the negation of an entry's variable there are none.
func (n *Network) Meaning(l cnf.Lit) (meaning []Observation) {
	left := int(l.Var()) - 1
	for i, v := range n.Variables {
		switch {
		case v.States == 2 && left == 0:
			return []Observation{{Variable: i, State: int(max(l, 0) / cnf.Lit(l.Var()))}}
		case v.States == 2:
			left--
		case left < v.States:
			return []Observation{{Variable: i, State: left, Excluded: l < 0}}
		default:
			left -= v.States
		}
	}
	for _, t := range n.Tables {
		for at, value := range t.Values {
			if value == 0 || value == 1 {
				continue
			}
			if left--; left < 0 && l > 0 {
				meaning = make([]Observation, len(t.Scope))
				for i, v := range slices.Backward(t.Scope) {
					states := n.Variables[v].States
					meaning[i], at = Observation{Variable: int(v), State: at % states}, at/states
				}
			}
			if left < 0 {
				return meaning
			}
		}
	}
	return nil
}

func addExactlyOne(f *cnf.Formula, literals []cnf.Lit) {
	f.AddClause(literals...)
	for i, a := range literals {
		for _, b := range literals[:i] {
			f.AddClause(-b, -a)
		}
	}
}

// EncodedLiterals returns about the size of the formula that [Network.Encode] would make.
func (n *Network) EncodedLiterals() (literals int64) {
	for _, v := range n.Variables {
		literals += int64(3 * v.States * v.States / 2)
	}
	for _, t := range n.Tables {
		for _, value := range t.Values {
			if value == 0 {
				literals += int64(len(t.Scope) + 1)
			} else if value != 1 {
				literals += int64(4*len(t.Scope) + 2)
			}
		}
	}
	return literals
}

// Rational returns the number that an entry stands for.
func Rational(entry float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(entry, 'e', -1, 64))
	return r
}
