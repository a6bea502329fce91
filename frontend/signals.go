package frontend

import (
	"math"
	"math/bits"
	"slices"
)

// signalRounding is the state of a builder that rounds error signals in place of weights.
type signalRounding struct {
	format Format
	// activationBits bounds what meets exact weights in a product: it lies within ±2^activationBits.
	activationBits int
	// stepSize is the rate over the number of kept rows, by which every signal has been multiplied.
	stepSize Tensor
	// leastStepSize is its value for a full batch.
	leastStepSize float64
}

// RoundSignals makes the rest of the circuit keep [Tensor.Exact] weights exact. Error signals are
// rounded and saturated to the format where they meet such weights. Activations are saturated
// within ±2^activationBits, and keep at most the builder's precision. Then the weights'
// [Loss.Increments] are bounded whatever the weights are, and need no rounding of their own.
func (b *Builder) RoundSignals(format Format, activationBits int) {
	if !b.validFormat(format) {
		return
	}
	if format.isField || activationBits < 1 || activationBits > maxActivationBits {
		b.fail("signals need a format of numbers, and activations 1 to %d bits before the point", maxActivationBits)
		return
	}
	b.signals = &signalRounding{format: format, activationBits: activationBits}
}

const maxActivationBits = 64

func (b *Builder) roundsSignals() bool { return b.usable() && b.signals != nil }

// Exact returns t as weights that matrix products never rescale, under [Builder.RoundSignals].
// Gradients stop at the result.
func (t Tensor) Exact() Tensor {
	t = t.derive(nil)
	if t.node != nil {
		t.node.exact, t.node.learned = true, true
	}
	return t
}

// signal rounds a gradient, in a builder that rounds them. It costs nothing the second time.
func (t Tensor) signal() Tensor {
	if !t.b.roundsSignals() {
		return t
	}
	return t.Saturate(t.b.signals.format)
}

// through multiplies a gradient by a slope. A signal is rounded before it gains fractional bits,
// which keeps the product within a machine word.
func (t Tensor) through(slope Tensor) Tensor {
	if slope.scale > 0 {
		t = t.signal()
	}
	return t.Mul(slope)
}

func (b *Builder) activationFormat(scale int) Format {
	return Fixed(b.signals.activationBits+scale+1, scale)
}

// matrixFactors prepares the operands of a matrix product.
func matrixFactors(t, u Tensor) (Tensor, Tensor) {
	switch {
	case !t.b.roundsSignals() || t.node.exact == u.node.exact:
		return factors(t, u)
	case t.b.replaying != nil:
		return t, u
	case u.node.exact:
		return t.activation(), u
	}
	return t, u.activation()
}

// activation bounds what weights are about to multiply. Data is bounded already.
func (t Tensor) activation() Tensor {
	if !t.node.learned {
		return t
	}
	return t.Saturate(t.b.activationFormat(min(t.scale, t.b.precision)))
}

// limitSignal clamps a signal as a bound on the plain gradient would.
func (t Tensor) limitSignal(bound float64) Tensor {
	rounding := t.b.signals
	if rounding.stepSize.b == nil {
		return t.Clamp(-bound, bound)
	}
	if bound*rounding.leastStepSize >= rounding.format.number(rounding.format.hi) {
		return t // signals saturate sooner
	}
	t = t.signal()
	most := rounding.stepSize.Times(bound).Rescale(t.scale)
	return t.Less(most.Neg()).Select(most.Neg(), most.Less(t).Select(most, t))
}

// Increments returns what one step of descent adds to each parameter: the gradient of the mean loss
// over the rows whose keep bit is 1, times -rate. It needs [Builder.RoundSignals]. The rate and the
// mean go into the signals, so a dense layer's increment is one matrix product.
func (l Loss) Increments(keep Tensor, rate float64, parameters ...Tensor) []Tensor {
	b := keep.b
	if !b.roundsSignals() || !(rate > 0) {
		b.fail("increments need a positive rate, and a call of RoundSignals before the forward pass")
		return make([]Tensor, len(parameters))
	}
	keep = keep.asBit().Reshape(-1, 1)
	rows, kept := keep.Len(), keep.Sum(0).Reshape()
	rowBits := bits.Len(uint(rows - 1))
	divisor := kept.Add(kept.IsZero()).Require(Between(1, 1<<rowBits, 0), "the number of kept rows")
	_, exponent := math.Frexp(rate)
	stepSize := b.Const(rate).Div(divisor, max(b.precision+rowBits-exponent, 0))
	b.signals.stepSize, b.signals.leastStepSize = stepSize, rate/float64(rows)
	defer func() { b.signals.stepSize = Tensor{} }()

	rowFactors := keep.Mul(stepSize.Neg())
	return l.differentiate(parameters, func(term lossTerm) Tensor {
		slope := term.slope
		if slope.scale > 2*b.precision {
			slope = slope.trimmed()
		}
		if term.shared {
			return slope.Mul(rowFactors.Sum(0).Reshape()).signal()
		}
		if len(slope.shape) == 0 || slope.shape[0] != rows {
			return b.fail("the loss has shape %v, and there are %d keep bits", slope.shape, rows)
		}
		return slope.Mul(rowFactors.alongRows(slope))
	})
}

// meetsWeights reports whether exact weights and data come together in a node.
func (n *node) meetsWeights() bool {
	return !n.exact && slices.ContainsFunc(n.inputs, isExact)
}

func isExact(t Tensor) bool { return t.node.exact }

func isLearned(t Tensor) bool { return t.node.learned }
