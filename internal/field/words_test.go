package field_test

import (
	"math/big"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

func TestWordsAgreeWithBigIntegers(t *testing.T) {
	centres := []*big.Int{new(big.Int).Rsh(fr.Modulus(), 1)}
	for _, n := range []int{0, 63, 64, 127, 128, 191, 192, 251} {
		centres = append(centres, field.Pow2(n), new(big.Int).Neg(field.Pow2(n)))
	}
	var divider field.Divider
	for _, centre := range centres {
		for offset := range int64(3) {
			e := field.Big(new(big.Int).Add(centre, big.NewInt(offset-1)))
			v, w := field.Signed(e), field.SignedWords(&e)
			small, fits := w.Int64()
			if w.Element() != e || w.Negative() != (v.Sign() < 0) || fits != v.IsInt64() || fits && small != v.Int64() {
				t.Fatalf("%s became %x", v, w)
			}
			for n := range 253 {
				divisor := field.Big(new(big.Int).Add(field.Pow2(n), big.NewInt(offset)))
				if divider.Floor(w, field.SignedWords(&divisor)).Element() != field.FloorDiv(e, divisor) {
					t.Fatalf("%s divided by 2^%d + %d is wrong", v, n, offset)
				}
				if w.Shifted(n).Element() != field.Big(new(big.Int).Rsh(v, uint(n))) {
					t.Fatalf("%s shifted by %d is %x", v, n, w.Shifted(n))
				}
				if w.Low(n).Element() != field.Big(new(big.Int).Mod(v, field.Pow2(n))) {
					t.Fatalf("the low %d bits of %s are %x", n, v, w.Low(n))
				}
			}
		}
	}
}
