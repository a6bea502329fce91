package lanes

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

func elementOf(n *big.Int) (e Element) {
	for i := range e {
		word := new(big.Int).Rsh(n, uint(64*i))
		e[i] = word.And(word, new(big.Int).SetUint64(1<<64-1)).Uint64()
	}
	return e
}

// operands has the ends of the field, both sides of every limb's and word's edge, and random numbers.
func operands(p *big.Int) (all []*big.Int) {
	one, random := big.NewInt(1), rand.New(rand.NewPCG(1, 2))
	for _, bit := range []uint{0, 1, 48, 52, 64, 100, 104, 128, 156, 192, 208, 253} {
		power := new(big.Int).Lsh(one, bit)
		all = append(all, power, new(big.Int).Sub(power, one), new(big.Int).Sub(p, power))
	}
	for len(all) < 10*Width {
		n := new(big.Int)
		for range 5 {
			n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(random.Uint64()))
		}
		all = append(all, n.Mod(n, p))
	}
	return all
}

// Without the instructions, only the layout can be tested.
func TestEveryOperationAgreesWithBigIntegers(t *testing.T) {
	for _, p := range []*big.Int{fp.Modulus(), fr.Modulus()} {
		f, values := NewField(p), operands(p)
		n := len(values) * len(values)
		x, y, z := make([]Block, n/Width), make([]Block, n/Width), make([]Block, n/Width)
		for i := range n {
			Set(x, i, elementOf(values[i/len(values)]))
			Set(y, i, elementOf(values[i%len(values)]))
		}
		check := func(name string, v []Block, want func(i int, a, b *big.Int) *big.Int) {
			for i := range n {
				a, b := values[i/len(values)], values[i%len(values)]
				var expected [1]Block
				Set(expected[:], 0, elementOf(new(big.Int).Mod(want(i, a, b), p)))
				for limb := range limbs { // so a limb that is not carried shows too
					if v[i/Width][limb][i%Width] != expected[0][limb][0] || Get(v, i) != Get(expected[:], 0) {
						t.Fatalf("%s of %v and %v is wrong", name, a, b)
					}
				}
			}
		}
		if Get(y, n-1) != elementOf(values[len(values)-1]) {
			t.Fatal("an element changes in a block")
		}
		if !Supported {
			continue
		}
		unscale := new(big.Int).ModInverse(new(big.Int).Lsh(big.NewInt(1), 256), p)
		f.Mul(z, x, y)
		check("the product", z, func(_ int, a, b *big.Int) *big.Int { return new(big.Int).Mul(new(big.Int).Mul(a, b), unscale) })
		f.Add(z, x, y)
		check("the sum", z, func(_ int, a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) })
		f.Sub(z, x, y)
		check("the difference", z, func(_ int, a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) })

		pairs, from := make([]Pair, 2*n-1), make([]*Pair, n)
		Scatter(pairs, 2, x, y)
		for i := range from {
			from[i] = &pairs[2*i]
			if *from[i] != (Pair{Get(x, i), Get(y, i)}) || i > 0 && pairs[2*i-1] != (Pair{}) {
				t.Fatalf("pair %d is wrong", i)
			}
		}
		Gather(y, z, from)
		check("the first", y, func(_ int, a, _ *big.Int) *big.Int { return a })
		which := make([]uint8, len(z))
		for i := range which {
			which[i] = uint8(i)
		}
		f.Negate(z, which)
		check("the negation", z, func(i int, _, b *big.Int) *big.Int {
			return new(big.Int).Mul(b, big.NewInt(1-2*int64(which[i/Width]>>(i%Width)&1)))
		})
	}
}
