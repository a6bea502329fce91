package models

import (
	"math"
	"math/bits"
	"slices"

	"github.com/zkuc/zkuc/frontend"
)

// params cuts flat weights into layers.
func (l *Learner) params(weights frontend.Tensor) []Params {
	params, offset := make([]Params, len(l.model.Layers)), 0
	for i, layer := range l.model.Layers {
		end := offset + layer.Units*(layer.Inputs+1)
		block := weights.Slice(0, offset, end).Reshape(layer.Units, layer.Inputs+1)
		params[i] = Params{
			Weights: block.Slice(1, 0, layer.Inputs).Named("the weights of " + layer.title(i)),
			Bias:    block.Slice(1, layer.Inputs, layer.Inputs+1).Reshape(layer.Units).Named("the bias of " + layer.title(i)),
		}
		offset = end
	}
	return params
}

func flatten(params []Params) (tensors []frontend.Tensor) {
	for _, p := range params {
		tensors = append(tensors, p.Weights, p.Bias)
	}
	return tensors
}

// Gradient is the sum of the kept rows' gradients, and their number.
type Gradient struct {
	Sums []frontend.Tensor // each layer's weights, then its biases
	Kept frontend.Tensor
}

// Tensors lists Sums and then Kept.
func (g Gradient) Tensors() []frontend.Tensor { return append(slices.Clone(g.Sums), g.Kept) }

// Declare adds a secret input for each of g's tensors, wide enough for a sum of n such gradients.
func (g Gradient) Declare(b *frontend.Builder, n int, name func(i int) string) Gradient {
	var tensors []frontend.Tensor
	for i, t := range g.Tensors() {
		tensors = append(tensors, b.Secret(name(i), t.Format().SumOf(n), t.Shape()...))
	}
	return Gradient{Sums: tensors[:len(g.Sums)], Kept: tensors[len(g.Sums)]}
}

// Plus adds the gradients of two sets of rows. The zero Gradient is that of no rows.
func (g Gradient) Plus(other Gradient) Gradient {
	if g.Sums == nil {
		return other
	}
	sum := Gradient{Sums: make([]frontend.Tensor, len(g.Sums)), Kept: g.Kept.Add(other.Kept)}
	for i := range min(len(g.Sums), len(other.Sums)) {
		sum.Sums[i] = g.Sums[i].Add(other.Sums[i])
	}
	return sum
}

// isolated zeroes the dropped rows for a user's model. That may mix rows, as batch normalisation
// does, and a dropped row must not reach the gradient through its neighbours.
func (l *Learner) isolated(batch Batch) Batch {
	if l.spec.Kind == Custom {
		batch.Keep.Builder().Part("masks")
		batch.Features, batch.Labels = batch.Features.Mul(batch.Keep), batch.Labels.Mul(batch.Keep)
	}
	return batch
}

// Gradient differentiates the loss on a batch that has been masked.
func (l *Learner) Gradient(batch Batch, weights frontend.Tensor) Gradient {
	batch = l.isolated(batch)
	weights.Builder().Part("model")
	params := l.params(weights)
	loss := l.loss(l.forward(batch.Features, params), batch.Labels)
	if l.spec.WeightDecay > 0 {
		for _, p := range params {
			loss = loss.Plus(frontend.L2(p.Weights, l.spec.WeightDecay))
		}
	}
	return Gradient{Sums: loss.Gradients(batch.Keep, flatten(params)...), Kept: batch.Keep.Sum(0).Reshape()}
}

// Update returns w - rate * sum / max(kept, 1), rounded to nearest once, and saturated at the
// spec's bound. The gradient covers at most that many rows.
func (l *Learner) Update(weights frontend.Tensor, g Gradient, rows int) frontend.Tensor {
	weights.Builder().Part("update")
	divisor := g.Kept.Add(g.Kept.IsZero()).Require(frontend.Between(1, 1<<bits.Len(uint(rows-1)), 0), "the number of kept rows")
	rate, parts := asFraction(l.spec.LearningRate)
	divisor = divisor.Times(parts)
	old := flatten(l.params(weights))
	sums := slices.Concat(g.Sums, make([]frontend.Tensor, len(old))) // unset ones are reported
	step := func(i int) frontend.Tensor {
		return old[i].Sub(sums[i].Times(rate).Div(divisor, l.spec.Precision)).Clamp(l.weightLo, l.weightHi)
	}
	layers := make([]frontend.Tensor, len(l.model.Layers))
	for i := range layers {
		layers[i] = frontend.Concat(1, step(2*i), step(2*i+1).Reshape(-1, 1)).Reshape(-1)
	}
	return frontend.Concat(0, layers...)
}

// asFraction writes a rate such as 0.1 as 0.5/5. The odd part joins the divisor, which is exact,
// and far cheaper than the long binary form that every weight's division would carry.
func asFraction(rate float64) (numerator, denominator float64) {
	for denominator = 1; denominator <= 625; denominator *= 5 {
		numerator = math.Ldexp(math.Round(math.Ldexp(float64(rate*denominator), 12)), -12)
		if numerator/denominator == rate {
			return numerator, denominator
		}
	}
	return rate, 1
}
