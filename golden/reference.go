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

	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/models"
)

// Reference computes a built-in model. Weights are flat, as in package models, and rows must
// have been read under the same spec.
type Reference struct {
	spec      *models.Spec
	sizes     []int     // inputs, hidden layers, outputs
	gains     []float64 // of each input
	labelGain float64
	headKind  models.Head
}

// New refuses a custom model, whose gradients it does not know.
func New(spec *models.Spec) (*Reference, error) {
	if spec == nil || spec.Kind == models.Custom {
		return nil, errors.New("the float reference covers the built-in models only")
	}
	r := &Reference{spec: spec, sizes: slices.Concat([]int{spec.Inputs()}, spec.Hidden, []int{spec.Outputs()})}
	r.labelGain, r.headKind = float64(spec.Labels[0].Gain()), spec.Head()
	for _, c := range spec.Features {
		for range c.Width() {
			r.gains = append(r.gains, float64(c.Gain()))
		}
	}
	return r, nil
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

// Predict returns the outputs for each row under its masks.
func (r *Reference) Predict(rows []models.Row, weights []float64) [][]float64 {
	return r.PredictFrom(models.RowSlice(rows), weights)
}

// PredictFrom is [Reference.Predict] for rows that are built a few at a time.
func (r *Reference) PredictFrom(rows models.RowSource, weights []float64) [][]float64 {
	layers, out := r.layers(weights), make([][]float64, 0, rows.Len())
	for b := range r.batches(rows, schedule.InOrder(rows.Len())) {
		logits := r.forward(layers, b.inputs).logits
		for i := range b.kept {
			outputs := logits.RawRowView(i)
			r.head(outputs)
			floats.Scale(1/r.labelGain, outputs)
			out = append(out, slices.Clip(outputs))
		}
	}
	return out
}

// Loss is the mean loss of the kept rows, class weights and weight decay included.
func (r *Reference) Loss(rows []models.Row, weights []float64) float64 {
	return r.LossFrom(models.RowSlice(rows), weights)
}

// LossFrom is [Reference.Loss] for rows that are built a few at a time.
func (r *Reference) LossFrom(rows models.RowSource, weights []float64) float64 {
	layers, total, count := r.layers(weights), 0.0, 0.0
	for b := range r.batches(rows, schedule.InOrder(rows.Len())) {
		logits := r.forward(layers, b.inputs).logits
		for i, kept := range b.kept {
			if kept {
				count++
				total += r.rowLoss(logits.RawRowView(i), b.targets[i])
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
	return r.gradient(models.RowSlice(rows), schedule.InOrder(len(rows)), weights)
}

func (r *Reference) gradient(rows models.RowSource, indices []int, weights []float64) []float64 {
	flat, count := make([]float64, len(weights)), 0.0
	layers, sums := r.layers(weights), r.layers(flat)
	for b := range r.batches(rows, indices) {
		p := r.forward(layers, b.inputs)
		errs := p.logits
		for i, kept := range b.kept {
			if kept {
				count++
				r.toError(errs.RawRowView(i), b.targets[i])
			} else {
				clear(errs.RawRowView(i))
			}
		}
		r.backward(layers, p, errs, sums)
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
	return r.TrainFrom(models.RowSlice(rows), steps, initial, observe)
}

// TrainFrom is [Reference.Train] for rows that are built a batch at a time.
func (r *Reference) TrainFrom(rows models.RowSource, steps [][]int, initial []float64, observe func(step int, weights []float64)) []float64 {
	weights := slices.Clone(initial)
	for n, step := range steps {
		floats.AddScaled(weights, -r.spec.LearningRate, r.gradient(rows, step, weights))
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
