package frontend

import (
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// productBits is the size above which the compiler rescales the factors of a product. What is
// left of the field is room for sums, a learning rate and a division.
const productBits = 160

// raw applies an element-wise operation to the stored integers, without a gradient.
func (t Tensor) raw(kind ir.Kind, scale int, others ...Tensor) Tensor {
	return t.b.emit(ir.Op{Kind: kind}, t.shape, scale, append([]Tensor{t}, others...)...)
}

// bits returns floor(t / 2^from) as a whole number, modulo 2^width unless width is 0.
func (t Tensor) bits(from, width int) Tensor {
	return t.b.emit(ir.Op{Kind: ir.Slice, Shift: from, Width: width}, t.shape, 0, t)
}

// sign is -1 where t is negative and 0 elsewhere.
func (t Tensor) sign() Tensor { return t.bits(t.magnitude(), 0) }

func (t Tensor) whole(v int64) Tensor { return t.filled(big.NewInt(v), 0) }

// at reads the same integers at another scale.
func (t Tensor) at(scale int) Tensor {
	t.scale = scale
	return t.derive(nil)
}

func align(tensors ...Tensor) []Tensor {
	scale := 0
	for _, t := range tensors {
		scale = max(scale, t.scale)
	}
	out := make([]Tensor, len(tensors))
	for i, t := range tensors {
		out[i] = t.Rescale(scale).Named(t.name)
	}
	return out
}

// Rescale keeps that many fractional bits. It rounds to nearest, and a tie upwards.
func (t Tensor) Rescale(scale int) Tensor {
	var out Tensor
	switch {
	case scale < 0 || scale > maxScale:
		return t.b.fail("a scale must be 0 to %d, not %d", maxScale, scale)
	case scale == t.scale:
		return t
	case scale > t.scale:
		out = t.raw(ir.Mul, scale, t.filled(field.Pow2(scale-t.scale), 0))
	default:
		out = t.plusHalf(t.scale-scale).bits(t.scale-scale, 0).at(scale)
	}
	return out.derive(func(g Tensor, _ int) Tensor { return g }, t)
}

// plusHalf prepares for dropping that many bits.
func (t Tensor) plusHalf(dropped int) Tensor {
	if dropped == 0 {
		return t
	}
	return t.raw(ir.Add, t.scale, t.filled(field.Pow2(dropped-1), 0))
}

// trimmed drops the fractional bits beyond the builder's precision.
func (t Tensor) trimmed() Tensor {
	if !t.b.usable() {
		return Tensor{}
	}
	return t.Rescale(min(t.scale, t.b.precision))
}

// factors rescales t and u, the finer first, only as far as their product demands.
func factors(t, u Tensor) (Tensor, Tensor) {
	for range 2 {
		if t.magnitude()+u.magnitude() <= productBits {
			break
		}
		if t.scale >= u.scale {
			t = t.trimmed()
		} else {
			u = u.trimmed()
		}
	}
	return t, u
}

// Add returns t + u.
func (t Tensor) Add(u Tensor) Tensor {
	x := broadcast(align(t, u)...)
	return x[0].raw(ir.Add, x[0].scale, x[1]).derive(func(g Tensor, _ int) Tensor { return g }, x...)
}

// Sub returns t - u.
func (t Tensor) Sub(u Tensor) Tensor {
	x := broadcast(align(t, u)...)
	return x[0].raw(ir.Sub, x[0].scale, x[1]).derive(func(g Tensor, i int) Tensor {
		if i == 1 {
			return g.Neg()
		}
		return g
	}, x...)
}

// Neg returns -t.
func (t Tensor) Neg() Tensor { return t.Mul(t.whole(-1)) }

// Mul returns t * u, element by element.
func (t Tensor) Mul(u Tensor) Tensor { return exactProduct(factors(t, u)) }

func exactProduct(t, u Tensor) Tensor {
	x := broadcast(t, u)
	return x[0].raw(ir.Mul, x[0].scale+x[1].scale, x[1]).derive(func(g Tensor, i int) Tensor { return g.through(x[1-i]) }, x...)
}

// Times returns t multiplied by a constant, as [Builder.Const] stores it. It never rescales t.
func (t Tensor) Times(factor float64) Tensor { return exactProduct(t, t.b.Const(factor)) }

// MatMul returns the matrix product.
func (t Tensor) MatMul(u Tensor) Tensor {
	if !t.b.usable(u) || len(t.shape) != 2 || len(u.shape) != 2 || t.shape[1] != u.shape[0] {
		return t.b.fail("the shapes %s and %s have no matrix product", t.described(), u.described())
	}
	rows, columns := t.shape[0], u.shape[1]
	t, u = matrixFactors(t, u)
	out := t.b.emit(ir.Op{Kind: ir.MatMul, Rows: rows}, []int{rows, columns}, t.scale+u.scale, t, u)
	return out.derive(func(g Tensor, i int) Tensor {
		g = g.signal()
		if i == 0 {
			return g.MatMul(u.T())
		}
		return t.T().MatMul(g)
	}, t, u)
}

// Div returns t / u at the given scale, rounded like [Tensor.Rescale]. The compiler must know u
// to be positive; [Tensor.Require] can tell it so.
func (t Tensor) Div(u Tensor, scale int) Tensor {
	if scale < 0 || scale > maxScale {
		return t.b.fail("a scale must be 0 to %d, not %d", maxScale, scale)
	}
	// At least one bit is shifted out, so that half the divisor is a whole number.
	x := broadcast(t.Rescale(max(t.scale, scale+u.scale+1)), u)
	n, d := x[0], x[1]
	shift := max(n.scale-d.scale-scale, 1)
	biased := n.raw(ir.Add, n.scale, d.raw(ir.Mul, 0, d.filled(field.Pow2(shift-1), 0)))
	q := t.b.emit(ir.Op{Kind: ir.Divide, Shift: shift}, n.shape, scale, biased, d)
	return q.derive(func(g Tensor, i int) Tensor {
		if i == 1 {
			g = g.through(q).Neg()
		}
		if t.b.roundsSignals() {
			return g.Div(d, t.b.signals.format.scale)
		}
		return g.Div(d, t.b.precision)
	}, n, d)
}

// Select returns yes where the bit t is 1, and no elsewhere.
func (t Tensor) Select(yes, no Tensor) Tensor {
	choices := align(yes, no)
	x := broadcast(t.asBit(), choices[0], choices[1])
	return x[0].raw(ir.Select, x[1].scale, x[1], x[2]).derive(func(g Tensor, i int) Tensor {
		if i == 1 {
			return g.Mul(x[0].Not())
		}
		return g.Mul(x[0])
	}, x[1], x[2])
}

// Require makes the circuit refuse any witness in which t lies outside the format, and lets the
// compiler rely on that. The result has the format's scale. The reason goes into error messages.
//
// A tensor with more fractional bits than the format is first rounded, as by [Tensor.Rescale], and
// only the result is held to the format: 0.5 and 1.49 both pass as the bit 1. Go on with the
// result in place of t, or use [Tensor.RequireExact].
func (t Tensor) Require(format Format, reason string) Tensor {
	if !t.b.usable() || !t.b.validFormat(format) {
		return Tensor{}
	}
	if format.isField {
		return t.raw(ir.Widen, 0)
	}
	t = t.Rescale(format.scale)
	out := t.b.emit(ir.Op{Kind: ir.Range, Name: reason, Type: format.of(t.Len())}, t.shape, t.scale, t)
	return out.derive(func(g Tensor, _ int) Tensor { return g }, t)
}

// RequireExact is [Tensor.Require] without the rounding: it also refuses a witness in which t lies
// between two numbers of the format. That costs nothing unless t has more fractional bits.
func (t Tensor) RequireExact(format Format, reason string) Tensor {
	rounded := t.Require(format, reason)
	if !format.isField && t.scale > format.scale {
		t.RequireEqual(rounded, reason)
	}
	return rounded
}

// RequireEqual makes the circuit refuse any witness in which t and u differ.
func (t Tensor) RequireEqual(u Tensor, reason string) {
	difference := t.Sub(u)
	t.b.emit(ir.Op{Kind: ir.AssertZero, Name: reason}, difference.shape, 0, difference)
}

// Inverse returns 1/t in the field, and makes the circuit refuse a zero.
func (t Tensor) Inverse(reason string) Tensor {
	return t.b.emit(ir.Op{Kind: ir.Invert, Name: reason}, t.shape, 0, t)
}

// Clamp moves values outside [lo, hi] to the nearer end. It costs nothing where the compiler
// knows that none are, and least for the bounds of a [Fixed] format.
func (t Tensor) Clamp(lo, hi float64) Tensor {
	if !t.b.usable() || !(lo <= hi) {
		return t.b.fail("cannot clamp to [%v, %v]", lo, hi)
	}
	return t.clampTo(Format{lo: quantize(lo, t.scale), hi: quantize(hi, t.scale), scale: t.scale})
}

// clampTo needs a format of t's scale.
func (t Tensor) clampTo(want Format) Tensor {
	if !t.b.usable() || t.bounds().Within(want.lo, want.hi) {
		return t
	}
	var out, inside Tensor
	if n, isFixed := want.twosComplement(); isFixed {
		out, inside = t.saturatedBits(0, n)
		out = out.at(t.scale)
	} else {
		least, most := t.filled(want.lo, t.scale), t.filled(want.hi, t.scale)
		below, above := t.Less(least), most.Less(t)
		inside = below.Or(above).Not()
		out = below.Select(least, above.Select(most, t)).Require(want, "a clamped value")
	}
	return out.derive(func(g Tensor, _ int) Tensor { return g.Mul(inside) }, t)
}
