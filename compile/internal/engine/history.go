package engine

import (
	"slices"
	"time"

	"pkc/format/pdd"
	"pkc/query"
)

func (e *engine) progress(phase string) Progress {
	e.stream.Seconds = e.secondsBefore + time.Since(e.config.Started).Seconds()
	state := Progress{Phase: phase}
	for i := range e.file.Streams {
		state.Seconds += e.file.Streams[i].Seconds
		state.Samples += e.file.Streams[i].Samples
	}
	state.Estimate, state.RelativeError = query.PathMean(e.file.Streams)
	switch lower := e.file.Lower.Approx(); {
	case e.file.Exact || e.file.HasItsDigits():
		state.Estimate, state.RelativeError = lower, 0
	case state.Estimate.Cmp(lower) <= 0:
		state.RelativeError = -1 // the weights may be even only because they repeat the lower bound
	}
	return state
}

const maxHistory = 400

// notePoint adds to the history at the first estimate, and then at widening intervals.
func (e *engine) notePoint(isForced bool) {
	state, history := e.progress(""), e.file.History
	if len(history) > 0 && e.hasPointInThisRun && !isForced {
		last := history[len(history)-1]
		if last.Estimate.IsZero() == state.Estimate.IsZero() && state.Seconds < 1.08*last.Seconds+0.02 {
			return
		}
	}
	if e.method != nil && !e.file.Exact {
		e.method.tighten()
		state = e.progress("")
	}
	if len(history) >= maxHistory {
		history = thin(history)
	}
	point := pdd.Point{
		Seconds: state.Seconds, Samples: state.Samples, Estimate: state.Estimate, RelativeError: state.RelativeError,
		Lower: e.file.Lower.Approx(), Upper: e.file.Upper.Approx(), Resumed: e.isResumed && !e.hasPointInThisRun,
	}
	e.noteBand(&point, isForced)
	e.file.History, e.hasPointInThisRun = append(history, point), true
}

// noteBand adds the confident bounds to a point, once there is one from above. That may take 1% of the time.
func (e *engine) noteBand(point *pdd.Point, isForced bool) {
	started := time.Now()
	if e.file.Exact || len(e.stream.Bounded.Bins) == 0 || !isForced && started.Before(e.nextBand) {
		return
	}
	band := query.ConfidentBand(e.file, pdd.BandConfidence)
	point.ConfidentLower, point.ConfidentUpper, e.nextBand = band.Lower, band.Upper, started.Add(100*time.Since(started))
}

// thin drops the points that are closest in time to their forerunners, but
// keeps the first estimate. A dropped mark of a resume moves to the next point.
func thin(history []pdd.Point) []pdd.Point {
	ratios := make([]float64, len(history))
	for i := 1; i < len(history); i++ {
		ratios[i] = history[i].Seconds / max(history[i-1].Seconds, 1e-9)
	}
	median := slices.Sorted(slices.Values(ratios))[len(ratios)/2]
	kept, mayDrop := history[:0], false
	for i, point := range history {
		isFirstEstimate := len(kept) > 0 && kept[len(kept)-1].Estimate.IsZero() && !point.Estimate.IsZero()
		if mayDrop && ratios[i] <= median && !isFirstEstimate && i+1 < len(history) {
			history[i+1].Resumed, mayDrop = history[i+1].Resumed || point.Resumed, false
			continue
		}
		kept, mayDrop = append(kept, point), true
	}
	return kept
}
