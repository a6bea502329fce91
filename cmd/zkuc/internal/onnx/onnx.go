// Package onnx writes a built-in model as an ONNX file that takes and gives the table's own units.
package onnx

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/models"
)

// The model's inputs and outputs. Those that a spec has no use for are left out.
const (
	numbersInput        value = "numbers"
	textInput           value = "text"
	predictionOutput    value = "prediction"
	probabilitiesOutput value = "probabilities"
	labelOutput         value = "label"
)

// version names the layout of inputs, outputs and metadata.
const version = 1

const doc = "The metadata lists the columns of each input and output. A missing number is NaN, missing text is empty, " +
	"and a date counts days since 1970-01-01. Numbers are clipped into the spec's ranges."

const leakySlope = 0.01

// writer builds the graph of one spec.
type writer struct {
	graph
	spec     *models.Spec
	metadata []property
}

// Export writes one model, or an ensemble whose predictions are averaged as in [models.Learner.Predict].
func Export(l *models.Learner, ensemble ...[]float64) ([]byte, error) {
	return export(l, nil, ensemble)
}

// ExportRound is [Export] for a proved model, whose project and round go into the metadata.
func ExportRound(l *models.Learner, project string, round int, ensemble ...[]float64) ([]byte, error) {
	return export(l, []property{{"project", project}, {"round", strconv.Itoa(round)}}, ensemble)
}

func export(l *models.Learner, origin []property, ensemble [][]float64) ([]byte, error) {
	spec, size := l.Spec(), len(l.InitialWeights())
	misfit := func(weights []float64) bool { return len(weights) != size }
	if spec.Kind == models.Custom || len(ensemble) == 0 || slices.ContainsFunc(ensemble, misfit) {
		return nil, errors.New("only the weights of this spec's built-in model can be exported")
	}
	w := &writer{spec: spec, metadata: origin}
	x, order := w.features()
	members := make([]value, len(ensemble))
	for i, weights := range ensemble {
		members[i] = w.head(w.network(x, order, l.Layers(), weights))
	}
	mean := members[0]
	if len(members) > 1 {
		mean = w.apply("Div", w.apply("Sum", members...), w.vector("members", float32s, float64(len(members))))
	}
	w.outputs(mean)
	return w.model(spec.Name, doc, version, w.metadata), nil
}

// name records what the columns of an input or output are, as a JSON list.
func (w *writer) name(of value, columns []string) {
	list, _ := json.Marshal(columns) // strings always encode
	w.metadata = append(w.metadata, property{string(of), string(list)})
}

// network returns the last layer's sums. Column i of x is the model's input order[i].
func (w *writer) network(x value, order []int, layers []models.Layer, weights []float64) value {
	for i, layer := range layers {
		var matrix, bias []float64
		size := layer.Units * (layer.Inputs + 1)
		for unit := range slices.Chunk(weights[:size], layer.Inputs+1) {
			if i == 0 {
				matrix = append(matrix, reordered(unit, order)...)
			} else {
				matrix = append(matrix, unit[:layer.Inputs]...)
			}
			bias = append(bias, unit[layer.Inputs])
		}
		weights = weights[size:]
		x = w.applyWith("Gemm", []value{
			x,
			w.constant(layer.Name+"_weights", float32s, matrix, layer.Units, layer.Inputs),
			w.vector(layer.Name+"_bias", float32s, bias...),
		}, intAttribute("transB", 1))
		if i < len(layers)-1 {
			x = w.activate(x)
		}
	}
	return x
}

func reordered(values []float64, order []int) []float64 {
	out := make([]float64, len(order))
	for i, from := range order {
		out[i] = values[from]
	}
	return out
}

func (w *writer) activate(sums value) value {
	switch w.spec.Activation {
	case "leaky_relu":
		return w.applyWith("LeakyRelu", []value{sums}, floatAttribute("alpha", leakySlope))
	case "sigmoid":
		return w.apply("Sigmoid", sums)
	case "tanh":
		return w.apply("Tanh", sums)
	}
	return w.apply("Relu", sums)
}

func (w *writer) head(sums value) value {
	switch w.spec.Head() {
	case models.SigmoidHead:
		return w.apply("Sigmoid", sums)
	case models.SoftmaxHead:
		return w.applyWith("Softmax", []value{sums}, intAttribute("axis", 1))
	}
	return sums
}

func (w *writer) outputs(y value) {
	switch label := w.spec.Labels[0]; {
	case w.spec.Head() == models.RegressionHead:
		e := elementFor(label)
		y = w.apply("Mul", w.cast(y, e), w.vector("label_unit", e, unit(label)))
		w.output(predictionOutput, w.apply("Add", y, w.vector("label_centre", e, label.Unscale(0))), e, 1)
		w.name(predictionOutput, w.spec.OutputNames())
	case label.Categories != nil:
		w.classes(y, label.Categories)
	default:
		w.output(probabilitiesOutput, y, float32s, w.spec.Outputs())
		w.name(probabilitiesOutput, w.spec.OutputNames())
	}
}

// classes gives a probability for every class, and the name of the likeliest.
func (w *writer) classes(y value, names []string) {
	lastWinsTie := 0
	if w.spec.Head() == models.SigmoidHead {
		// Its one output is the second class's, which zkuc predicts from one half upwards.
		y, lastWinsTie = w.join(w.apply("Sub", w.vector("one", float32s, 1), y), y), 1
	}
	w.output(probabilitiesOutput, y, float32s, len(names))
	w.name(probabilitiesOutput, names)
	likeliest := w.applyWith("ArgMax", []value{y},
		intAttribute("axis", 1), intAttribute("keepdims", 0), intAttribute("select_last_index", lastWinsTie))
	label := w.translate(likeliest, intsAttribute("keys_int64s", upTo[int](len(names))), stringsAttribute("values_strings", names))
	w.output(labelOutput, label, texts)
	w.name(labelOutput, []string{w.spec.Labels[0].Name})
}

// unit is the distance in a numeric column that the network sees as 1.
func unit(c models.Column) float64 { return (c.Unscale(1) - c.Unscale(0)) / float64(c.Gain()) }

// elementFor is float32, which runtimes expect, unless that would blur or overflow one of the columns.
func elementFor(columns ...models.Column) element {
	const (
		farthest = 1 << 12 // of the 24 bits of a float32, this leaves 12 for each unit
		extreme  = 1e30
	)
	for _, c := range columns {
		size := max(math.Abs(c.Lo), math.Abs(c.Hi))
		if math.Abs(c.Unscale(0)) > farthest*unit(c) || size > extreme || unit(c) < 1/extreme {
			return float64s
		}
	}
	return float32s
}

func upTo[T int | float64](n int) []T {
	out := make([]T, n)
	for i := range out {
		out[i] = T(i)
	}
	return out
}
