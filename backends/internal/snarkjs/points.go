package snarkjs

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/internal/field"
)

// Points are written as (x, y, 1), and infinity as (0, 1, 0).

func fromFp(x fp.Element) number { return number(x.BigInt(new(big.Int)).String()) }

func fromE2(x bn254.E2) []number { return []number{fromFp(x.A0), fromFp(x.A1)} }

func fromG1(p bn254.G1Affine) []number {
	if p.IsInfinity() {
		return []number{"0", "1", "0"}
	}
	return []number{fromFp(p.X), fromFp(p.Y), "1"}
}

func fromG2(p bn254.G2Affine) [][]number {
	if p.IsInfinity() {
		return [][]number{{"0", "0"}, {"1", "0"}, {"0", "0"}}
	}
	return [][]number{fromE2(p.X), fromE2(p.Y), {"1", "0"}}
}

// pointReader keeps the first error.
type pointReader struct{ err error }

func (r *pointReader) fail(name, cause string) {
	if r.err == nil {
		r.err = fmt.Errorf("%s %s", name, cause)
	}
}

func (r *pointReader) coordinate(name string, n number) (x fp.Element) {
	v, err := field.ParseBelow(string(n), fp.Modulus())
	if err != nil {
		r.fail(name, "has a coordinate that "+err.Error())
		return x
	}
	return *x.SetBigInt(v)
}

func (r *pointReader) g1(name string, numbers []number) (p bn254.G1Affine) {
	if len(numbers) != 3 {
		r.fail(name, "is missing, or is not three coordinates")
		return p
	}
	if slices.Equal(numbers, fromG1(p)) {
		return p
	}
	p = bn254.G1Affine{X: r.coordinate(name, numbers[0]), Y: r.coordinate(name, numbers[1])}
	if !slices.Equal(numbers, fromG1(p)) || !p.IsInSubGroup() {
		r.fail(name, "is not a point of bn128's G1")
	}
	return p
}

func (r *pointReader) g2(name string, pairs [][]number) (p bn254.G2Affine) {
	if len(pairs) != 3 || len(pairs[0]) != 2 || len(pairs[1]) != 2 {
		r.fail(name, "is missing, or is not three pairs of coordinates")
		return p
	}
	p.X = bn254.E2{A0: r.coordinate(name, pairs[0][0]), A1: r.coordinate(name, pairs[0][1])}
	p.Y = bn254.E2{A0: r.coordinate(name, pairs[1][0]), A1: r.coordinate(name, pairs[1][1])}
	if !slices.Equal(slices.Concat(pairs...), slices.Concat(fromG2(p)...)) || !p.IsInSubGroup() {
		r.fail(name, "is not a point of bn128's G2")
	}
	return p
}
