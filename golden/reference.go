// Package golden is the float reference: the paper's equations in gonum, with the true activation
// functions and gradients derived by hand. It shares no arithmetic with the IR, and its tests hold
// the interpreter and every back end to it.
package golden

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/zkuc/zkuc/models"
)

// Reference computes a built-in model. Weights are flat, as in package models, and rows must
// have been read under the same spec.
type Reference struct {
	spec  *models.Spec
	sizes []int // inputs, hidden layers, outputs
}

// New refuses a custom model, whose gradients it does not know.
func New(spec *models.Spec) (*Reference, error) {
	if spec == nil || spec.Kind == models.Custom {
		return nil, errors.New("the float reference covers the built-in models only")
	}
	return &Reference{spec, slices.Concat([]int{spec.Inputs()}, spec.Hidden, []int{spec.Outputs()})}, nil
}

// Mask applies a row's masks: x∘b for features, y XOR b for labels, and the sample bit. A row is
// kept if its sample bit and the OR of its feature bits are 1.
func Mask(spec *models.Spec, row models.Row) (features, labels []float64, kept bool) {
	features, labels, kept = slices.Clone(row.Features), slices.Clone(row.Labels), !row.Absent
	if bits := row.Masks[models.FeatureMask]; bits != nil {
		rest := features
		for j, column := range spec.Features {
			if !bits[j] {
				clear(rest[:column.Width()])
			}
			rest = rest[column.Width():]
		}
		kept = kept && slices.Contains(bits, true)
	}
	for k, flip := range row.Masks[models.ClassMask] {
		if flip {
			labels[k] = 1 - labels[k]
		}
	}
	return features, labels, kept && !slices.Contains(row.Masks[models.SampleMask], false)
}

// layers views flat weights as one matrix for each layer, with the bias in the last column.
func (r *Reference) layers(flat []float64) []*mat.Dense {
	var out []*mat.Dense
	for l := 1; l < len(r.sizes); l++ {
		n := r.sizes[l] * (r.sizes[l-1] + 1)
		out, flat = append(out, mat.NewDense(r.sizes[l], r.sizes[l-1]+1, flat[:n])), flat[n:]
	}
	return out
}

func sigmoid(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

func (r *Reference) activation(z float64) (value, slope float64) {
	switch {
	case r.spec.Activation == "sigmoid":
		return sigmoid(z), sigmoid(z) * sigmoid(-z)
	case r.spec.Activation == "tanh":
		return math.Tanh(z), 1 - math.Tanh(z)*math.Tanh(z)
	case z >= 0:
		return z, 1
	case r.spec.Activation == "leaky_relu":
		return 0.01 * z, 0.01
	}
	return 0, 0
}

// pass is one row's way through the network.
type pass struct {
	inputs []*mat.VecDense // of each layer, with a 1 for the bias
	slopes []*mat.VecDense // of each hidden layer's activation
	logits []float64
}

func (r *Reference) forward(layers []*mat.Dense, x []float64) (p pass) {
	for l, w := range layers {
		a := mat.NewVecDense(len(x)+1, append(slices.Clone(x), 1))
		var z mat.VecDense
		z.MulVec(w, a)
		if p.inputs, x = append(p.inputs, a), z.RawVector().Data; l == len(layers)-1 {
			break
		}
		slopes := make([]float64, len(x))
		for i := range x {
			x[i], slopes[i] = r.activation(x[i])
		}
		p.slopes = append(p.slopes, mat.NewVecDense(len(slopes), slopes))
	}
	p.logits = x
	return p
}

func (r *Reference) head(logits []float64) []float64 {
	out := slices.Clone(logits)
	for k, z := range logits {
		switch r.spec.Head() {
		case models.SigmoidHead:
			out[k] = sigmoid(z)
		case models.SoftmaxHead:
			out[k] = math.Exp(z - floats.LogSumExp(logits))
		}
	}
	return out
}

// Predict returns the outputs for each row under its masks.
func (r *Reference) Predict(rows []models.Row, weights []float64) [][]float64 {
	layers, out := r.layers(weights), make([][]float64, len(rows))
	for i, row := range rows {
		x, _, _ := Mask(r.spec, row)
		out[i] = r.head(r.forward(layers, x).logits)
	}
	return out
}

// Loss is the mean loss of the kept rows, weight decay included.
func (r *Reference) Loss(rows []models.Row, weights []float64) float64 {
	layers, total, count := r.layers(weights), 0.0, 0.0
	for _, row := range rows {
		x, y, kept := Mask(r.spec, row)
		if !kept {
			continue
		}
		count++
		logits := r.forward(layers, x).logits
		for k, z := range logits {
			switch r.spec.Head() {
			case models.RegressionHead:
				total += (z - y[k]) * (z - y[k]) / 2
			case models.SigmoidHead:
				total += floats.LogSumExp([]float64{0, z}) - y[k]*z
			case models.SoftmaxHead:
				total += y[k] * (floats.LogSumExp(logits) - z)
			}
		}
	}
	for _, w := range layers {
		units, columns := w.Dims()
		total += count * r.spec.WeightDecay / 2 * math.Pow(mat.Norm(w.Slice(0, units, 0, columns-1), 2), 2)
	}
	return total / max(count, 1)
}

// Gradient is that of [Reference.Loss]: the paper's equation 2, by backpropagation.
func (r *Reference) Gradient(rows []models.Row, weights []float64) []float64 {
	flat, count := make([]float64, len(weights)), 0.0
	layers, sums := r.layers(weights), r.layers(flat)
	for _, row := range rows {
		x, y, kept := Mask(r.spec, row)
		if !kept {
			continue
		}
		count++
		p := r.forward(layers, x)
		// With each head's own loss, the error at the logits is the prediction less the label.
		delta := mat.NewVecDense(len(y), floats.SubTo(y, r.head(p.logits), y))
		for l := len(layers) - 1; ; l-- {
			if sums[l].RankOne(sums[l], 1, delta, p.inputs[l]); l == 0 {
				break
			}
			var back mat.VecDense
			back.MulVec(layers[l].Slice(0, r.sizes[l+1], 0, r.sizes[l]).T(), delta)
			back.MulElemVec(&back, p.slopes[l-1])
			delta = &back
		}
	}
	for l, sum := range sums {
		for unit := range r.sizes[l+1] {
			floats.AddScaled(sum.RawRowView(unit)[:r.sizes[l]], count*r.spec.WeightDecay, layers[l].RawRowView(unit)[:r.sizes[l]])
		}
	}
	floats.Scale(1/max(count, 1), flat)
	return flat
}

// Train descends from the initial weights through the steps, each a list of row indices. If
// observe is not nil, it sees the weights after each step.
func (r *Reference) Train(rows []models.Row, steps [][]int, initial []float64, observe func(step int, weights []float64)) []float64 {
	weights := slices.Clone(initial)
	for n, step := range steps {
		batch := make([]models.Row, len(step))
		for i, index := range step {
			batch[i] = rows[index]
		}
		floats.AddScaled(weights, -r.spec.LearningRate, r.Gradient(batch, weights))
		for i, w := range weights {
			weights[i] = min(max(w, -r.spec.WeightBound), r.spec.WeightBound)
		}
		if observe != nil {
			observe(n+1, weights)
		}
	}
	return weights
}

// Distance is the Euclidean distance between the mean gradients of two sets of rows: the paper's
// forgery error, and for single rows its measure of a gradient replica.
func (r *Reference) Distance(a, b []models.Row, weights []float64) float64 {
	return floats.Distance(r.Gradient(a, weights), r.Gradient(b, weights), 2)
}
