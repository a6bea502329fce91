package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// tables implements sumProver, and uses up its tables as it goes.
//
// While row coordinates are left, a and b have a row for each instance, all of one length, and cells
// beyond them hold fill. A sum without row coordinates is over any number of pairs of rows.
type tables struct {
	a, b []fr.Vector
	fill fr.Element // 0 unless the sum is weighted
	left shape      // the coordinates that are still free
	// at is the point of a weighted sum, or nil, and eq the weights of its columns.
	at *point
	eq fr.Vector

	// claim is the sum over the free coordinates. The rest are this round's coefficients.
	claim                    fr.Element
	constant, linear, square fr.Element
}

func newTables(a, b []fr.Vector, s shape, at *point, fill fr.Element) *tables {
	t := &tables{a: a, b: b, left: s, at: at, fill: fill}
	if at != nil {
		t.eq = vector.Eq(at.columns, 1<<s.columns)
	}
	return t
}

// summed computes the claim of tables that are filled with zeros.
func (t *tables) summed() *tables {
	sums := make(fr.Vector, len(t.a))
	vector.Parallel(len(sums), func(i int) { sums[i] = t.dot(t.a[i], t.b[i]) })
	if t.at == nil {
		t.claim = sums.Sum()
	} else {
		t.claim = field.Dot(sums, vector.Eq(t.at.rows, len(sums)))
	}
	return t
}

func (t *tables) sum() fr.Element { return t.claim }

// chunk is how many cells are worked on at a time, so that they stay in the cache between passes.
const chunk = 256

// dot is the sum of a * b over some first columns, under their weights if they have any.
func (t *tables) dot(a, b fr.Vector) (sum fr.Element) {
	if t.at == nil {
		return field.Dot(a, b)
	}
	var buffer [chunk]fr.Element
	for from := 0; from < len(a); from += chunk {
		to := min(from+chunk, len(a))
		products := fr.Vector(buffer[:to-from])
		vector.Mul(products, a[from:to], b[from:to])
		sum = add(sum, field.Dot(products, t.eq[from:to]))
	}
	return sum
}

// round turns the high half of each pair into high - low, which bind then needs too. The claim gives
// the linear coefficient, so only the other two are summed.
func (t *tables) round() (linear, square fr.Element) {
	var coordinate fr.Element
	if t.left.rows > 0 {
		coordinate = t.pairRows()
	} else {
		coordinate = t.pairColumns()
	}
	both := sub(t.claim, t.constant)
	if t.at == nil {
		both = sub(both, t.constant)
	} else {
		both.Div(&both, &coordinate)
	}
	t.linear = sub(both, t.square)
	return t.linear, t.square
}

func (t *tables) pairRows() (coordinate fr.Element) {
	width := len(t.a[0])
	if len(t.a)%2 == 1 {
		t.a, t.b = append(t.a, filled(width, t.fill)), append(t.b, filled(width, t.fill))
	}
	pairs := len(t.a) / 2
	constants, squares := make(fr.Vector, pairs), make(fr.Vector, pairs)
	vector.Parallel(pairs, func(i int) {
		a, b := t.a[2*i:], t.b[2*i:]
		a[1].Sub(a[1], a[0])
		b[1].Sub(b[1], b[0])
		constants[i], squares[i] = t.dot(a[0], b[0]), t.dot(a[1], b[1])
	})
	if t.at == nil {
		t.constant, t.square = constants.Sum(), squares.Sum()
		return coordinate
	}
	free := t.at.rows[len(t.at.rows)-t.left.rows:]
	weights, columns := vector.Eq(free[1:], pairs), t.eq[:width]
	// All weights add up to 1, and those that are not a cell's belong to the fill.
	beyond := mul(sub(one, mul(weights.Sum(), columns.Sum())), mul(t.fill, t.fill))
	t.constant, t.square = add(field.Dot(weights, constants), beyond), field.Dot(weights, squares)
	return free[0]
}

func filled(n int, fill fr.Element) fr.Vector { return slices.Repeat(fr.Vector{fill}, n) }

func padded(v fr.Vector, n int, fill fr.Element) fr.Vector {
	return append(slices.Clip(v), filled(n-len(v), fill)...)
}

func (t *tables) pairColumns() (coordinate fr.Element) {
	n := 1 << (t.left.columns - 1)
	if t.at != nil {
		// Summing the weights over this bit leaves those of the other bits.
		coordinate = t.at.columns[t.left.columns-1]
		low := t.eq[:n]
		low.Add(low, t.eq[n:])
		t.eq = low
	}
	constants, squares := make(fr.Vector, len(t.a)), make(fr.Vector, len(t.a))
	vector.Parallel(len(t.a), func(i int) {
		if t.isShort(i, n) {
			constants[i] = t.dot(t.a[i], t.b[i])
			squares[i] = constants[i]
			return
		}
		t.a[i], t.b[i] = padded(t.a[i], 2*n, t.fill), padded(t.b[i], 2*n, t.fill)
		a, b := t.a[i][n:], t.b[i][n:]
		a.Sub(a, t.a[i][:n])
		b.Sub(b, t.b[i][:n])
		constants[i], squares[i] = t.dot(t.a[i][:n], t.b[i][:n]), t.dot(a, b)
	})
	t.constant, t.square = constants.Sum(), squares.Sum()
	return coordinate
}

// isShort reports whether a pair of rows has only zeros in its high half, which is then never stored.
func (t *tables) isShort(i, half int) bool {
	return t.at == nil && max(len(t.a[i]), len(t.b[i])) <= half
}

func (t *tables) bind(r fr.Element) {
	t.claim = add(t.constant, mul(r, add(t.linear, mul(r, t.square))))
	factor := filled(chunk, r)
	if t.left.rows > 0 {
		t.left.rows--
		vector.Parallel(len(t.a)/2, func(i int) {
			addProducts(t.a[2*i], t.a[2*i+1], factor)
			addProducts(t.b[2*i], t.b[2*i+1], factor)
		})
		t.a, t.b = everyOther(t.a, 0), everyOther(t.b, 0)
		return
	}
	t.left.columns--
	n, rest := 1<<t.left.columns, sub(one, r)
	vector.Parallel(len(t.a), func(i int) {
		if t.isShort(i, n) {
			t.a[i].ScalarMul(t.a[i], &rest)
			t.b[i].ScalarMul(t.b[i], &rest)
			return
		}
		addProducts(t.a[i][:n], t.a[i][n:], factor)
		addProducts(t.b[i][:n], t.b[i][n:], factor)
		t.a[i], t.b[i] = t.a[i][:n], t.b[i][:n]
	})
}

// addProducts adds factor * slope to low, and uses up slope. The factor is one number many times,
// because the product of two lists is the faster routine.
func addProducts(low, slope, factor fr.Vector) {
	for from := 0; from < len(low); from += chunk {
		to := min(from+chunk, len(low))
		l, s := low[from:to], slope[from:to]
		vector.Mul(s, s, factor[:to-from])
		l.Add(l, s)
	}
}

func everyOther(rows []fr.Vector, first int) (out []fr.Vector) {
	for i := first; i < len(rows); i += 2 {
		out = append(out, rows[i])
	}
	return out
}

func (t *tables) ends() (a, b fr.Element) {
	return padded(t.a[0], 1, t.fill)[0], padded(t.b[0], 1, t.fill)[0]
}
