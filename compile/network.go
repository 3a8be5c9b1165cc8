package compile

import (
	"slices"

	"pkc/format/cnf"
	"pkc/format/network"
	"pkc/format/number"
	"pkc/format/pdd"
)

// networkDigits is as many as floating point makes certain on all but huge networks.
const networkDigits = 9

// NewNetwork is [New] for a network. Its file can always be queried, and asks for nine digits.
func NewNetwork(n *network.Network, settings pdd.Settings, seed uint64) (*pdd.File, error) {
	if err := n.Validate(); err != nil {
		return nil, err
	}
	settings.KeepModels = true
	file, err := New(&cnf.Formula{Type: cnf.WMC}, settings, seed)
	if err != nil {
		return nil, err
	}
	file.Network, file.Digits, file.Upper = n, networkDigits, number.Rounded(0, 1, 0)
	for _, v := range n.Variables {
		file.Upper = file.Upper.Mul(number.Integer(uint64(v.States)))
	}
	for _, t := range n.Tables {
		file.Upper = file.Upper.Mul(number.FromRat(network.Rational(slices.Max(t.Values))))
	}
	return file, nil
}
