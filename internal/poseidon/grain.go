package poseidon

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

// grain is the 80-bit self-shrinking LFSR from which the Poseidon paper draws its constants.
// Bit i of the register is bit i of low for i < 64, and bit i-64 of high above that.
type grain struct{ low, high uint64 }

func newGrain(width, partialRounds int) *grain {
	g := &grain{}
	for _, part := range []struct{ value, bits int }{
		{1, 2}, // a prime field
		{0, 4}, // the S-box is a power
		{fr.Bits, 12}, {width, 12}, {FullRounds, 10}, {partialRounds, 10}, {1<<30 - 1, 30},
	} {
		for i := part.bits - 1; i >= 0; i-- {
			g.push(uint64(part.value >> i & 1))
		}
	}
	for range 160 {
		g.step()
	}
	return g
}

func (g *grain) push(bit uint64) {
	g.low = g.low>>1 | g.high<<63
	g.high = g.high>>1 | bit<<15
}

func (g *grain) step() uint64 {
	s := g.low
	bit := (s>>62 ^ s>>51 ^ s>>38 ^ s>>23 ^ s>>13 ^ s) & 1
	g.push(bit)
	return bit
}

func (g *grain) integer() *big.Int {
	var bytes [fr.Bytes]byte
	for i := fr.Bits - 1; i >= 0; {
		if keep, bit := g.step(), g.step(); keep == 1 {
			bytes[fr.Bytes-1-i/8] |= byte(bit) << (i % 8)
			i--
		}
	}
	return new(big.Int).SetBytes(bytes[:])
}

// roundConstants samples by rejection.
func (g *grain) roundConstants(n int) []field.Element {
	out := make([]field.Element, 0, n)
	for p := fr.Modulus(); len(out) < n; {
		if v := g.integer(); v.Cmp(p) < 0 {
			out = append(out, field.Big(v))
		}
	}
	return out
}

// cauchyMatrix samples by reduction, and returns the entries 1/(x_i + y_j).
func (g *grain) cauchyMatrix(width int) matrix {
	points := make([]field.Element, 2*width)
	for i := range points {
		points[i] = field.Big(g.integer())
	}
	m := newMatrix(width)
	for i := range m {
		for j := range m {
			m[i][j].Add(&points[i], &points[width+j])
		}
		m[i] = fr.BatchInvert(m[i])
	}
	return m
}
