package models

import (
	"cmp"
	"errors"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// DefaultThreshold serves the stand-alone detect circuit of a spec that sets none.
const DefaultThreshold = 0.01

// Replicas returns a bit for each row of the batch: 1 if the row is kept and its gradient lies
// within the spec's threshold of the gradient of a watched row that is kept. The model must be
// built in.
//
// A dense layer's gradient for one row is the outer product of its error d and its input a, with
// a 1 for the bias. So two gradients have the inner product sum((d·d')(a·a' + 1)) over the
// layers, and none is ever written out. Weight decay is the same for all rows, and cancels.
func (l *Learner) Replicas(batch, watched Batch, weights frontend.Tensor) frontend.Tensor {
	b, s, n := weights.Builder(), l.spec, batch.Keep.Len()
	b.Part("model")
	all := n + watched.Keep.Len()
	inputs, sums := s.denseForward(s.amplified(frontend.Concat(0, batch.Features, watched.Features)), l.params(weights))
	loss := l.loss(sums[len(sums)-1], frontend.Concat(0, batch.Labels, watched.Labels))
	errs := loss.Sensitivities(sums...)

	b.Part("detection")
	one, norms, inner := b.Const(1), b.Const(0), b.Const(0)
	cross := func(t frontend.Tensor) frontend.Tensor { return t.Slice(0, 0, n).MatMul(t.Slice(0, n, all).T()) }
	for i, a := range inputs {
		// Rounding here keeps the comparison below narrow, and every later step exact.
		d := errs[i].Rescale(detectionScale).Clamp(-signalBound, signalBound)
		if i > 0 {
			a = a.Rescale(detectionScale)
		}
		norms = norms.Add(d.Mul(d).Sum(1).Mul(a.Mul(a).Sum(1).Add(one)))
		inner = inner.Add(cross(d).Mul(cross(a).Add(one)))
	}
	distance := norms.Slice(0, 0, n).Add(norms.Slice(0, n, all).T()).Sub(inner.Times(2))
	threshold := b.Const(cmp.Or(s.Detection.Threshold, DefaultThreshold))
	near := threshold.Mul(threshold).Less(distance).Not()
	return near.And(watched.Keep.T()).Any(1).And(batch.Keep)
}

// detectionScale is the number of fractional bits in the factors of a row's gradient.
const detectionScale = 16

// DetectCircuit proves which rows of a batch are gradient replicas of a watched row. Its public
// signals are commitments to the batch, its masks, the weights and the watched rows, the first
// three as in [Learner.StepCircuit] for one step, and then one flag for each row.
func (l *Learner) DetectCircuit() (*ir.Circuit, error) {
	if l.spec.Kind == Custom {
		return nil, errors.New("detection covers the built-in models only")
	}
	b := l.NewBuilder("detect")
	weights := l.DeclareWeights(b, weightsBefore)
	batch, watched := l.DeclareBatch(b, "", l.spec.Batch), l.DeclareBatch(b, "watched_", l.spec.Detection.PageRows)
	masked, masks := l.declareMasked(b, "", batch)
	commitBatch(b, l.Packed(batch), masks)
	b.Output("weights_before", l.CommitWeights(b.Secret(blinderBefore, frontend.Field()), weights))
	b.Output("watched_commitment", frontend.Commit("zkuc/watched/1", b.Secret("blinder_watched", frontend.Field()), l.Packed(watched)...))
	b.Output("flags", l.Replicas(masked, watched, weights))
	return b.Compile()
}

// DetectInputs returns the inputs of [Learner.DetectCircuit]. The watched rows' masks are ignored.
func (l *Learner) DetectInputs(rows, watched []Row, weights Opening) (ir.Inputs, error) {
	inputs := ir.Inputs{weightsBefore: l.weights.Encode(weights.Weights...), blinderBefore: {weights.Blinder}}
	freshBlinders(inputs, "blinder_batch", "blinder_masks", "blinder_watched")
	batch := vectors{}
	err := l.encodeMasked(batch, "", rows, l.spec.Batch)
	batch.addTo(inputs)
	return inputs, errors.Join(err, l.EncodeBatch(inputs, "watched_", watched, l.spec.Detection.PageRows))
}
