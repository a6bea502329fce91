package models

import (
	"slices"

	"github.com/zkuc/zkuc/frontend"
)

// Gains and class weights are public whole numbers. A product with one is exact, needs no advice
// and adds no fractional bit. A spec that has none gets no operation at all, and keeps its digests.

// amplified turns stored features into the model's inputs. A forgotten cell stays 0.
func (s *Spec) amplified(features frontend.Tensor) frontend.Tensor {
	var gains []float64
	for _, c := range s.Features {
		gains = append(gains, slices.Repeat([]float64{float64(c.Gain())}, c.Width())...)
	}
	if slices.Max(gains) == 1 {
		return features
	}
	return features.Mul(features.Builder().Const(gains...))
}

// unamplified turns the model's outputs into the label's stored units.
func (s *Spec) unamplified(outputs frontend.Tensor) frontend.Tensor {
	if gain := s.Labels[0].Gain(); gain > 1 {
		return outputs.Times(1 / float64(gain))
	}
	return outputs
}

// loss is the model's loss against stored labels, under the label's gain or the class weights.
func (l *Learner) loss(outputs, labels frontend.Tensor) frontend.Loss {
	if gain := l.spec.Labels[0].Gain(); gain > 1 {
		labels = labels.Times(float64(gain))
	}
	var loss frontend.Loss
	callUser(outputs.Builder(), func() { loss = l.model.Loss(outputs, labels) })
	if l.spec.ClassWeights == nil {
		return loss
	}
	return loss.Weighted(l.spec.rowWeights(labels))
}

// rowWeights is linear in the labels, which are bits and have been through the class mask. So a
// relabelled row weighs as its new class does.
func (s *Spec) rowWeights(labels frontend.Tensor) frontend.Tensor {
	b, weights := labels.Builder(), make([]float64, len(s.ClassWeights))
	for i, w := range s.ClassWeights {
		weights[i] = float64(w)
	}
	switch {
	case s.Head() == SoftmaxHead:
		return labels.Mul(b.Const(weights...)).Sum(1)
	case s.Labels[0].Categories != nil:
		return labels.Times(weights[1] - weights[0]).Add(b.Const(weights[0]))
	}
	for i := range weights {
		weights[i]-- // a no weighs 1
	}
	return labels.Mul(b.Const(weights...)).Add(b.Const(1))
}
