package frontend

import (
	"math/big"
	"sync"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// curve approximates a function by cubics on a window of length 16.
type curve struct {
	indexBits   int
	offsetBits  int // the resolution within one piece
	coeffScale  int
	coefficient [4][]ir.Element // by degree, then by piece
}

// Tanh doubles the sigmoid's error, and so needs the finer pieces.
var (
	coarseSigmoid = sync.OnceValue(func() *curve { return fit(logistic, true, curve{indexBits: 3, offsetBits: 11, coeffScale: 14}) })
	fineSigmoid   = sync.OnceValue(func() *curve { return fit(logistic, true, curve{indexBits: 4, offsetBits: 11, coeffScale: 16}) })
	decay         = sync.OnceValue(func() *curve { return fit(negativeExp, false, curve{indexBits: 4, offsetBits: 9, coeffScale: 20}) })
)

// evaluate reads the piece and the offset from t's bits. The caller supplies the top index bit.
func (c *curve) evaluate(t, topBit Tensor) Tensor {
	first := t.scale + 4 - c.indexBits
	index := make([]Tensor, c.indexBits)
	for i := range c.indexBits - 1 {
		index[i] = t.bits(first+i, 1)
	}
	index[c.indexBits-1] = topBit
	// The middle of the cell, mapped to (-1, 1), so that dropped bits round to nearest.
	u := t.bits(first-c.offsetBits, c.offsetBits).Times(2).Add(t.whole(1 - 1<<c.offsetBits)).at(c.offsetBits)
	coefficient := func(degree int) Tensor {
		return t.b.emit(ir.Op{Kind: ir.Lookup, Consts: c.coefficient[degree]}, t.shape, c.coeffScale, index...)
	}
	sum := coefficient(3)
	for degree := 2; degree >= 0; degree-- {
		sum = sum.Mul(u).Add(coefficient(degree))
	}
	return sum
}

// The fit uses big.Float, since float64 results differ between processors and the coefficients
// are part of the circuit.
func exact(x float64) *big.Float { return new(big.Float).SetPrec(160).SetFloat64(x) }

func sum(a, b *big.Float) *big.Float        { return exact(0).Add(a, b) }
func difference(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func product(a, b *big.Float) *big.Float    { return exact(0).Mul(a, b) }
func quotient(a, b *big.Float) *big.Float   { return exact(0).Quo(a, b) }

// negativeExp is (1 - x/2^48)^(2^48).
func negativeExp(x *big.Float) *big.Float {
	v := difference(exact(1), product(x, exact(0x1p-48)))
	for range 48 {
		v.Mul(v, v)
	}
	return v
}

func logistic(x *big.Float) *big.Float { return quotient(exact(1), sum(exact(1), negativeExp(x))) }

// fit interpolates f at the Chebyshev points of each piece. A signed window is [-8, 8), indexed
// in two's complement; the other is [0, 16).
func fit(f func(*big.Float) *big.Float, signed bool, c curve) *curve {
	pieces := 1 << c.indexBits
	radius := 8 / float64(pieces)
	nodes := [2]*big.Float{exact(0.3826834323650898), exact(0.9238795325112867)}
	squares := [2]*big.Float{product(nodes[0], nodes[0]), product(nodes[1], nodes[1])}
	for piece := range pieces {
		position := 2*piece + 1
		if signed && piece >= pieces/2 {
			position -= 2 * pieces
		}
		middle := product(exact(float64(position)), exact(radius))
		// The even and the odd part of a cubic are each a line in u^2.
		var parts [2][2]*big.Float
		for i, u := range nodes {
			step := product(u, exact(radius))
			right, left := f(sum(middle, step)), f(difference(middle, step))
			parts[0][i], parts[1][i] = quotient(sum(right, left), exact(2)), quotient(difference(right, left), sum(u, u))
		}
		for parity, part := range parts {
			slope := quotient(difference(part[1], part[0]), difference(squares[1], squares[0]))
			for i, v := range []*big.Float{difference(part[0], product(slope, squares[0])), slope} {
				x, _ := v.Float64()
				c.coefficient[parity+2*i] = append(c.coefficient[parity+2*i], field.Big(quantize(x, c.coeffScale)))
			}
		}
	}
	return &c
}
