package msm

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/backends/internal/lanes"
)

// column is a vector of base field elements (one part) or of quadratic extension elements (two).
type column [2]vector

// operands lists one point of each pair in a pass.
type operands struct {
	// halves points to each point of G1, or to each x and each y of G2.
	halves  [2][]*lanes.Pair
	negated []uint8
	x, y    column
}

// adder adds many pairs of affine points with one inversion.
type adder struct {
	source points
	// sums holds all results so far.
	sums    []fp.Element
	results int
	// pairs views the source and the sums, by a ref's flag.
	pairs [2][]lanes.Pair

	n           int // pairs in this pass
	left, right operands
	doublings   []int
	dx, dy      column
	t           [2]vector
	scratch     vector
}

func roundUp(n int) int { return (n + unit - 1) / unit * unit }

// reduce sums runs of refs, pair by pair, until every run has one point or none. Both slices are
// rewritten in place.
func (a *adder) reduce(source points, refs []ref, lengths []int32) {
	a.source, a.results = source, 0
	a.sums = resize(a.sums, 2*source.degree*(len(refs)+unit))
	a.pairs = [2][]lanes.Pair{pairsOf(source.coordinates), pairsOf(a.sums)}
	most := roundUp(len(refs) / 2)
	for {
		from, to := 0, 0
		a.n, a.doublings = 0, a.doublings[:0]
		a.left.reset(most)
		a.right.reset(most)
		for run, n := range lengths {
			start, end := to, from+int(n)
			for ; from+1 < end; from += 2 {
				if a.stage(refs[from], refs[from+1]) {
					refs[to], to = ref(a.results+a.n)<<refShift|computed, to+1
					a.n++
				}
			}
			if from < end {
				refs[to], to, from = refs[from], to+1, end
			}
			lengths[run] = int32(to - start)
		}
		if a.n == 0 {
			return
		}
		a.add()
		a.results += a.n
	}
}

func (o *operands) reset(most int) {
	o.halves[0], o.halves[1], o.negated = resize(o.halves[0], most), resize(o.halves[1], most), resize(o.negated, most/8)
	clear(o.negated)
}

// half is a point of G1, or the x or the y of a point of G2.
func (a *adder) half(r ref, which int) *lanes.Pair {
	return &a.pairs[r&computed>>1][int(r>>refShift)*a.source.degree+which]
}

// read copies out a point.
func (a *adder) read(out []fp.Element, r ref) {
	degree := a.source.degree
	for which := range degree {
		pairsOf(out)[which] = *a.half(r, which)
	}
	if r&negated != 0 {
		for part := range degree {
			out[degree+part].Neg(&out[degree+part])
		}
	}
}

// stage queues a pair, unless its sum is infinity.
func (a *adder) stage(p, q ref) bool {
	first, second := a.half(p, 0), a.half(q, 0)
	if first[0][0] == second[0][0] && a.cancels(p, q) { // one word tells nearly all points apart
		return false
	}
	a.left.halves[0][a.n], a.right.halves[0][a.n] = first, second
	if a.source.degree == 2 {
		a.left.halves[1][a.n], a.right.halves[1][a.n] = a.half(p, 1), a.half(q, 1)
	}
	a.left.negated[a.n>>3] |= uint8(p&negated) << (a.n & 7)
	a.right.negated[a.n>>3] |= uint8(q&negated) << (a.n & 7)
	return true
}

// cancels reports whether q is -p, and notes it if q is p.
func (a *adder) cancels(p, q ref) bool {
	var first, second [4]fp.Element
	a.read(first[:], p)
	a.read(second[:], q)
	if first == second {
		a.doublings = append(a.doublings, a.n)
		return false
	}
	return slices.Equal(first[:a.source.degree], second[:a.source.degree])
}

// load fills a pass up to whole units with its first point, whose results are never read.
func (a *adder) load(o *operands, n int) {
	for part := range a.source.degree {
		o.x[part].resize(n)
		o.y[part].resize(n)
		for i := a.n; i < n; i++ {
			o.halves[part][i] = o.halves[part][0]
		}
	}
	if a.source.degree == 1 {
		gather(o.x[0], o.y[0], o.halves[0])
	} else {
		gather(o.x[0], o.x[1], o.halves[0])
		gather(o.y[0], o.y[1], o.halves[1])
	}
	for part := range a.source.degree {
		o.y[part].negate(o.negated)
	}
}

// add computes s = dy/dx, x = s^2 - x1 - x2 and y = s*(x1 - x) - y1.
func (a *adder) add() {
	n, degree := roundUp(a.n), a.source.degree
	a.load(&a.left, n)
	a.load(&a.right, n)
	a.makeRoom(n)
	x1, y1, x2, y2, dx, dy := a.left.x, a.left.y, a.right.x, a.right.y, a.dx, a.dy
	a.sub(dx, x2, x1)
	a.sub(dy, y2, y1)
	for _, i := range a.doublings {
		a.tangent(i)
	}
	for i := a.n; i < n; i++ {
		dx[0].set(i, fp.One())
	}
	a.invert(dx)
	slope, x, y := dy, dx, y2
	a.mul(slope, dy, dx)
	a.square(x, slope)
	a.sub(x, x, x1)
	a.sub(x, x, x2)
	a.sub(y, x1, x)
	a.mul(y, y, slope)
	a.sub(y, y, y1)
	a.store(a.pairs[1][degree*a.results:], x, y)
}

// makeRoom sizes the vectors between a pass's points and its results.
func (a *adder) makeRoom(n int) {
	for part := range a.source.degree {
		a.dx[part].resize(n)
		a.dy[part].resize(n)
		a.t[part].resize(n)
	}
	a.scratch.resize(2 * n)
}

// store writes vectors of coordinates out as points.
func (a *adder) store(to []lanes.Pair, x, y column) {
	if a.source.degree == 1 {
		scatter(to, 1, x[0], y[0])
		return
	}
	scatter(to, 2, x[0], x[1])
	scatter(to[1:], 2, y[0], y[1])
}

// tangent sets the slope of a doubling: 3x^2 / 2y.
func (a *adder) tangent(i int) {
	var x bn254.E2
	parts := [2]*fp.Element{&x.A0, &x.A1}
	for part := range a.source.degree {
		*parts[part] = a.left.x[part].get(i)
	}
	x.Square(&x)
	for part := range a.source.degree {
		y := a.left.y[part].get(i)
		fp.MulBy3(parts[part])
		a.dy[part].set(i, *parts[part])
		a.dx[part].set(i, *y.Double(&y))
	}
}

func (a *adder) sub(z, x, y column) {
	for part := range a.source.degree {
		z[part].sub(x[part], y[part])
	}
}

// mul is Karatsuba's product where u^2 = -1. z may be x or y.
func (a *adder) mul(z, x, y column) {
	if a.source.degree == 1 {
		z[0].mul(x[0], y[0])
		return
	}
	cross, low, high := a.scratch.cut(0, z[0].len()), a.t[0], a.t[1]
	low.add(x[0], x[1])
	high.add(y[0], y[1])
	cross.mul(low, high)
	low.mul(x[0], y[0])
	high.mul(x[1], y[1])
	z[0].sub(low, high)
	z[1].sub(cross, low)
	z[1].sub(z[1], high)
}

// square is (a + b)(a - b) + 2abu in the extension. z is not x.
func (a *adder) square(z, x column) {
	if a.source.degree == 1 {
		z[0].mul(x[0], x[0])
		return
	}
	z[0].add(x[0], x[1])
	z[1].sub(x[0], x[1])
	z[0].mul(z[0], z[1])
	z[1].mul(x[0], x[1])
	z[1].add(z[1], z[1])
}

// invert works in place. In the extension, 1/z is the conjugate over the norm.
func (a *adder) invert(z column) {
	if a.source.degree == 1 {
		z[0].invert(a.scratch)
		return
	}
	norm, other := a.t[0], a.t[1]
	norm.mul(z[0], z[0])
	other.mul(z[1], z[1])
	norm.add(norm, other)
	norm.invert(a.scratch)
	z[0].mul(z[0], norm)
	z[1].mul(z[1], norm)
	other.sub(other, other)
	z[1].sub(other, z[1])
}
