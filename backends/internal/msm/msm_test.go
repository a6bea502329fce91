package msm

import (
	"math/rand/v2"
	"testing"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/lanes"
)

func fullSize(r *rand.Rand) (e fr.Element) {
	e = fr.Element{r.Uint64(), r.Uint64(), r.Uint64(), r.Uint64() >> 4}
	return *e.Square(&e)
}

// mixed draws zeros, repeats and opposites often, so that doublings and cancellations occur.
func mixed(r *rand.Rand, n int) []fr.Element {
	out := make([]fr.Element, n)
	for i := range out {
		switch r.IntN(3) {
		case 0:
			out[i].SetInt64(r.Int64N(5) - 2)
		case 1:
			out[i].SetInt64(r.Int64() >> r.IntN(63) * (1 - 2*r.Int64N(2)))
		default:
			out[i] = fullSize(r)
		}
	}
	return out
}

// No test of this package is parallel, so this one can take the processor for a plainer one.
func TestSumEqualsGnarkCryptoWithoutLanes(t *testing.T) {
	defer func(supported bool) { lanes.Supported = supported }(lanes.Supported)
	lanes.Supported = false
	TestSumEqualsGnarkCrypto(t)
}

func TestSumEqualsGnarkCrypto(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	_, _, g1, g2 := bn254.Generators()
	for _, n := range []int{1, 2, 3, 5, 8, 33, 200, 1000, 7000} {
		logs, scalars := mixed(r, n), mixed(r, n)
		if n == 200 {
			for i := range logs {
				logs[i].SetInt64(int64(i%3 - 1))
			}
		}
		bases1, bases2 := bn254.BatchScalarMultiplicationG1(&g1, logs), bn254.BatchScalarMultiplicationG2(&g2, logs)
		var want1 bn254.G1Jac
		var want2 bn254.G2Jac
		if _, err := want1.MultiExp(bases1, scalars, ecc.MultiExpConfig{}); err != nil {
			t.Fatal(err)
		}
		if _, err := want2.MultiExp(bases2, scalars, ecc.MultiExpConfig{}); err != nil {
			t.Fatal(err)
		}
		if got := NewG1(bases1).Sum(scalars); !got.Equal(&want1) {
			t.Errorf("G1 sum of %d points differs", n)
		}
		if got := NewG2(bases2).Sum(scalars); !got.Equal(&want2) {
			t.Errorf("G2 sum of %d points differs", n)
		}
	}
}

func BenchmarkG1(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	scalars := make([]fr.Element, 1<<14)
	for i := range scalars {
		scalars[i] = fullSize(r)
	}
	_, _, g1, _ := bn254.Generators()
	bases := bn254.BatchScalarMultiplicationG1(&g1, scalars)
	b.Run("zkuc", func(b *testing.B) {
		for g := NewG1(bases); b.Loop(); {
			g.Sum(scalars)
		}
	})
	b.Run("gnark-crypto", func(b *testing.B) {
		for b.Loop() {
			if _, err := new(bn254.G1Jac).MultiExp(bases, scalars, ecc.MultiExpConfig{}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
