package matrix

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// factor has entries at the bottom of its interval, at the top, or anywhere in it.
func factor(random *rand.Rand, n, size int) Factor {
	f, where := Factor{Entries: make([]int64, n), Bits: size}, random.IntN(3)
	for i := range f.Entries {
		f.Entries[i] = []int64{-1 << size, ^(-1 << size), int64(random.Uint64()) >> (63 - size)}[where]
	}
	return f
}

func schoolbook(s Shape, a, b []int64) []Long {
	out := make([]Long, s.Rows*s.Columns)
	for at := range out {
		for k := range s.Inner {
			x, y := a[at/s.Columns*s.Inner+k], b[k*s.Columns+at%s.Columns]
			high, low := bits.Mul64(uint64(x), uint64(y))
			high -= uint64(x>>63&y + y>>63&x) // makes the product a signed one
			low, carry := bits.Add64(out[at].Low, low, 0)
			out[at] = Long{Low: low, High: out[at].High + high + carry}
		}
	}
	return out
}

func TestProductsOfEveryPairOfSizes(t *testing.T) {
	available := hasTiles
	defer func() { hasTiles = available }()
	random := rand.New(rand.NewPCG(1, 2))
	var m Multiplier
	for _, hasTiles = range []bool{false, available} {
		for sizes := range 64 * 64 {
			s := Shape{Rows: 3 + random.IntN(7), Inner: 1 + random.IntN(9), Columns: 6 + random.IntN(12)}
			a, b := factor(random, s.Rows*s.Inner, sizes/64), factor(random, s.Inner*s.Columns, sizes%64)
			want := schoolbook(s, a.Entries, b.Entries)
			short, long := make([]int64, len(want)), make([]Long, len(want))
			m.Multiply(short, s, a, b)
			m.MultiplyLong(long, s, a, b)
			isLow := func(v int64, l Long) bool { return uint64(v) == l.Low }
			if !slices.Equal(long, want) || !slices.EqualFunc(short, want, isLow) {
				t.Fatalf("%+v of %d and %d bits is wrong (vector kernel: %t)", s, a.Bits, b.Bits, hasTiles)
			}
		}
	}
}
