package msm

// double multiplies the chosen points, none of them infinity, by 2^times in place. They stay in
// vectors between the steps. No point of these groups has y = 0, so there is no special case.
func (a *adder) double(p points, chosen []int, times int) {
	if len(chosen) == 0 {
		return
	}
	n, degree := roundUp(len(chosen)), p.degree
	a.source, a.n = p, len(chosen)
	a.left.reset(n)
	pairs := pairsOf(p.coordinates)
	for i, at := range chosen {
		for part := range degree {
			a.left.halves[part][i] = &pairs[degree*at+part]
		}
	}
	a.load(&a.left, n)
	a.makeRoom(n)
	for part := range degree {
		a.right.x[part].resize(n)
	}
	for range times {
		a.doubleLeft()
	}

	a.sums = resize(a.sums, 2*degree*n)
	a.store(pairsOf(a.sums), a.left.x, a.left.y)
	for i, at := range chosen {
		copy(p.at(at), a.sums[2*degree*i:])
	}
}

// doubleLeft computes s = 3x^2 / 2y, x' = s^2 - 2x and y' = s*(x - x') - y.
func (a *adder) doubleLeft() {
	x, y, next, slope, inverse := a.left.x, a.left.y, a.right.x, a.dy, a.dx
	a.square(next, x)
	for part := range a.source.degree {
		inverse[part].add(y[part], y[part])
		slope[part].add(next[part], next[part])
		slope[part].add(slope[part], next[part])
	}
	a.invert(inverse)
	a.mul(slope, slope, inverse)
	a.square(next, slope)
	a.sub(next, next, x)
	a.sub(next, next, x)
	a.sub(x, x, next)
	a.mul(x, x, slope)
	a.sub(y, x, y)
	a.left.x, a.right.x = next, x
}
