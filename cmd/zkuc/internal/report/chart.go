// Package report writes self-contained HTML pages and SVG plots. All text goes through
// html/template, so a user's names stay text.
package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"math"
	"strconv"
)

//go:embed *.html
var sources embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"short": func(s string) string { return s[:min(len(s), 12)] },
	"score": func(v *float64) string {
		if v == nil {
			return "none"
		}
		return fmt.Sprintf("%.3f", *v)
	},
}).ParseFS(sources, "*.html"))

func render[T any](name string, data T) ([]byte, error) {
	var out bytes.Buffer
	err := templates.ExecuteTemplate(&out, name, data)
	return out.Bytes(), err
}

// Series is one line.
type Series struct {
	Name   string
	X, Y   []float64
	Dashed bool
	Colour int
}

// Bar is a median with its least and greatest value.
type Bar struct {
	Name            string
	Value, Low, Top float64
}

// Chart has lines or bars.
type Chart struct {
	Title, XLabel, YLabel string
	Series                []Series
	Bars                  []Bar
	LogY                  bool
}

// Okabe and Ito's palette, which people with colour blindness can tell apart. Its yellow is darkened.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444", "#b8ab00"}

const (
	chartWidth, plotHeight = 720, 240
	top, left, right       = 44, 72, 24
	barLeft, barRight      = 190, 90
	barStep, legendStep    = 28, 20
)

type mark struct {
	X, Y, X2, Y2   float64
	Text, Colour   string
	Anchor, Points string
	Dashed         bool
}

// drawing is a chart in pixels.
type drawing struct {
	Title                      string
	Width, Height              float64
	Grid, Lines, Boxes, Labels []mark
}

// Number prints three significant digits.
func Number(v float64) string {
	if math.Abs(v) >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// ticks returns round numbers that span [lo, hi].
func ticks(lo, hi float64, log bool) (out []float64) {
	if log {
		for e := math.Floor(math.Log10(lo)); len(out) < 2 || out[len(out)-1] < hi; e++ {
			out = append(out, math.Pow(10, e))
		}
		return out
	}
	raw := max(hi-lo, 1e-9) / 5
	step := math.Pow(10, math.Floor(math.Log10(raw)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= raw {
			step *= factor
			break
		}
	}
	for i := math.Floor(lo / step); len(out) < 2 || out[len(out)-1] < hi; i++ {
		out = append(out, i*step)
	}
	return out
}

func axis(ticks []float64, from, to float64, log bool) func(float64) float64 {
	scale := func(v float64) float64 { return v }
	if log {
		scale = math.Log10
	}
	lo, hi := scale(ticks[0]), scale(ticks[len(ticks)-1])
	return func(v float64) float64 { return math.Round(10*(from+(to-from)*(scale(v)-lo)/(hi-lo))) / 10 }
}

// Draw lays the chart out, for the templates.
func (c Chart) Draw() drawing { //nolint:revive // only templates use the result
	d := drawing{Title: c.Title, Width: chartWidth}
	if c.Bars != nil {
		c.drawBars(&d)
	} else if c.Series != nil {
		c.drawLines(&d)
	}
	return d
}

func (c Chart) drawBars(d *drawing) {
	most := 0.0
	for _, b := range c.Bars {
		most = max(most, b.Top)
	}
	x := axis([]float64{0, max(most, 1e-9)}, barLeft, chartWidth-barRight, false)
	for i, b := range c.Bars {
		y := float64(top + i*barStep)
		d.Boxes = append(d.Boxes, mark{X: barLeft, Y: y, X2: x(b.Value) - barLeft, Y2: barStep - 10, Colour: palette[0]})
		d.Lines = append(d.Lines, mark{Points: fmt.Sprintf("%v,%v %v,%[2]v", x(b.Low), y+9, x(b.Top)), Colour: palette[6]})
		d.Labels = append(d.Labels, mark{X: barLeft - 8, Y: y + 13, Text: b.Name, Anchor: "end"}, mark{X: x(b.Top) + 6, Y: y + 13, Text: Number(b.Value), Anchor: "start"})
	}
	d.Height = float64(top + len(c.Bars)*barStep + 8)
}

func (c Chart) drawLines(d *drawing) {
	xLo, xHi, yLo, yHi := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, s := range c.Series {
		for i := range s.X {
			xLo, xHi, yLo, yHi = min(xLo, s.X[i]), max(xHi, s.X[i]), min(yLo, s.Y[i]), max(yHi, s.Y[i])
		}
	}
	log := c.LogY && yLo > 0
	if !log {
		yLo = min(yLo, 0)
	}
	const bottom = top + plotHeight
	xTicks, yTicks := ticks(xLo, xHi, false), ticks(yLo, yHi, log)
	x, y := axis(xTicks, left, chartWidth-right, false), axis(yTicks, bottom, top, log)
	for _, t := range yTicks {
		d.Grid = append(d.Grid, mark{X: left, Y: y(t), X2: chartWidth - right, Y2: y(t)})
		d.Labels = append(d.Labels, mark{X: left - 8, Y: y(t) + 4, Text: Number(t), Anchor: "end"})
	}
	for _, t := range xTicks {
		d.Labels = append(d.Labels, mark{X: x(t), Y: bottom + 18, Text: Number(t), Anchor: "middle"})
	}
	d.Title += " (" + c.YLabel + ")"
	d.Labels = append(d.Labels, mark{X: (left + chartWidth - right) / 2, Y: bottom + 36, Text: c.XLabel, Anchor: "middle"})
	for i, s := range c.Series {
		line := mark{Colour: palette[s.Colour%len(palette)], Dashed: s.Dashed}
		for j := range s.X {
			line.Points += fmt.Sprintf("%v,%v ", x(s.X[j]), y(s.Y[j]))
		}
		key, keyX, keyY := line, float64(left+i%2*320), float64(bottom+58+i/2*legendStep)
		key.Points = fmt.Sprintf("%v,%v %v,%[2]v", keyX, keyY, keyX+28)
		d.Lines, d.Labels = append(d.Lines, line, key), append(d.Labels, mark{X: keyX + 36, Y: keyY + 4, Text: s.Name, Anchor: "start"})
		d.Height = keyY + 18
	}
}

// SVG returns the chart as a file of its own.
func (c Chart) SVG() ([]byte, error) { return render("chart", c.Draw()) }
