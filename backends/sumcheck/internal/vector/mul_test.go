package vector

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

func TestMulIsGnarkCryptos(t *testing.T) {
	for _, n := range []int{0, 1, 63, 64, 65, 200} {
		x, y := field.Powers(field.Int(-3), n), field.Powers(field.Int(1<<40+1), n)
		want := make(fr.Vector, n)
		want.Mul(x, y)
		Mul(x, x, y)
		if !slices.Equal(want, x) {
			t.Errorf("%d products differ", n)
		}
	}
}

func BenchmarkMul(b *testing.B) {
	x, z := field.Powers(field.Int(-3), 1024), make(fr.Vector, 1024)
	b.Run("zkuc", func(b *testing.B) {
		for b.Loop() {
			Mul(z, x, x)
		}
	})
	b.Run("gnark-crypto", func(b *testing.B) {
		for b.Loop() {
			z.Mul(x, x)
		}
	})
}
