package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// edgy draws short limbs for most columns, and for the rest values at the limits of each fast path.
func edgy(random *rand.Rand, rows, width int) []Mixed {
	edges := []int64{-1<<23 - 1, 1<<23 - 1, 1 << 23, -1 << 26, 1<<31 - 1, 1 << 31, math.MaxInt64, math.MinInt64}
	all := make([]Mixed, rows)
	for i := range all {
		all[i].Small = make([]int64, width)
		for j := range width {
			all[i].Small[j] = random.Int64N(tabled + 2)
			if j%3 == 1 {
				all[i].Small[j] = edges[j/3%len(edges)]
			}
		}
		if i%2 == 1 {
			all[i].Small[0], all[i].Wide = 0, []Cell{{At: 0, Value: field.Random()}}
		}
	}
	return all
}

func TestSumsInIntegersEqualThoseInTheField(t *testing.T) {
	random, had := rand.New(rand.NewPCG(1, 2)), hasTiles
	defer func() { hasTiles = had }()
	for _, hasTiles = range []bool{false, had} {
		for _, shape := range [][2]int{{1, 1}, {1, 27}, {2, 3}, {32, 26}, {33, 29}, {256, 24}} {
			rows := edgy(random, shape[0], shape[1])
			// These have every limb as large as an element's can be.
			byRow := slices.Repeat(fr.Vector{{math.MaxUint64, math.MaxUint64, math.MaxUint64, 1 << 60}}, shape[0])
			byRow[0] = field.Random()
			byColumn := field.Powers(field.Random(), shape[1])
			sum, dots := make(fr.Vector, shape[1]), fr.Vector{}
			for i, row := range rows {
				AddScaled(sum, row.Elements(), byRow[i])
				dots = append(dots, field.Dot(row.Elements(), byColumn))
			}
			if !slices.Equal(Combine(rows, byRow), sum) || !slices.Equal(Dots(rows, byColumn), dots) {
				t.Errorf("%v, with tiles %v: the sums differ", shape, hasTiles)
			}
		}
	}
}

func TestAListKeepsItsElements(t *testing.T) {
	elements := append(field.Ints(0, 1, -1, tabled, -tabled, math.MaxInt64, math.MinInt64), field.Big(field.Pow2(63)), field.Random())
	m := Of(ir.Vector{Wide: elements})
	var again fr.Vector
	for _, row := range m.Rows(4) {
		again = append(again, row.Elements()...)
	}
	if len(m.Wide) != 3 || !slices.Equal(again, elements) {
		t.Errorf("the list is %+v", m)
	}
}

func TestEqPicksACellAtACorner(t *testing.T) {
	if got := Eq(field.Ints(1, 0, 1), 7); !slices.Equal(got, field.Ints(0, 0, 0, 0, 0, 1, 0)) {
		t.Errorf("the weights at 101 are %v", got)
	}
	if got := Eq(field.Ints(2, 5), 4); !slices.Equal(got, field.Ints(4, -8, -5, 10)) {
		t.Errorf("the weights at (2, 5) are %v", got)
	}
}
