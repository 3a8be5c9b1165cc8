package factor

import (
	"math"
	"slices"

	"pkc/format/number"
)

// match returns a factor for each of a bucket's products, over the variables that all share. The factors multiply
// to 1, and make the products agree on those variables, which keeps them from pulling apart: moment matching.
func (m *MiniBuckets) match(products []*message, room *scratch, meter *Meter) (shifts []*message) {
	shared := slices.Clone(products[0].scope)
	for _, product := range products[1:] {
		shared = slices.DeleteFunc(shared, func(v int32) bool { return !slices.Contains(product.scope, v) })
	}
	for _, product := range products {
		shifts = append(shifts, m.norms(product, shared, len(products), room, meter))
	}
	// Larger factors could leave the range of a table.
	const farthest = 400
	logs := make([]float64, len(shifts))
	for at := range shifts[0].values {
		mean := 0.0
		for i, shift := range shifts {
			logs[i] = math.Log2(shift.values[at])
			mean += logs[i] / float64(len(shifts))
		}
		all, isFar := number.NewApprox(1, 0), slices.Max(logs)-slices.Min(logs) > farthest
		for i, shift := range shifts {
			switch {
			case math.IsInf(mean, -1):
				shift.values[at] = 0
			case isFar:
				shift.values[at] = 1
			case i < len(shifts)-1:
				shift.values[at] = math.Exp2(mean - logs[i])
			default:
				shift.values[at] = number.NewApprox(1, 0).Div(all).Float64()
			}
			all = all.Scale(shift.values[at])
		}
	}
	for _, shift := range shifts {
		m.clamp.rescale(&shift.scaled)
	}
	meter.Ticks, m.roundings = meter.Ticks+int64(20*len(shifts)*len(shifts[0].values)), m.roundings+int64(2*len(shifts))
	return shifts
}

// norms returns, for each assignment to some of a table's variables, the norm of its entries, without their scale.
func (m *MiniBuckets) norms(t *message, kept []int32, power int, room *scratch, meter *Meter) *message {
	out := &message{layout: m.graph.layout(kept), scaled: scaled{values: room.take(int(m.graph.size(kept)))}}
	loops := m.graph.newProduct(t.scope, out.layout, t.layout, unit.layout)
	sums := room.take(len(out.values))
	clear(out.values)
	clear(sums)
	loops.each(meter, func(to, from, _ int, _ bool) {
		for i, row := range loops.rows {
			largest, values := out.values[to+i], t.values[from+int(row.a):]
			for _, term := range loops.terms {
				if value := values[term.a]; value > largest {
					largest = value
				}
			}
			out.values[to+i] = largest
		}
	})
	loops.each(meter, func(to, from, _ int, _ bool) {
		for i, row := range loops.rows {
			if largest := out.values[to+i]; largest > 0 {
				scale, sum, values := 1/largest, 0.0, t.values[from+int(row.a):]
				for _, term := range loops.terms {
					sum += raise(scale*values[term.a], power)
				}
				sums[to+i] += sum
			}
		}
	})
	for i, sum := range sums {
		out.values[i] *= root(sum, power)
	}
	meter.Ticks += int64(2*stepTicks + 2*len(t.values) + rootTicks(power)*len(sums))
	return out
}

// powerSum eliminates the first variable by the norm of some power.
func (m *MiniBuckets) powerSum(t *message, power int, meter *Meter) *message {
	last := len(t.scope) - 1
	states := m.graph.States[t.scope[last]]
	out := &message{layout: m.graph.layout(t.scope[:last]), scaled: scaled{values: make([]float64, len(t.values)/states), exponent: t.exponent}}
	for i := range out.values {
		row, largest := t.values[i*states:][:states], 0.0
		for _, value := range row {
			if value > largest {
				largest = value
			}
		}
		if largest > 0 {
			scale, sum := 1/largest, 0.0
			for _, value := range row {
				sum += raise(scale*value, power)
			}
			out.values[i] = largest * root(sum, power)
		}
	}
	m.clamp.rescale(&out.scaled)
	// The root divides the error of the powers by as much as they have multiplied it.
	const ofFunctions = 32
	meter.Ticks += int64(2*stepTicks + len(t.values) + rootTicks(power)*len(out.values))
	m.roundings += int64(states + ofFunctions)
	return out
}

func raise(x float64, power int) float64 {
	result := 1.0
	for ; power > 1; power, x = power/2, x*x {
		if power%2 == 1 {
			result *= x
		}
	}
	return result * x
}

func root(x float64, power int) float64 {
	if power == 2 || x == 1 {
		return math.Sqrt(x)
	}
	return math.Exp(math.Log(x) / float64(power))
}

func rootTicks(power int) int { return 2 + 8*min(power-2, 1) }
