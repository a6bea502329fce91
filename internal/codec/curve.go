package codec

import (
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

// RunPoints is how many points a [Curve] takes at once. They stay in the processor's nearest caches.
const RunPoints = 256

// Curve checks runs of points, through the field's vector routines. Its zero value is ready.
type Curve struct{ x, y, cube [RunPoints]fp.Element }

// The curves are y^2 = x^3 + b, so each generator gives its b.
var curveB, twistB = func() (b1 fp.Element, b2 bn254.E2) {
	_, _, g1, g2 := bn254.Generators()
	var cube fp.Element
	b1.Square(&g1.Y).Sub(&b1, cube.Square(&g1.X).Mul(&cube, &g1.X))
	return b1, twistConstant(&g2)
}()

func twistConstant(p *bn254.G2Affine) (b bn254.E2) {
	var cube bn254.E2
	b.Square(&p.Y).Sub(&b, cube.Square(&p.X).Mul(&cube, &p.X))
	return b
}

// HasG1 reports whether each point is on the curve or at infinity.
func (c *Curve) HasG1(points []bn254.G1Affine) bool {
	n := 0
	for i := range points {
		if p := &points[i]; !p.IsInfinity() {
			c.x[n], c.y[n] = p.X, p.Y
			n++
		}
	}
	if n == 0 {
		return true
	}
	x, y, cube := fp.Vector(c.x[:n]), fp.Vector(c.y[:n]), fp.Vector(c.cube[:n])
	cube.Mul(x, x)
	cube.Mul(cube, x)
	y.Mul(y, y)
	y.Sub(y, cube)
	for i := range y {
		if y[i].NotEqual(&curveB) != 0 {
			return false
		}
	}
	return true
}

// HasG2 is HasG1 for the twist. It does not check the subgroup.
func (*Curve) HasG2(points []bn254.G2Affine) bool {
	for i := range points {
		if p := &points[i]; !p.IsInfinity() && twistConstant(p) != twistB {
			return false
		}
	}
	return true
}
