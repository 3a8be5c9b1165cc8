package engine

import (
	"math"

	"pkc/compile/internal/sample"
	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
)

// mature is the index from which all samples have the same share.
const mature = 1 << 16

// Share returns the weight in the mean of a sample of the method auto. It depends
// on the index alone. Early samples, drawn before much was learnt, fade as later ones arrive.
func Share(index uint64) float64 {
	age := float64(min(index+1, mature)) / mature
	return age * math.Sqrt(age)
}

// samples holds a round's samples until it ends. Workers fill in different ones.
type samples struct {
	engine *engine
	share  func(index uint64) float64
	// length is how many indices each takes, whose shares it gets.
	length uint64
	drawn  []drawn
}

type drawn struct {
	isFinished bool
	weight     number.Approx // for the whole formula
	model      pdd.Model     // with no Values if the reservoir would not take it
}

func (e *engine) newSamples(count int, share func(index uint64) float64) *samples {
	if e.file.Settings.KeepsDiagram() && e.core.lifter == nil && count > 0 {
		e.core.lifter = newLifter(e.file.Formula, e.file.Reduction)
	}
	return &samples{e, share, 1, make([]drawn, count)}
}

// Source returns the randomness of the round's i-th sample.
func (s *samples) Source(i int) sample.Source {
	stream := s.engine.stream
	return s.engine.config.Source(stream.Seed, stream.Samples+uint64(i))
}

// Finish takes the i-th sample's weight and model, which are of the core.
func (s *samples) Finish(i int, weight number.Approx, model []bool, source sample.Source) {
	e, d := s.engine, &s.drawn[i]
	d.isFinished, d.weight = true, weight.Mul(e.core.factor.Approx())
	if index := e.stream.Samples + uint64(i); model != nil {
		weight := d.weight.Scale(s.share(index))
		d.model = pdd.Model{Seed: e.stream.Seed, Weight: weight, Priority: weight.Scale(1 / sample.Priority(e.stream.Seed, index))}
		if d.model.Priority.Cmp(e.file.Reservoir.Threshold) > 0 {
			d.model.Values = e.core.lifter.lift(model, source)
		}
	}
}

// commit adds the finished prefix to the stream, and returns its length. The
// samples that finish first are not typical, so the rest are drawn again on resume.
// Open samples leave their estimate to the diagram's frequencies.
func (s *samples) commit(areOpen bool) (committed int) {
	file, stream := s.engine.file, s.engine.stream
	for _, d := range s.drawn {
		if !d.isFinished {
			break
		}
		young := min(s.length, mature)
		share := float64(s.length-young) * s.share(mature)
		for i := range young {
			share += s.share(stream.Samples + i)
		}
		stream.Samples += s.length - 1
		if stream.Add(share, d.weight); areOpen {
			stream.Open++
		} else {
			stream.Closed = stream.Closed.Add(d.weight.Scale(share))
		}
		if !d.weight.IsZero() {
			file.Status = pdd.StatusSatisfiable
		}
		if d.model.Values != nil {
			file.Reservoir.Models = append(file.Reservoir.Models, d.model)
		}
		committed++
	}
	if models := file.Reservoir.Models; len(models) > 0 {
		fitting := s.engine.memory.reservoir / int64(128+len(models[0].Values))
		if capacity := min(ReservoirCapacity(file.Formula), int(max(fitting, 16))); len(models) > capacity {
			file.Reservoir.Trim(capacity)
		}
	}
	return committed
}

// ReservoirCapacity returns how many models a file keeps: about 16 MiB of them.
func ReservoirCapacity(formula *cnf.Formula) int {
	modelBytes := max(1, (formula.Variables+7)/8)
	return min(16384, max(64, 16*mebibyte/modelBytes))
}
