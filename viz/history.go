package viz

import (
	"cmp"
	"math"

	"pkc/format/pdd"
	"pkc/query"
)

// history is a file's history as it is plotted. Counts are decimal logarithms,
// which fit a float64 when the counts do not; a count of zero is -Inf.
type history struct {
	points  []point
	resumes []float64
	unit    string  // of all times
	end     float64 // positive
	// isUnsettled says that the latest estimate's error cannot be believed.
	isUnsettled bool
	last        pdd.Point
}

type point struct {
	time                              float64
	lower, upper                      float64
	estimate, bandLow, bandHigh       float64
	atLeast, atMost                   float64 // the confident bounds
	hasEstimate, hasBand, isConfident bool
}

// withinBounds keeps the band out of where the count certainly is not.
func (p point) withinBounds(log float64) float64 { return min(max(log, p.lower), p.upper) }

func newHistory(f *pdd.File) *history {
	h := &history{unit: "seconds"}
	if len(f.History) > 0 {
		h.last = f.History[len(f.History)-1]
	}
	if report, err := query.Summarize(f, pdd.BandConfidence); err == nil && report.Estimate != nil && !report.Exact {
		// The report's error also answers for what the weights alone cannot show.
		h.isUnsettled, h.last.RelativeError = !report.Settled, *cmp.Or(report.RelativeError, new(-1.0))
	}
	for _, p := range f.History {
		h.end = max(h.end, p.Seconds)
	}
	seconds := 1.0
	switch {
	case h.end <= 0:
		h.end = 1
	case h.end > 3*3600:
		h.unit, seconds = "hours", 3600
	case h.end > 5*60:
		h.unit, seconds = "minutes", 60
	}
	h.end /= seconds
	for i, p := range f.History {
		if i == len(f.History)-1 {
			p = h.last
		}
		next := point{time: p.Seconds / seconds, lower: p.Lower.Log10(), upper: p.Upper.Log10(), estimate: p.Estimate.Log10()}
		switch {
		case p.Lower.Cmp(p.Upper) == 0:
			next.hasEstimate, next.estimate = true, next.lower
		case !p.Estimate.IsZero():
			next.hasEstimate, next.hasBand = true, p.RelativeError >= 0 && p.RelativeError < math.MaxFloat32
			next.bandLow = next.withinBounds(next.estimate + math.Log10(max(0, 1-2*p.RelativeError)))
			next.bandHigh = next.withinBounds(next.estimate + math.Log10(1+2*p.RelativeError))
		}
		if !p.ConfidentUpper.IsZero() {
			next.isConfident, next.atLeast, next.atMost = true, p.ConfidentLower.Log10(), p.ConfidentUpper.Log10()
		}
		if p.Resumed { // the run went on from the point before
			h.resumes = append(h.resumes, f.History[max(i-1, 0)].Seconds/seconds)
		}
		h.points = append(h.points, next)
	}
	return h
}

// fullScale holds every estimate and bound.
func (h *history) fullScale() scale {
	var s scale
	for _, p := range h.points {
		s.include(p.lower)
		s.include(p.upper)
		s.includeEstimate(p)
	}
	return s.padded()
}

// closeUp returns a scale for the estimate alone, and whether it shows much
// more than the full one. It may clip the wild values of the first moments.
func (h *history) closeUp() (near scale, needed bool) {
	for _, p := range h.points {
		if p.time >= h.end/4 && p.lower != p.upper {
			near.includeEstimate(p)
		}
	}
	if !near.hasPositive {
		return near, false
	}
	low, high := near.low-2*near.span(), near.high+2*near.span()
	for _, p := range h.points {
		if p.hasEstimate && (p.lower == p.upper || low <= p.estimate && p.estimate <= high) {
			near.include(p.estimate)
		}
	}
	if last := h.points[len(h.points)-1]; last.isConfident && last.atMost-last.atLeast < 1 {
		near.include(last.atLeast)
		near.include(last.atMost)
	}
	near = near.padded()
	full := h.fullScale()
	return near, full.span() > 4*near.span()
}
