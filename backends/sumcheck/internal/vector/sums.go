package vector

import (
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

// A weight times a machine integer is summed as a plain 384-bit number, and reduced once at the end.
// Weights are in Montgomery form, which is linear, so the sum is in that form too. To make the
// integers unsigned, 2^63 is added to each, and 2^63 times the weights is taken off afterwards.

type wideSum struct{ w0, w1, w2, w3, w4, w5 uint64 }

const bias = 1 << 63

var (
	biasElement = field.Big(field.Pow2(63))
	upperWeight = field.Big(field.Pow2(192))
)

// reduce reads each half of the sum as an element, which 192 bits always are.
func (s wideSum) reduce(offset *fr.Element) fr.Element {
	lower, upper := fr.Element{s.w0, s.w1, s.w2}, fr.Element{s.w3, s.w4, s.w5}
	upper.Mul(&upper, &upperWeight).Add(&upper, &lower).Sub(&upper, offset)
	return upper
}

func offsetOf(weights fr.Vector) *fr.Element {
	sum := weights.Sum()
	return sum.Mul(&sum, &biasElement)
}

// accumulate needs as many weights as values, and fewer than 2^64.
func accumulate(weights fr.Vector, values []int64) wideSum {
	var w0, w1, w2, w3, w4, w5 uint64
	weights = weights[:len(values)]
	for i, v := range values {
		weight, x := &weights[i], uint64(v)^bias
		h0, l0 := bits.Mul64(weight[0], x)
		h1, l1 := bits.Mul64(weight[1], x)
		h2, l2 := bits.Mul64(weight[2], x)
		h3, l3 := bits.Mul64(weight[3], x)
		var carry uint64
		l1, carry = bits.Add64(l1, h0, 0)
		l2, carry = bits.Add64(l2, h1, carry)
		l3, carry = bits.Add64(l3, h2, carry)
		h3, _ = bits.Add64(h3, 0, carry)
		w0, carry = bits.Add64(w0, l0, 0)
		w1, carry = bits.Add64(w1, l1, carry)
		w2, carry = bits.Add64(w2, l2, carry)
		w3, carry = bits.Add64(w3, l3, carry)
		w4, carry = bits.Add64(w4, h3, carry)
		w5, _ = bits.Add64(w5, 0, carry)
	}
	return wideSum{w0, w1, w2, w3, w4, w5}
}

func addProduct(sum, a, b *fr.Element) {
	var product fr.Element
	sum.Add(sum, product.Mul(a, b))
}

// Dots returns each row's inner product with the weights, whose length they all have.
func Dots(rows []Mixed, weights fr.Vector) fr.Vector {
	out, offset := make(fr.Vector, len(rows)), offsetOf(weights)
	for i, row := range rows {
		out[i] = accumulate(weights, row.Small).reduce(offset)
		for _, cell := range row.Wide {
			addProduct(&out[i], &cell.Value, &weights[cell.At])
		}
	}
	return out
}

// Scaled returns a new list.
func Scaled(v fr.Vector, factor fr.Element) fr.Vector {
	out := make(fr.Vector, len(v))
	out.ScalarMul(v, &factor)
	return out
}

// AddScaled adds factor * v to the start of sum.
func AddScaled(sum, v fr.Vector, factor fr.Element) {
	start := sum[:len(v)]
	start.Add(start, Scaled(v, factor))
}

// Product returns a new list of the products of two of one length.
func Product(a, b fr.Vector) fr.Vector {
	out := make(fr.Vector, len(a))
	Mul(out, a, b)
	return out
}
