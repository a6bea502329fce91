package poseidon

import (
	"math/big"
	"testing"

	iden3 "github.com/iden3/go-iden3-crypto/poseidon"

	"github.com/zkuc/zkuc/internal/field"
)

func TestEveryWidthEqualsIden3(t *testing.T) {
	for n := 1; n <= MaxInputs; n++ {
		for _, tag := range []string{"", "a domain"} {
			inputs, ints := make([]field.Element, n), make([]*big.Int, n)
			for i := range inputs {
				inputs[i] = field.Int(int64(7 - 3*i*n))
				ints[i] = inputs[i].BigInt(new(big.Int))
			}
			want, err := iden3.HashWithState(ints, new(big.Int).SetBytes([]byte(tag)))
			if err != nil {
				t.Fatal(err)
			}
			if got := Hash(Domain(tag), inputs...); got != field.Big(want) {
				t.Errorf("%d inputs, domain %q: got %s, want %s", n, tag, field.Decimal(got), want)
			}
		}
	}
}
