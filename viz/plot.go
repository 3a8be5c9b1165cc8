package viz

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"

	"github.com/dustin/go-humanize/english"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"pkc/format/number"
	"pkc/format/pdd"
)

// ImageFormat is a file format for plots. Its value is the usual extension, without the dot.
type ImageFormat string

// The image formats.
const (
	SVG ImageFormat = "svg"
	PNG ImageFormat = "png"
)

// Plot draws the estimate, a band of two standard errors, that of the confident bounds,
// and the certain bounds against time, over the life of the file, and marks each resume. Bounds far
// from the estimate get a panel of their own, so that they do not flatten it.
// The title says when the estimate is not settled.
func Plot(w io.Writer, f *pdd.File, format ImageFormat) error {
	if f.Formula != nil && f.Formula.IsSigned() {
		return errors.New("a formula with negative weights has no estimates to plot")
	}
	h := newHistory(f)
	panels := [][]*plot.Plot{{h.panel(h.fullScale(), "count")}}
	height := 4.5 * vg.Inch
	if near, needed := h.closeUp(); needed {
		panels = [][]*plot.Plot{{h.panel(near, "count, near the estimate")}, {h.panel(h.fullScale(), "count, with both bounds")}}
		panels[0][0].X.Label.Text = ""
		height = 6.5 * vg.Inch
	}
	panels[0][0].Title.Text = title(f, h)

	var image vg.CanvasWriterTo
	switch width := 8 * vg.Inch; format {
	case SVG:
		image = vgsvg.New(width, height)
	case PNG:
		image = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	default:
		return fmt.Errorf("unknown image format %q: use %q or %q", format, SVG, PNG)
	}
	page := draw.New(image)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())
	tiles := draw.Tiles{Rows: len(panels), Cols: 1, PadTop: 10, PadBottom: 34, PadLeft: 10, PadRight: 20, PadY: 10}
	for i, row := range plot.Align(panels, tiles, page) {
		panels[i][0].Draw(row[0])
	}
	h.drawLegend(page)

	// One write of our own, so that no error can get lost in an encoder.
	var encoded bytes.Buffer
	if _, err := image.WriteTo(&encoded); err != nil {
		return err
	}
	_, err := encoded.WriteTo(w)
	return err
}

var (
	estimateColor  = color.NRGBA{0x00, 0x5a, 0xa0, 0xff}
	confidentColor = color.NRGBA{0xfb, 0xee, 0xc8, 0xff}
	bandColor      = color.NRGBA{0xc4, 0xdc, 0xf0, 0xff}

	estimateLine = draw.LineStyle{Color: estimateColor, Width: 1.6}
	upperLine    = draw.LineStyle{Color: color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, Width: 1.2, Dashes: []vg.Length{6, 2}}
	lowerLine    = draw.LineStyle{Color: color.NRGBA{0x00, 0x8a, 0x60, 0xff}, Width: 1.2}
	resumeLine   = draw.LineStyle{Color: color.Gray{0x50}, Width: 1, Dashes: []vg.Length{1.5, 2.5}}
)

// estimateStyle returns the estimate's line and the colour of its band, which are
// broken and grey while the error cannot be believed.
func (h *history) estimateStyle() (line draw.LineStyle, band color.Color) {
	if !h.isUnsettled {
		return estimateLine, bandColor
	}
	line = estimateLine
	line.Dashes = []vg.Length{3, 2}
	return line, color.Gray{0xdc}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func title(f *pdd.File, h *history) string {
	switch {
	case f.Exact:
		return "Exact count " + countText(f.Lower)
	case f.HasItsDigits():
		return "Count " + countText(f.Lower)
	case len(h.points) == 0:
		return "No run has been recorded yet"
	}
	last := h.last
	if last.Estimate.IsZero() {
		return "No estimate above zero yet"
	}
	heading := "Estimate " + last.Estimate.Decimal(4, number.Nearest)
	if h.points[len(h.points)-1].hasBand {
		heading += fmt.Sprintf(", standard error %s%%", number.NewApprox(100*last.RelativeError, 0).Decimal(3, number.Nearest))
	}
	heading += ", from " + english.Plural(int(last.Samples), "sample", "")
	if h.isUnsettled {
		heading += "\nNOT settled: the count may lie far outside the band"
	}
	return heading
}

func (h *history) panel(s scale, label string) *plot.Plot {
	p := plot.New()
	p.Title.TextStyle.Font, p.Title.Padding = sans(13), 8
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
		axis.Label.Padding, axis.Padding = 4, 0
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{0xe8}
	p.Add(grid, curves{h, s})
	p.X.Label.Text, p.Y.Label.Text = "run time in "+h.unit, label
	p.X.Min, p.X.Max, p.X.Tick.Marker = 0, 1.02*h.end, plot.TickerFunc(timeTicks)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = s.bottom(), s.high, s
	return p
}

// curves draws a history on one scale.
type curves struct {
	*history
	scale scale
}

// Plot implements [plot.Plotter].
func (c curves) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	at := func(time, log float64) vg.Point { return vg.Point{X: x(time), Y: y(c.scale.place(log))} }
	var estimate, lower, upper, bandTop, bandBottom, atLeast, atMost []vg.Point
	for i, point := range c.points {
		if i > 0 { // a bound stands until the next is proved
			lower = append(lower, at(point.time, c.points[i-1].lower))
			upper = append(upper, at(point.time, c.points[i-1].upper))
		}
		lower, upper = append(lower, at(point.time, point.lower)), append(upper, at(point.time, point.upper))
		if point.hasEstimate {
			estimate = append(estimate, at(point.time, point.estimate))
		}
		if point.hasBand {
			bandTop, bandBottom = append(bandTop, at(point.time, point.bandHigh)), append(bandBottom, at(point.time, point.bandLow))
		}
		if point.isConfident {
			atMost, atLeast = append(atMost, at(point.time, point.atMost)), append(atLeast, at(point.time, point.atLeast))
		}
	}
	estimateLine, bandColor := c.estimateStyle()
	drawBand(canvas, confidentColor, atMost, atLeast)
	drawBand(canvas, bandColor, bandTop, bandBottom)
	for _, time := range c.resumes {
		canvas.StrokeLine2(resumeLine, x(time), canvas.Min.Y, x(time), canvas.Max.Y)
	}
	drawCurve(canvas, upperLine, upper)
	drawCurve(canvas, lowerLine, lower)
	drawCurve(canvas, estimateLine, estimate)
}

func drawBand(canvas draw.Canvas, fill color.Color, top, bottom []vg.Point) {
	if slices.Reverse(bottom); len(top) == 1 {
		canvas.StrokeLines(draw.LineStyle{Color: fill, Width: 8}, canvas.ClipLinesY(append(top, bottom...))...)
	} else {
		canvas.FillPolygon(fill, canvas.ClipPolygonY(append(top, bottom...)))
	}
}

// drawCurve ends a line in a dot, which is all there is to see of a single point.
func drawCurve(canvas draw.Canvas, style draw.LineStyle, points []vg.Point) {
	if len(points) > 0 {
		canvas.StrokeLines(style, canvas.ClipLinesY(points)...)
		canvas.DrawGlyph(draw.GlyphStyle{Color: style.Color, Radius: 2.5, Shape: draw.CircleGlyph{}}, points[len(points)-1])
	}
}

// drawLegend sets the keys in a row under the panels, where they hide no curve.
func (h *history) drawLegend(page draw.Canvas) {
	style := text.Style{Color: color.Black, Font: sans(9), YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
	x, y := page.Min.X+16, page.Min.Y+16
	key := func(name string, line draw.LineStyle, used bool) {
		if used {
			page.StrokeLine2(line, x, y, x+20, y)
			page.FillText(style, vg.Point{X: x + 24, Y: y + 1}, name)
			x += 34 + style.Width(name)
		}
	}
	estimateLine, bandColor := h.estimateStyle()
	key("estimate", estimateLine, slices.ContainsFunc(h.points, func(p point) bool { return p.hasEstimate }))
	key("± 2 standard errors", draw.LineStyle{Color: bandColor, Width: 8}, slices.ContainsFunc(h.points, func(p point) bool { return p.hasBand }))
	key("99% bounds", draw.LineStyle{Color: confidentColor, Width: 8}, slices.ContainsFunc(h.points, func(p point) bool { return p.isConfident }))
	key("certain upper bound", upperLine, len(h.points) > 0)
	key("certain lower bound", lowerLine, len(h.points) > 0)
	key("resume", resumeLine, len(h.resumes) > 0)
}
