package msm

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

// doublerRow is how many elements gnark-crypto multiplies at a time.
const doublerRow = 16

// doubler doubles many affine points with one inversion. No point of these groups has y = 0, so
// unlike addition it has no special case.
//
// A vector holds the real parts of all its elements and then, in G2, their imaginary parts.
type doubler struct {
	n, degree            int
	x, y, slope, inverse fp.Vector
	next                 fp.Vector
	scratch              [3]fp.Vector
}

// double multiplies the chosen points, none of them infinity, by 2^times in place.
func (d *doubler) double(p points, chosen []int, times int) {
	if len(chosen) == 0 {
		return
	}
	d.n, d.degree = (len(chosen)+doublerRow-1)/doublerRow*doublerRow, p.degree
	for _, v := range []*fp.Vector{&d.x, &d.y, &d.slope, &d.inverse, &d.next} {
		*v = slices.Grow((*v)[:0], d.degree*d.n)[:d.degree*d.n]
	}
	for i, v := range d.scratch {
		d.scratch[i] = slices.Grow(v[:0], d.n)[:d.n]
	}
	for i := range d.n {
		point := p.at(chosen[min(i, len(chosen)-1)]) // the last one pads the row
		for part := range d.degree {
			d.x[part*d.n+i], d.y[part*d.n+i] = point[part], point[d.degree+part]
		}
	}
	for range times {
		d.step()
	}
	for i, at := range chosen {
		point := p.at(at)
		for part := range d.degree {
			point[part], point[d.degree+part] = d.x[part*d.n+i], d.y[part*d.n+i]
		}
	}
}

// step computes s = 3x^2 / 2y, x' = s^2 - 2x and y' = s*(x - x') - y.
func (d *doubler) step() {
	d.inverse.Add(d.y, d.y)
	d.invert(d.inverse)
	d.square(d.next, d.x)
	d.slope.Add(d.next, d.next)
	d.slope.Add(d.slope, d.next)
	d.multiply(d.slope, d.inverse)
	d.square(d.next, d.slope)
	d.next.Sub(d.next, d.x)
	d.next.Sub(d.next, d.x)
	d.x.Sub(d.x, d.next)
	d.multiply(d.x, d.slope)
	d.y.Sub(d.x, d.y)
	d.x, d.next = d.next, d.x
}

// square sets z, which is not v. Where u^2 = -1, (a + bu)^2 is (a + b)(a - b) + 2abu.
func (d *doubler) square(z, v fp.Vector) {
	if d.degree == 1 {
		z.Mul(v, v)
		return
	}
	a, b, re, im := v[:d.n], v[d.n:], z[:d.n], z[d.n:]
	re.Add(a, b)
	im.Sub(a, b)
	re.Mul(re, im)
	im.Mul(a, b)
	im.Add(im, im)
}

// multiply sets z to z*v, by Karatsuba's method in the extension.
func (d *doubler) multiply(z, v fp.Vector) {
	if d.degree == 1 {
		z.Mul(z, v)
		return
	}
	re, im, cross, other := z[:d.n], z[d.n:], d.scratch[0], d.scratch[1]
	cross.Add(re, im)
	other.Add(v[:d.n], v[d.n:])
	cross.Mul(cross, other)
	re.Mul(re, v[:d.n])
	other.Mul(im, v[d.n:])
	im.Sub(cross, re)
	im.Sub(im, other)
	re.Sub(re, other)
}

// invert works in place. In the extension, 1/z is the conjugate over the norm.
func (d *doubler) invert(z fp.Vector) {
	if d.degree == 1 {
		d.invertParts(z)
		return
	}
	re, im, norm, other := z[:d.n], z[d.n:], d.scratch[0], d.scratch[1]
	norm.Mul(re, re)
	other.Mul(im, im)
	norm.Add(norm, other)
	d.invertParts(norm)
	re.Mul(re, norm)
	im.Mul(im, norm)
	clear(other)
	im.Sub(other, im)
}

// invertParts is Montgomery's trick, a row at a time.
func (d *doubler) invertParts(v fp.Vector) {
	row := func(s fp.Vector, at int) fp.Vector { return s[at : at+doublerRow] }
	prefix := d.scratch[2]
	copy(prefix, row(v, 0))
	for at := doublerRow; at < d.n; at += doublerRow {
		product := row(prefix, at)
		product.Mul(row(prefix, at-doublerRow), row(v, at))
	}
	running := fp.Vector(fp.BatchInvert(row(prefix, d.n-doublerRow)))
	for at := d.n - doublerRow; at > 0; at -= doublerRow {
		inverse := row(prefix, at)
		inverse.Mul(running, row(prefix, at-doublerRow))
		running.Mul(running, row(v, at))
	}
	copy(v, running)
	copy(v[doublerRow:], prefix[doublerRow:])
}
