package frontend

import (
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
)

// Saturate is [Tensor.Rescale] to a format's scale and then [Tensor.Clamp] to its bounds. For a
// [Fixed] format, one split does both.
func (t Tensor) Saturate(format Format) Tensor {
	if !t.b.usable() || !t.b.validFormat(format) {
		return Tensor{}
	}
	if format.isField {
		return t.b.fail("cannot saturate to a format of field elements")
	}
	n, isFixed := format.twosComplement()
	dropped := t.scale - format.scale
	if !isFixed || dropped <= 0 {
		return t.Rescale(format.scale).clampTo(format)
	}
	biased := t.plusHalf(dropped)
	if biased.magnitude() <= dropped+n {
		return t.Rescale(format.scale)
	}
	out, inside := biased.saturatedBits(dropped, n)
	return out.at(format.scale).derive(func(g Tensor, _ int) Tensor { return g.Mul(inside) }, t)
}

// twosComplement reports whether the format's integers are those of [-2^n, 2^n).
func (f Format) twosComplement() (n int, ok bool) {
	n = f.hi.BitLen()
	return n, n > 0 && f.lo.Cmp(new(big.Int).Not(f.hi)) == 0 && f.lo.BitLen() > n
}

// saturatedBits returns floor(t / 2^from) clamped to [-2^n, 2^n), and whether it lay there. In two's
// complement a value is inside when its high bits all repeat the sign.
func (t Tensor) saturatedBits(from, n int) (out, inside Tensor) {
	sign := t.sign()
	inside = t.bits(from+n, 0).Sub(sign).IsZero()
	low := inside.Select(t.bits(from, n), sign.Add(t.whole(1)).Mul(t.filled(Unsigned(n).hi, 0)))
	return low.Add(sign.Mul(t.filled(field.Pow2(n), 0))), inside
}

// saturatedReLU takes the rounding, the sign and the saturation from one split. The rounded value
// passes when its high bits are all 0; otherwise the sign chooses between 0 and the largest.
func (t Tensor) saturatedReLU() Tensor {
	dropped := t.activationDrop()
	scale := t.scale - dropped
	n := t.b.signals.activationBits + scale
	biased := t.plusHalf(dropped)
	passes := biased.bits(dropped+n, 0).IsZero()
	end := biased.sign().Add(t.whole(1)).Mul(t.filled(Unsigned(n).hi, 0))
	out := passes.Select(biased.bits(dropped, n), end).at(scale)
	return out.derive(func(g Tensor, _ int) Tensor { return g.Mul(passes) }, t)
}
