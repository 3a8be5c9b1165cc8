package bucket

import (
	"math"
	"slices"

	"pkc/compile/internal/work"
	"pkc/format/number"
)

// Population draws by sequential Monte Carlo, on one thread. Its members give
// the variables states in the reverse order of elimination, each in proportion to
// the product of its bucket. A member's weight is then multiplied by the sum of that
// product, over the messages that had stood in for it. These ratios cancel along a
// draw and leave the model's weight over its chance, however poor the messages are.
// Resampling keeps the weights even, and their expectations as they were.
type Population struct {
	messages *Messages
	flip     func(p float64) bool
	// states is by member and then by variable.
	states     [][]uint8
	logWeights []float64
	copies     []int
	row        [mostStates]float64
}

// Draw returns an unbiased estimate of the count from so many members. If values
// is not nil and the estimate is above 0, it gets a model by variable of the
// problem. The expectation of the estimate, where that is in a set, is the set's count.
func (p *Population) Draw(m *Messages, members int, flip func(p float64) bool, values []bool, meter *work.Meter) number.Approx {
	if p.messages, p.flip = m, flip; m.IsExact() {
		members = 1
	}
	for len(p.states) < members {
		p.states = append(p.states, make([]uint8, len(m.buckets)))
	}
	p.logWeights = slices.Grow(p.logWeights[:0], members)[:members]
	clear(p.logWeights)
	logMean := m.logBound
	for _, v := range m.approximate {
		if logMean == never || meter.Interrupt.Load() {
			return number.Approx{}
		}
		logMean += p.advance(v, meter)
	}
	if logMean += logSum(p.logWeights, 1) - math.Log(float64(members)); logMean == never {
		return number.Approx{}
	}
	if values != nil {
		p.complete(p.states[p.choose(p.logWeights)], values, meter)
	}
	whole, fraction := math.Modf(logMean / math.Ln2)
	return number.NewApprox(math.Exp2(fraction), int64(whole))
}

// advance gives each member a state for v. If it then resamples, it returns the
// logarithm of the mean weight, which leaves the members.
func (p *Population) advance(v int32, meter *work.Meter) (logMean float64) {
	b, isUneven := &p.messages.buckets[v], false
	for i, states := range p.states[:len(p.logWeights)] {
		if p.logWeights[i] == never {
			continue
		}
		row := p.evaluate(v, states, meter)
		logTotal := logSum(row, 1)
		if logTotal == never {
			p.logWeights[i], isUneven = never, true
			continue
		}
		for _, message := range b.out {
			logTotal -= message.values[message.offset(states, 0)]
			meter.Ticks += int64(len(message.scope) / 2)
		}
		states[v] = uint8(p.choose(row))
		p.logWeights[i] += logTotal
		isUneven = isUneven || math.Abs(logTotal) > 1e-9
	}
	// The usual rule: resample once the effective size is below half.
	members := float64(len(p.logWeights))
	if !isUneven || members == 1 {
		return 0
	}
	meter.Ticks += int64(6 * members)
	logTotal := logSum(p.logWeights, 1)
	if logTotal == never {
		return never
	}
	if 2*(logTotal-logSum(p.logWeights, 2)) > math.Log(members/2) {
		return 0
	}
	p.resample(v, logTotal, meter)
	return logTotal - math.Log(members)
}

// evaluate returns the logarithm of the product of v's bucket, by state.
func (p *Population) evaluate(v int32, states []uint8, meter *work.Meter) []float64 {
	own := &p.messages.network.variables[v]
	row := append(p.row[:0], own.logWeights...)
	work := 10 + 6*len(row) + 2*len(own.clauses)
	for _, t := range p.messages.buckets[v].in {
		for state, value := range t.values[t.offset(states, 1):][:len(row)] {
			row[state] += value
		}
		work += (len(t.scope) + len(row)) / 2
	}
	var forbidden uint64
clauses:
	for _, c := range own.clauses {
		for _, part := range c[1:] {
			if part.states>>states[part.variable]&1 == 0 {
				continue clauses
			}
		}
		forbidden |= c[0].states
	}
	for state := range row {
		if forbidden>>state&1 == 1 {
			row[state] = never
		}
	}
	meter.Ticks += int64(work)
	return row
}

// choose draws an index in proportion to some numbers, given their logarithms. One must be above 0.
func (p *Population) choose(logs []float64) (choice int) {
	highest, sum := slices.Max(logs), 0.0
	for i, value := range logs {
		share := math.Exp(value - highest)
		if sum += share; share > 0 && (share == sum || p.flip(share/sum)) {
			choice = i
		}
	}
	return choice
}

// resample gives each member its expected number of copies, rounded at random by
// the pivotal method (Deville and Tillé, 1998), and makes their weights even.
func (p *Population) resample(v int32, logTotal float64, meter *work.Meter) {
	members := len(p.logWeights)
	p.copies = p.copies[:0]
	// Two fractions at a time meet, until one of them is whole.
	holder, held, total := 0, 0.0, 0
	for i, logWeight := range p.logWeights {
		whole, fraction := math.Modf(float64(members) * math.Exp(logWeight-logTotal))
		p.copies, total = append(p.copies, int(whole)), total+int(whole)
		switch sum := held + fraction; {
		case fraction == 0:
		case sum < 1:
			if held = sum; p.flip(fraction / sum) {
				holder = i
			}
		case p.flip((1 - held) / (2 - sum)):
			p.copies[i], total, held = p.copies[i]+1, total+1, sum-1
		default:
			p.copies[holder], total, holder, held = p.copies[holder]+1, total+1, i, sum-1
		}
	}
	p.copies[holder] += members - total // what rounding left of the last fraction
	vacant := 0
	for i, copies := range p.copies {
		for ; copies > 1; copies-- {
			for p.copies[vacant] > 0 {
				vacant++
			}
			p.copies[vacant] = 1
			meter.Ticks += int64(10 + copy(p.states[vacant][v:], p.states[i][v:])/64)
		}
	}
	clear(p.logWeights)
}

// complete draws the variables of the exact buckets, which change no weight.
func (p *Population) complete(states []uint8, values []bool, meter *work.Meter) {
	for v := int32(len(states)) - 1; v >= 0; v-- {
		if !p.messages.buckets[v].isApproximate {
			states[v] = uint8(p.choose(p.evaluate(v, states, meter)))
		}
	}
	p.messages.network.decode(states, values)
}
