package msm

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/lanes"
)

// awkward starts with the scalars around each power of two, where digits carry and halves begin.
func awkward(r *rand.Rand, n int) (out []fr.Element) {
	for _, bit := range []uint{0, 3, 4, 63, 64, 127, 128, 129, 253} {
		for step := range int64(3) {
			var e fr.Element
			power := new(big.Int).Lsh(big.NewInt(1), bit)
			e.SetBigInt(power.Add(power, big.NewInt(step-1)))
			out = append(out, e, *new(fr.Element).Neg(&e))
		}
	}
	return append(out, mixed(r, n)...)
}

func TestMultiplesEqualGnarkCrypto(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	_, _, g1, g2 := bn254.Generators()
	for _, n := range []int{0, 300, 2 * multiplesAtOnce} {
		scalars := awkward(r, n)
		got := Multiples(g1, scalars[:9], nil, scalars[9:])
		if !slices.Equal(slices.Concat(got...), bn254.BatchScalarMultiplicationG1(&g1, scalars)) {
			t.Errorf("G1 differs for %d scalars", len(scalars))
		}
		if !slices.Equal(Multiples(g2, scalars)[0], bn254.BatchScalarMultiplicationG2(&g2, scalars)) {
			t.Errorf("G2 differs for %d scalars", len(scalars))
		}
	}
	if p := Multiples(bn254.G1Affine{}, []fr.Element{fr.One()})[0][0]; !p.IsInfinity() {
		t.Error("a multiple of infinity is not infinity")
	}
}

func TestSignedDigitsKeepTheNumberAtEveryWidth(t *testing.T) {
	for _, scalar := range awkward(rand.New(rand.NewPCG(5, 6)), 50) {
		for width := 2; width <= maxTableWidth; width++ {
			digits, words, sum := make([]int32, fr.Bits/width+1), scalar.Bits(), new(big.Int)
			signedDigits(digits, &words, width)
			for _, d := range slices.Backward(digits) {
				sum.Lsh(sum, uint(width)).Add(sum, big.NewInt(int64(d)))
			}
			largest := max(slices.Max(digits), -slices.Min(digits))
			if sum.Cmp(scalar.BigInt(new(big.Int))) != 0 || largest > 1<<(width-1) {
				t.Fatalf("%s at width %d has the digits %v", &scalar, width, digits)
			}
		}
	}
}

func TestCombineEqualsTheSumOfLogarithms(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	logs, sums := mixed(r, 40), [][]Product{nil}
	for _, scalar := range awkward(r, 300) {
		var opposite fr.Element
		product := Product{Point: r.IntN(len(logs)), Scalar: scalar}
		cancelling := Product{Point: product.Point, Scalar: *opposite.Neg(&scalar)}
		sums = append(sums, [][]Product{{product}, {product, product}, {product, cancelling}}[r.IntN(3)])
	}
	for _, length := range []int{productsAtOnce + 1, 7, 0, 100, productsAtOnce + 2} {
		var sum []Product
		for _, scalar := range mixed(r, length) {
			sum = append(sum, Product{Point: r.IntN(len(logs)), Scalar: scalar})
		}
		sums = append(sums, sum)
	}
	want := make([]fr.Element, len(sums))
	for i, sum := range sums {
		for _, p := range sum {
			want[i].Add(&want[i], p.Scalar.Mul(&p.Scalar, &logs[p.Point]))
		}
	}
	_, _, g1, g2 := bn254.Generators()
	in1, in2 := bn254.BatchScalarMultiplicationG1, bn254.BatchScalarMultiplicationG2
	if !slices.Equal(Combine(in1(&g1, logs), sums), in1(&g1, want)) {
		t.Error("G1 differs")
	}
	if !slices.Equal(Combine(in2(&g2, logs), sums), in2(&g2, want)) {
		t.Error("G2 differs")
	}
	if len(Combine(in1(&g1, logs), nil)) != 0 {
		t.Error("no sums give a result")
	}
}

func TestCombineWithoutLanes(t *testing.T) {
	defer func(supported bool) { lanes.Supported = supported }(lanes.Supported)
	lanes.Supported = false
	TestCombineEqualsTheSumOfLogarithms(t)
}

func BenchmarkScale(b *testing.B) {
	r := rand.New(rand.NewPCG(9, 10))
	scalars := make([]fr.Element, 2048)
	for i := range scalars {
		scalars[i] = fullSize(r)
	}
	_, _, g1, g2 := bn254.Generators()
	list1, list2, scalar := Multiples(g1, scalars)[0], Multiples(g2, scalars)[0], func(i int) fr.Element { return scalars[i] }
	for name, run := range map[string]func(){
		"G1": func() { Scale(list1, scalar) },
		"G2": func() { Scale(list2, scalar) },
		"G1 by gnark-crypto": func() {
			for i := range list1 {
				new(bn254.G1Affine).ScalarMultiplication(&list1[i], scalars[i].BigInt(new(big.Int)))
			}
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
