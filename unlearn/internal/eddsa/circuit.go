package eddsa

import (
	"sync"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
)

const (
	curveA, curveD = 168700, 168696
	// ScalarBits holds any S, and hashBits any field element.
	ScalarBits = 251
	hashBits   = 254
)

// points is a vector of points on the twisted Edwards curve.
type points struct{ x, y frontend.Tensor }

// add is the complete addition law: on the curve no denominator is zero.
func (p points) add(q points) points {
	b := p.x.Builder()
	a, one := b.Elements(field.Int(curveA)), b.Const(1)
	xy, yx := p.x.Mul(q.y), p.y.Mul(q.x)
	// (y1 - a*x1)(x2 + y2) = y1*y2 - a*x1*x2 + yx - a*xy
	mixed := p.y.Sub(a.Mul(p.x)).Mul(q.x.Add(q.y))
	t := xy.Mul(yx).Mul(b.Elements(field.Int(curveD)))
	return points{
		xy.Add(yx).Mul(one.Add(t).Inverse("a point is on the curve")),
		mixed.Add(a.Mul(xy)).Sub(yx).Mul(one.Sub(t).Inverse("a point is on the curve")),
	}
}

func (p points) slice(from, to int) points {
	return points{p.x.Slice(0, from, to), p.y.Slice(0, from, to)}
}

func join(list ...points) points {
	var xs, ys []frontend.Tensor
	for _, p := range list {
		xs, ys = append(xs, p.x), append(ys, p.y)
	}
	return points{frontend.Concat(0, xs...), frontend.Concat(0, ys...)}
}

// chosen keeps the points whose bit is 1, and makes the rest the identity (0, 1).
func (p points) chosen(bits frontend.Tensor) points {
	return points{p.x.Mul(bits), bits.Select(p.y, bits.Builder().Const(1))}
}

func (p points) total() points {
	for n := p.x.Len(); n > 1; n = p.x.Len() {
		sums := p.slice(0, n/2).add(p.slice(n/2, n/2*2))
		if n%2 == 1 {
			sums = join(sums, p.slice(n-1, n))
		}
		p = sums
	}
	return p
}

// baseMultiples holds the coordinates of 2^i times the base point.
var baseMultiples = sync.OnceValue(func() (table [2][]field.Element) {
	p := curve.Base
	for range ScalarBits {
		c := coordinates(p)
		table[0], table[1] = append(table[0], c[0]), append(table[1], c[1])
		p.Double(&p)
	}
	return table
})

// Require makes the circuit check S*B - 8h*A = R if the bit `needed` is 1. The key and R are
// vectors of two field elements. Whoever supplies the key must have validated it.
func Require(needed, key, message, r, s frontend.Tensor) {
	b := key.Builder()
	h := frontend.Hash("", r, key, message)
	multiple := points{key.Slice(0, 0, 1).Neg(), key.Slice(0, 1, 2)}
	multiples := make([]points, 3+hashBits)
	for i := range multiples {
		multiples[i], multiple = multiple, multiple.add(multiple)
	}
	table := baseMultiples()
	base := points{b.Elements(table[0]...), b.Elements(table[1]...)}
	sum := join(base.chosen(s.Bits(ScalarBits).Reshape(-1)), join(multiples[3:]...).chosen(h.Bits(hashBits).Reshape(-1))).total()
	frontend.Concat(0, sum.x, sum.y).Sub(r).Mul(needed).RequireEqual(b.Const(0), "the request carries its owner's signature")
}
