package viz

import (
	"bytes"
	"image/png"
	"math"
	"strings"
	"testing"

	"pkc/format/cnf"
	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

func powerOfTen(exponent float64) number.Approx {
	whole, fraction := math.Modf(exponent * math.Log2(10))
	return number.NewApprox(math.Exp2(fraction), int64(whole))
}

// converging closes in on 3·10^exponent, between bounds that are gap orders of magnitude away.
func converging(exponent, gap float64) *pdd.File {
	f := &pdd.File{}
	for i := 1.0; i <= 40; i++ {
		relativeError := 0.3 / i
		f.History = append(f.History, pdd.Point{
			Seconds: i / 2, Samples: uint64(i * i), Resumed: i == 21,
			Estimate: powerOfTen(exponent).Scale(3 + 3*relativeError*math.Sin(i)), RelativeError: relativeError,
			Lower: powerOfTen(exponent - gap*(1+1/i)).Scale(3), Upper: powerOfTen(exponent + gap*(1+1/i)).Scale(3),
		})
	}
	return f
}

var plotCases = []struct {
	name   string
	file   *pdd.File
	panels int
	texts  []string
}{
	{"huge", converging(5000, 100), 2, []string{"|3e+5000|", "|1e+5100|", "|resume|", "1,600 samples"}},
	{"tiny", converging(-5000, 100), 2, []string{"|3e-5000|", "|1e-4900|"}},
	{"tight bounds", &pdd.File{History: converging(2, 0.02).History[9:]}, 1, []string{"|300|", "|± 2 standard errors|"}},
	{"no points", &pdd.File{}, 1, []string{"No run"}},
	{"one point", &pdd.File{History: []pdd.Point{{Samples: 1, Estimate: powerOfTen(3), RelativeError: -1, Upper: powerOfTen(9)}}},
		1, []string{"|Estimate 1000, from 1 sample|"}},
	{"no estimate", &pdd.File{History: []pdd.Point{{Seconds: 1, Upper: powerOfTen(9)}, {Seconds: 9e4, Upper: powerOfTen(8)}}},
		1, []string{"No estimate", "hours"}},
	{"unsatisfiable", &pdd.File{Exact: true, History: []pdd.Point{{Seconds: 0.001}}}, 1, []string{"|Exact count 0|"}},
	{"wide band", &pdd.File{History: []pdd.Point{{Seconds: 2, Samples: 2, Estimate: powerOfTen(30), RelativeError: 1, Upper: powerOfTen(90)}}},
		2, []string{"standard error 100%", "|1e+30|"}},
}

func TestPlot(t *testing.T) {
	for _, c := range plotCases {
		t.Run(c.name, func(t *testing.T) {
			var out bytes.Buffer
			if err := Plot(&out, c.file, SVG); err != nil {
				t.Fatal(err)
			}
			if strings.Contains(out.String(), "NaN") || strings.Contains(out.String(), "Inf") {
				t.Error("a coordinate is not finite")
			}
			texts := "|" + strings.Join(svgTexts(t, out.Bytes()), "|") + "|"
			wantAll(t, texts, c.texts...)
			if got := strings.Count(texts, "|count"); got != c.panels {
				t.Errorf("%d panels, want %d", got, c.panels)
			}
			out.Reset()
			if err := Plot(&out, c.file, PNG); err != nil {
				t.Fatal(err)
			}
			if _, err := png.Decode(&out); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestFarBoundsDoNotFlattenTheEstimate(t *testing.T) {
	h := newHistory(converging(400, 100))
	near, _ := h.closeUp()
	last := h.points[len(h.points)-1]
	if near.span() > 0.5 || last.bandLow < near.low || last.bandHigh > near.high {
		t.Errorf("the scale runs from %v to %v for a band from %v to %v", near.low, near.high, last.bandLow, last.bandHigh)
	}
}

func TestBandStaysWithinTheCertainBounds(t *testing.T) {
	for _, p := range newHistory(converging(2, 0.02)).points {
		if p.bandLow < p.lower || p.bandHigh > p.upper || p.bandLow > p.bandHigh {
			t.Errorf("a band from %v to %v, between bounds of %v and %v", p.bandLow, p.bandHigh, p.lower, p.upper)
		}
	}
}

func TestPlotSaysWhenTheEstimateIsNotSettled(t *testing.T) {
	for samples, want := range map[int]bool{3: true, 5000: false} {
		f := converging(2, 1)
		f.Formula, f.Status, f.Upper = &cnf.Formula{Type: cnf.MC, Variables: 20}, pdd.StatusSatisfiable, number.Integer(1<<20)
		f.Streams, f.Audit.Scouted = []pdd.Stream{{}}, true
		for i := range samples {
			f.Streams[0].Add(1, number.NewApprox(float64(250+i%100), 0))
		}
		f.Streams[0].Closed = f.Streams[0].Sum
		report, err := query.Summarize(f, 0.99)
		if err != nil || newHistory(f).last.RelativeError != *report.RelativeError {
			t.Errorf("%d samples: the plot ends with another error than the report's: %v", samples, err)
		}
		var out strings.Builder
		if err := Plot(&out, f, SVG); err != nil || strings.Contains(out.String(), "NOT settled") != want {
			t.Errorf("%d samples: %v, %q", samples, err, svgTexts(t, []byte(out.String())))
		}
	}
}
