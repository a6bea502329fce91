package msm

import "github.com/consensys/gnark-crypto/ecc/bn254/fp"

// lanes is how many running products share one inversion. gnark-crypto multiplies 16 at a time.
const lanes = 16

// column is a vector of base field elements (one part) or of quadratic extension elements (two).
type column [2]fp.Vector

// adder adds many pairs of affine points with one inversion.
type adder struct {
	source                 points
	n                      int // pairs in this pass
	x1, y1, x2, y2, dx, dy column
	x, y                   column // all results so far
	results                int
	t                      [3]fp.Vector
}

// reduce sums runs of refs, pair by pair, until every run has one point or none. Both slices are
// rewritten in place.
func (a *adder) reduce(source points, refs []ref, lengths []int32) {
	a.source, a.results = source, 0
	for part := range source.degree {
		for _, c := range []*column{&a.x1, &a.y1, &a.x2, &a.y2, &a.dx, &a.dy} {
			c[part] = resize(c[part], len(refs)/2+lanes)
		}
		a.x[part], a.y[part] = resize(a.x[part], len(refs)+lanes), resize(a.y[part], len(refs)+lanes)
	}
	for i := range a.t {
		a.t[i] = resize(a.t[i], len(refs)/2+lanes)
	}
	for {
		from, to := 0, 0
		a.n = 0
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

func (a *adder) load(x, y *column, r ref) {
	i, degree := int(r>>refShift), a.source.degree
	for part := range degree {
		if r&computed != 0 {
			x[part][a.n], y[part][a.n] = a.x[part][i], a.y[part][i]
			continue
		}
		c := a.source.coordinates[2*degree*i+part:]
		if x[part][a.n] = c[0]; r&negated != 0 {
			y[part][a.n].Neg(&c[degree])
		} else {
			y[part][a.n] = c[degree]
		}
	}
}

// read copies out a finished sum.
func (a *adder) read(out []fp.Element, r ref) {
	a.load(&a.x1, &a.y1, r)
	for part := range a.source.degree {
		out[part], out[a.source.degree+part] = a.x1[part][a.n], a.y1[part][a.n]
	}
}

func (a *adder) equalAt(p, q *column, i int) bool {
	return p[0][i].Equal(&q[0][i]) && (a.source.degree == 1 || p[1][i].Equal(&q[1][i]))
}

// stage queues a pair, unless its sum is infinity.
func (a *adder) stage(p, q ref) bool {
	a.load(&a.x1, &a.y1, p)
	a.load(&a.x2, &a.y2, q)
	return !a.equalAt(&a.x1, &a.x2, a.n) || a.equalAt(&a.y1, &a.y2, a.n)
}

func (a *adder) cut(c column, from, to int) (out column) {
	for part := range a.source.degree {
		out[part] = c[part][from:to]
	}
	return out
}

// add computes s = dy/dx, x = s^2 - x1 - x2 and y = s*(x1 - x) - y1. The vectors are padded to
// whole lanes, and whatever the padding holds is never read back.
func (a *adder) add() {
	n := (a.n + lanes - 1) / lanes * lanes
	x1, y1, x2, y2 := a.cut(a.x1, 0, n), a.cut(a.y1, 0, n), a.cut(a.x2, 0, n), a.cut(a.y2, 0, n)
	dx, dy := a.cut(a.dx, 0, n), a.cut(a.dy, 0, n)
	x, y := a.cut(a.x, a.results, a.results+n), a.cut(a.y, a.results, a.results+n)
	a.sub(dx, x2, x1)
	a.sub(dy, y2, y1)
	for i := range a.n {
		if a.equalAt(&x1, &x2, i) {
			a.tangent(i)
		}
	}
	for i := a.n; i < n; i++ {
		dx[0][i].SetOne()
	}
	a.invert(dx)
	a.mul(dy, dy, dx)
	a.mul(x, dy, dy)
	a.sub(x, x, x1)
	a.sub(x, x, x2)
	a.sub(y, x1, x)
	a.mul(y, y, dy)
	a.sub(y, y, y1)
}

// tangent sets the slope of a doubling: 3x^2 / 2y.
func (a *adder) tangent(i int) {
	x, dy := a.cut(a.x1, i, i+1), a.cut(a.dy, i, i+1)
	a.mul(dy, x, x)
	for part := range a.source.degree {
		fp.MulBy3(&dy[part][0])
		a.dx[part][i].Double(&a.y1[part][i])
	}
}

func (a *adder) sub(z, x, y column) {
	for part := range a.source.degree {
		z[part].Sub(x[part], y[part])
	}
}

// mul is Karatsuba's product where u^2 = -1. z may be x or y.
func (a *adder) mul(z, x, y column) {
	if a.source.degree == 1 {
		z[0].Mul(x[0], y[0])
		return
	}
	n := len(z[0])
	cross, low, high := a.t[0][:n], a.t[1][:n], a.t[2][:n]
	low.Add(x[0], x[1])
	high.Add(y[0], y[1])
	cross.Mul(low, high)
	low.Mul(x[0], y[0])
	high.Mul(x[1], y[1])
	z[0].Sub(low, high)
	z[1].Sub(cross, low)
	z[1].Sub(z[1], high)
}

// invert works in place. In the extension, 1/z is the conjugate over the norm.
func (a *adder) invert(z column) {
	n := len(z[0])
	if a.source.degree == 1 {
		invertLanes(z[0], a.t[0][:n])
		return
	}
	norm, scratch := a.t[0][:n], a.t[1][:n]
	norm.Mul(z[0], z[0])
	scratch.Mul(z[1], z[1])
	norm.Add(norm, scratch)
	invertLanes(norm, scratch)
	z[0].Mul(z[0], norm)
	z[1].Mul(z[1], norm)
	clear(scratch)
	z[1].Sub(scratch, z[1])
}

// invertLanes is Montgomery's trick on rows of lanes elements, none of them zero.
func invertLanes(v, prefix fp.Vector) {
	row := func(s fp.Vector, at int) fp.Vector { return s[at : at+lanes] }
	copy(prefix, row(v, 0))
	for at := lanes; at < len(v); at += lanes {
		p := row(prefix, at)
		p.Mul(row(prefix, at-lanes), row(v, at))
	}
	running := fp.Vector(fp.BatchInvert(row(prefix, len(v)-lanes)))
	for at := len(v) - lanes; at > 0; at -= lanes {
		inverse := row(prefix, at)
		inverse.Mul(running, row(prefix, at-lanes))
		running.Mul(running, row(v, at))
	}
	copy(v[lanes:], prefix[lanes:])
	copy(v, running)
}
