package frontend

import (
	"math"
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// slopeBits is the precision of a leaky ReLU's slope, which every later value carries along.
const slopeBits = 12

// activationSlack is how many fractional bits fewer than the builder's precision a ReLU keeps.
// Weights need them, to add up small updates. An activation's rounding does not add up, and each
// of its bits is paid for again in every unit of the next layer.
const activationSlack = 4

// rectified returns t rounded, and whether that is not negative. One split
// gives both.
func (t Tensor) rectified() (rounded, on Tensor) {
	if !t.b.usable() {
		return Tensor{}, Tensor{}
	}
	dropped := t.activationDrop()
	if t.b.roundsSignals() {
		rounded = t.Saturate(t.b.activationFormat(t.scale - dropped))
	} else {
		rounded = t.Rescale(t.scale - dropped)
	}
	return rounded, t.plusHalf(dropped).sign().Add(t.whole(1))
}

// activationDrop is the number of t's fractional bits that a ReLU drops.
func (t Tensor) activationDrop() int { return max(t.scale-t.b.precision+activationSlack, 0) }

// ReLU returns max(t, 0) with four fractional bits fewer than the builder's precision. Its slope at 0 is 1.
func (t Tensor) ReLU() Tensor {
	if t.b.roundsSignals() {
		return t.saturatedReLU()
	}
	rounded, on := t.rectified()
	return rounded.Mul(on)
}

// LeakyReLU is ReLU with a slope, rounded to 12 fractional bits, for negative values.
func (t Tensor) LeakyReLU(slope float64) Tensor {
	rounded, on := t.rectified()
	return rounded.Mul(on.Select(t.whole(1), t.b.Const(math.Round(slope*(1<<slopeBits))/(1<<slopeBits))))
}

// Sigmoid is within 1e-3 of 1/(1+exp(-t)) everywhere, at a precision of 12 bits or more.
func (t Tensor) Sigmoid() Tensor {
	s := t.sigmoid(coarseSigmoid()).trimmed()
	return s.derive(func(g Tensor, _ int) Tensor { return g.through(s.Mul(s.whole(1).Sub(s))) }, t)
}

// Tanh is within 1e-3 of the true function everywhere, at a precision of 12 bits or more.
func (t Tensor) Tanh() Tensor {
	s := t.Times(2).sigmoid(fineSigmoid()).Times(2).Sub(t.whole(1)).trimmed()
	return s.derive(func(g Tensor, _ int) Tensor { return g.through(s.whole(1).Sub(s.Mul(s))) }, t)
}

// sigmoid follows the curve on [-8, 8), and is 0 or 1 outside.
func (t Tensor) sigmoid(c *curve) Tensor {
	t = t.Rescale(max(t.scale, c.offsetBits))
	sign := t.sign()
	inside := t.bits(t.scale+3, 0).Sub(sign).IsZero()
	return inside.Select(c.evaluate(t, sign.Neg()), sign.Add(t.whole(1)))
}

// Softmax works along the last axis, and is within 2e-3 of the true function everywhere, at a
// precision of 12 bits or more.
func (t Tensor) Softmax() Tensor {
	p := t.softmax().trimmed()
	return p.derive(func(g Tensor, _ int) Tensor {
		g = g.signal()
		return p.Mul(g.Sub(g.Mul(p).Sum(-1)))
	}, t)
}

// softmax works from each value's distance below its row's maximum, so every exponential lies in
// [0, 1] and their sum is at least about 1.
func (t Tensor) softmax() Tensor {
	last, ok := t.axis(-1)
	if !ok {
		return Tensor{}
	}
	classes := t.shape[last]
	t = t.Rescale(max(t.scale, decay().offsetBits))
	gap := t.b.emit(ir.Op{Kind: ir.Gap, Rows: t.Len() / classes}, t.shape, t.scale, t)
	e := decay().evaluate(gap, gap.bits(gap.scale+3, 1)).Mul(gap.bits(gap.scale+4, 0).IsZero())
	if t.b.roundsSignals() {
		e = e.trimmed() // so that the product below, and then that with a rate, fit a machine word
	}

	const sumScale = 16
	half := field.Pow2(sumScale - 1)
	span := Unsigned(sumScale + big.NewInt(int64(classes)).BitLen())
	total := e.Sum(-1).Require(Format{lo: half, hi: new(big.Int).Add(half, span.hi), scale: sumScale}, "a softmax denominator")
	return e.Mul(total.whole(1).Div(total, sumScale))
}
