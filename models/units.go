package models

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// OutputNames names the model's outputs: a label's column, or its classes.
func (s *Spec) OutputNames() (names []string) {
	if classes := s.Labels[0].Categories; classes != nil {
		return slices.Clone(classes[len(classes)-s.Outputs():])
	}
	for _, c := range s.Labels {
		names = append(names, c.Name)
	}
	return names
}

// Exported is a built-in model in the data's own units, for use outside zkuc.
type Exported struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Inputs are columns as the table has them, and "column=category" for a one-hot input.
	Inputs []string `json:"inputs"`
	// Missing is what stands for each input's empty or forgotten value.
	Missing []float64       `json:"missing"`
	Outputs []string        `json:"outputs"`
	Layers  []ExportedLayer `json:"layers"`
	// Clip holds the range into which each numeric input must be moved first, if the spec clips.
	Clip map[string][2]float64 `json:"clip,omitempty"`
	// Dates are the inputs and outputs that count days since 1970-01-01.
	Dates []string `json:"dates,omitempty"`
	// Pooled are the one-hot inputs that take every value which their column does not list.
	Pooled []string `json:"pooled,omitempty"`
}

// ExportedLayer computes activation(weights * x + bias).
type ExportedLayer struct {
	Name       string      `json:"name"`
	Weights    [][]float64 `json:"weights"`
	Bias       []float64   `json:"bias"`
	Activation string      `json:"activation"`
}

// Export folds the scaling of the features into the first layer, and that of a numeric label
// into the last.
func (l *Learner) Export(weights []float64) (*Exported, error) {
	s := l.spec
	if s.Kind == Custom || len(weights) != countWeights(l.model.Layers) {
		return nil, errors.New("only the weights of this spec's built-in model can be exported")
	}
	out := &Exported{Version: 1, Name: s.Name, Outputs: s.OutputNames(), Clip: s.clipRanges()}
	for _, layer := range l.model.Layers {
		e := ExportedLayer{Name: layer.Name, Activation: s.Activation}
		for range layer.Units {
			e.Weights, e.Bias = append(e.Weights, slices.Clone(weights[:layer.Inputs])), append(e.Bias, weights[layer.Inputs])
			weights = weights[layer.Inputs+1:]
		}
		out.Layers = append(out.Layers, e)
	}
	first, last := &out.Layers[0], &out.Layers[len(out.Layers)-1]
	for _, c := range s.Features {
		for _, category := range c.Categories {
			out.Inputs, out.Missing = append(out.Inputs, c.Name+"="+category), append(out.Missing, 0)
		}
		if c.Other {
			out.Pooled = append(out.Pooled, c.Name+"="+c.Categories[c.otherIndex()])
		}
		if c.Bits == 0 {
			continue
		}
		for unit, w := range first.Weights {
			w[len(out.Inputs)] *= float64(c.Gain()) / c.reach()
			first.Bias[unit] -= w[len(out.Inputs)] * c.Unscale(0)
		}
		out.Inputs, out.Missing = append(out.Inputs, c.Name), append(out.Missing, c.Unscale(0))
	}
	for _, c := range slices.Concat(s.Features, s.Labels) {
		if c.Date != "" {
			out.Dates = append(out.Dates, c.Name)
		}
	}
	last.Activation = [...]string{RegressionHead: "none", SigmoidHead: "sigmoid", SoftmaxHead: "softmax"}[s.Head()]
	if label := s.Labels[0]; s.Head() == RegressionHead {
		for i := range last.Weights[0] {
			last.Weights[0][i] *= label.reach() / float64(label.Gain())
		}
		last.Bias[0] = label.Unscale(last.Bias[0] / float64(label.Gain()))
	}
	return out, nil
}

func (s *Spec) clipRanges() map[string][2]float64 {
	if !s.Clip {
		return nil
	}
	ranges := map[string][2]float64{}
	for _, c := range s.Features {
		if c.Bits > 0 {
			ranges[c.Name] = [2]float64{c.Lo, c.Hi}
		}
	}
	return ranges
}

// DescribeFeatures puts a row's scaled features into words, one for each column.
func (s *Spec) DescribeFeatures(features []float64) (cells []string) {
	for _, c := range s.Features {
		if len(features) < c.Width() {
			break
		}
		if i := slices.Index(features[:c.Width()], 1); c.Bits > 0 {
			cells = append(cells, c.describe(features[0]))
		} else if i >= 0 {
			cells = append(cells, c.Categories[i])
		} else {
			cells = append(cells, "")
		}
		features = features[c.Width():]
	}
	return cells
}

// describe shows no more digits than the column's bits can vouch for.
func (c Column) describe(v float64) string {
	if c.Date != "" {
		return c.show(c.Unscale(v))
	}
	decimals := max(int(math.Floor(-math.Log10(math.Ldexp(c.reach(), 2-c.Bits)))), 0)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(c.Unscale(v), 'f', decimals, 64), 64)
	if rounded == 0 {
		return "0" // not -0
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// DescribeOutputs puts a label or a prediction into words: a number in the label's units, the
// likeliest class, or the labels that are more likely than not.
func (s *Spec) DescribeOutputs(outputs []float64) string {
	label := s.Labels[0]
	switch {
	case len(outputs) != s.Outputs():
		return ""
	case s.Head() == RegressionHead:
		return label.describe(outputs[0])
	case s.Head() == SoftmaxHead:
		return label.Categories[slices.Index(outputs, slices.Max(outputs))]
	case label.Categories != nil:
		return label.Categories[int(number(outputs[0] >= 0.5))]
	}
	var on []string
	for i, c := range s.Labels {
		if outputs[i] >= 0.5 {
			on = append(on, c.Name)
		}
	}
	return "[" + strings.Join(on, ", ") + "]"
}
