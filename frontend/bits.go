package frontend

import "github.com/zkuc/zkuc/ir"

// asBit refuses a tensor that is not proven to hold only 0 and 1.
func (t Tensor) asBit() Tensor {
	if !t.b.usable() || t.scale != 0 || !t.bounds().IsBit() {
		return t.b.fail("a tensor is not known to hold only 0 and 1; declare or require it as Bit")
	}
	return t
}

// Not returns 1 - t, for bits.
func (t Tensor) Not() Tensor { return t.whole(1).Sub(t.asBit()) }

// And combines two tensors of bits.
func (t Tensor) And(u Tensor) Tensor { return t.asBit().Mul(u.asBit()) }

// Or combines two tensors of bits.
func (t Tensor) Or(u Tensor) Tensor { return t.Not().And(u.Not()).Not() }

// Xor combines two tensors of bits.
func (t Tensor) Xor(u Tensor) Tensor {
	// As a square, the result is known to lie in [0, 1].
	difference := t.asBit().Sub(u.asBit())
	return difference.Mul(difference)
}

// Any returns the OR of bits along an axis, which keeps a size of 1.
func (t Tensor) Any(axis int) Tensor {
	count := t.asBit().Sum(axis)
	if count.Len() == t.Len() {
		return count
	}
	return count.IsZero().Not()
}

// IsZero returns 1 where t is 0, and 0 elsewhere.
func (t Tensor) IsZero() Tensor { return t.raw(ir.IsZero, 0) }

// Less returns 1 where t < u, and 0 elsewhere.
func (t Tensor) Less(u Tensor) Tensor { return t.Sub(u).sign().Neg() }

// Bits returns the lowest n bits of each stored integer on a new last axis, least first. Negative
// numbers are in two's complement, and field elements are read in [0, p).
func (t Tensor) Bits(n int) Tensor {
	if !t.b.usable() {
		return Tensor{}
	}
	limit, words := ir.MaxBits, t.Reshape(-1, 1)
	if t.bounds().IsField() {
		limit, words = 2*ir.HalfBits, t.b.emit(ir.Op{Kind: ir.Halves}, []int{t.Len(), 2}, 0, t)
	}
	if n < 1 || n > limit {
		return t.b.fail("can take 1 to %d bits, not %d", limit, n)
	}
	columns := make([]Tensor, n)
	if t.bounds().IsField() {
		columns = make([]Tensor, ir.HalfBits)
	}
	for i := range columns {
		columns[i] = words.bits(i, 1).Reshape(-1, 1)
	}
	return Concat(1, columns...).Reshape(t.Len(), -1).Slice(1, 0, n).Reshape(append(t.Shape(), n)...)
}
