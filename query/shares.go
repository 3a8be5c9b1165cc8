package query

import (
	"fmt"
	"math"
	"math/bits"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// This file finds the marginals that no pass over the diagram gives, from models.

// A share is how some models divide between a variable's two values.
type share struct {
	mass [2]float64
	// standardError is 0 if they were all the models.
	standardError float64
}

func (s share) masses() [2]number.Approx {
	return [2]number.Approx{number.NewApprox(s.mass[0], 0), number.NewApprox(s.mass[1], 0)}
}

// binomialError is the standard error of a share of n independent draws. Two more draws of
// each value keep it honest where one value is rare or unseen (Agresti and Coull, 1998).
func binomialError(share, n float64) float64 {
	adjusted := (share*n + 2) / (n + 4)
	return math.Sqrt(adjusted * (1 - adjusted) / (n + 4))
}

// sampledShares returns each shown variable's share of the reservoir's models. The error
// is that of a ratio of sums, and at least that of the models' effective number.
func (m *Models) sampledShares(kept []keptModel) []share {
	shares, squares := make([]share, m.file.Formula.Variables+1), make([][2]float64, m.file.Formula.Variables+1)
	total := totalWeight(kept)
	for _, model := range kept {
		weight := model.standsFor.Div(total).Float64()
		for _, v := range m.shown {
			value := model.bit(v)
			shares[v].mass[value] += weight
			squares[v][value] += weight * weight
		}
	}
	for _, v := range m.shown {
		mass, square := shares[v].mass, squares[v]
		ofRatio := math.Sqrt(square[1]*mass[0]*mass[0] + square[0]*mass[1]*mass[1])
		shares[v].standardError = max(ofRatio, binomialError(min(mass[1], 1), 1/(square[0]+square[1])))
	}
	return shares
}

// definedShares returns those of the variables that simplification removed, given a diagram
// that holds every model. It goes through all models if they are few and weigh the same.
// Otherwise it draws some, and the note says so.
func (m *Models) definedShares(c *condition, weights literalTable, values []number.Approx) (shares []share, note string) {
	// So many values take a fraction of a second to draw.
	const affordable, fewest, most = 1 << 26, 1 << 10, 1 << 16
	draws := min(max(affordable/(len(weights)+len(m.reduction.Free)), fewest), most) / lanes * lanes
	shares = make([]share, m.file.Formula.Variables+1)
	add := func(batch pdd.Batch, used int) {
		for _, v := range m.removed {
			ones := bits.OnesCount64(batch[v] << (lanes - used))
			shares[v].mass[0] += float64(used - ones)
			shares[v].mass[1] += float64(ones)
		}
	}
	models := values[m.circuit.Root].Mul(number.NewApprox(1, int64(len(m.reduction.Free)-len(c.free))))
	if len(m.file.Formula.Weights) == 0 && models.Float64() <= float64(draws) {
		for batch, used := range m.batches(c, weights, values) {
			add(batch, used)
		}
		return shares, ""
	}
	s := m.exactSampler(c, weights, values, 0)
	for range draws / lanes {
		s.fill()
		add(s.batch, lanes)
	}
	for _, v := range m.removed {
		shares[v].standardError = binomialError(shares[v].mass[1]/float64(draws), float64(draws))
	}
	return shares, fmt.Sprintf("Simplification removed %d of the variables, so their probabilities are estimates from %d random models. "+
		"Compiling with --keep makes those that it names exact.", len(m.removed), draws)
}

// isRemoved reports whether a shown variable's value follows only from its definition.
func (m *Models) isRemoved(v cnf.Var) bool {
	return m.inCore[v] == 0 && m.forced[v] == 0 && m.free[v] == 0
}
