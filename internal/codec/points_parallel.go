package codec

import (
	"encoding/binary"
	"math/big"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/internal/cores"
	"github.com/zkuc/zkuc/internal/memory"
)

// largestCoordinate is p - 1 in plain words, and radix is 2^256, which turns plain words into an element.
var largestCoordinate, radix = func() (largest [fp.Limbs]uint64, radix fp.Element) {
	radix.SetBigInt(new(big.Int).Lsh(big.NewInt(1), 64*fp.Limbs))
	return new(fp.Element).SetInt64(-1).Bits(), radix
}()

// group says how a run of points is put together.
type group[T any] struct {
	coordinates int
	point       func(coordinates []fp.Element) T
	onCurve     func(*Curve, []T) bool
}

var (
	groupG1 = group[bn254.G1Affine]{
		coordinates: 2, onCurve: (*Curve).HasG1,
		point: func(c []fp.Element) bn254.G1Affine { return bn254.G1Affine{X: c[0], Y: c[1]} },
	}
	groupG2 = group[bn254.G2Affine]{
		coordinates: 4, onCurve: (*Curve).HasG2,
		point: func(c []fp.Element) bn254.G2Affine {
			return bn254.G2Affine{X: bn254.E2{A0: c[0], A1: c[1]}, Y: bn254.E2{A0: c[2], A1: c[3]}}
		},
	}
)

// read decodes and checks n points on all cores. It takes nothing from the reader unless all are valid.
func (g group[T]) read(c *Codec, points *[]T, n int) bool {
	starts, ok := g.locate(c.data, c.at, n)
	if !ok {
		return false
	}
	out := memory.Large[T](n)
	ok = cores.Split(n, RunPoints, func() func(from, to int) bool {
		curve, scratch := new(Curve), make(fp.Vector, min(n, RunPoints)*g.coordinates)
		return func(from, to int) bool {
			return g.decode(out[from:to], c.data[starts[from/RunPoints]:], scratch) && g.onCurve(curve, out[from:to])
		}
	})
	if ok {
		*points, c.at = out, starts[len(starts)-1]
	}
	return ok
}

// locate follows the flags, and returns where each run starts, and then where the last ends.
func (g group[T]) locate(data []byte, at, n int) (starts []int, ok bool) {
	for i := range n {
		if i%RunPoints == 0 {
			starts = append(starts, at)
		}
		switch {
		case at >= len(data) || data[at] > 1:
			return nil, false
		case data[at] == 0:
			at += g.coordinates * fp.Bytes
		}
		at++
	}
	return append(starts, at), at <= len(data)
}

// decode refuses a coordinate beyond the modulus, and infinity written as coordinates.
func (g group[T]) decode(out []T, data []byte, scratch fp.Vector) bool {
	var finite [RunPoints]bool
	values := scratch[:0]
	for i := range out {
		finite[i], data = data[0] == 0, data[1:]
		if !finite[i] {
			continue
		}
		zero := true
		for range g.coordinates {
			values = values[:len(values)+1]
			e := &values[len(values)-1]
			if !plainWords(e, (*[fp.Bytes]byte)(data)) {
				return false
			}
			zero, data = zero && e.IsZero(), data[fp.Bytes:]
		}
		if zero {
			return false
		}
	}
	if len(values) > 0 {
		values.ScalarMul(values, &radix)
	}
	for i := range out {
		if finite[i] {
			out[i], values = g.point(values), values[g.coordinates:]
		}
	}
	return true
}

func plainWords(e *fp.Element, b *[fp.Bytes]byte) (canonical bool) {
	be := binary.BigEndian
	e[0], e[1], e[2], e[3] = be.Uint64(b[24:]), be.Uint64(b[16:]), be.Uint64(b[8:]), be.Uint64(b[:])
	_, borrow := bits.Sub64(largestCoordinate[0], e[0], 0)
	_, borrow = bits.Sub64(largestCoordinate[1], e[1], borrow)
	_, borrow = bits.Sub64(largestCoordinate[2], e[2], borrow)
	_, borrow = bits.Sub64(largestCoordinate[3], e[3], borrow)
	return borrow == 0
}
