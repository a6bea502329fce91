package codec

import (
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

// G1 is a compressed point of 32 bytes.
func (c *Codec) G1(p *bn254.G1Affine) {
	b := p.Bytes()
	if c.Fixed(b[:]); c.reading && c.err == nil {
		if _, err := p.SetBytes(b[:]); err != nil || p.Bytes() != b {
			c.Failf("a point is not in G1")
		}
	}
}

// G2 is a compressed point of 64 bytes, checked to be in the subgroup.
func (c *Codec) G2(p *bn254.G2Affine) {
	b := p.Bytes()
	if c.Fixed(b[:]); c.reading && c.err == nil {
		if _, err := p.SetBytes(b[:]); err != nil || p.Bytes() != b {
			c.Failf("a point is not in G2")
		}
	}
}

// G1s is n points that load quickly: a flag for each, and its coordinates unless it is infinity.
// Both sides must know n from elsewhere.
func (c *Codec) G1s(points *[]bn254.G1Affine, n int) {
	if c.reading && c.err == nil && groupG1.read(c, points, n) {
		return
	}
	bulk(c, points, n, func(p *bn254.G1Affine) bool { return c.coordinates(p.IsInfinity(), &p.X, &p.Y) && p.IsOnCurve() })
}

// G2s is like G1s. The points are not checked to be in the subgroup.
func (c *Codec) G2s(points *[]bn254.G2Affine, n int) {
	if c.reading && c.err == nil && groupG2.read(c, points, n) {
		return
	}
	bulk(c, points, n, func(p *bn254.G2Affine) bool {
		return c.coordinates(p.IsInfinity(), &p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1) && p.IsOnCurve()
	})
}

// bulk goes point by point. A reader comes here only to say where a list is wrong.
func bulk[T bn254.G1Affine | bn254.G2Affine](c *Codec, points *[]T, n int, valid func(*T) bool) {
	if c.reading {
		if n > len(c.data)-c.at {
			c.Failf("the data ends too soon")
			return
		}
		*points = make([]T, n)
	}
	for i := 0; i < n && c.err == nil; i++ {
		if !valid(&(*points)[i]) {
			c.Failf("a point is not on the curve")
		}
	}
}

func (c *Codec) coordinates(infinite bool, coordinates ...*fp.Element) bool {
	if c.Bool(&infinite); infinite {
		return true
	}
	zero := true
	for _, x := range coordinates {
		if !c.reading {
			b := x.Bytes()
			c.Fixed(b[:])
		} else if b := c.take(fp.Bytes); b == nil || x.SetBytesCanonical(b) != nil {
			return false
		}
		zero = zero && x.IsZero()
	}
	return !zero
}
