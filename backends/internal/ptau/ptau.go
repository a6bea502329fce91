// Package ptau imports snarkjs's powers-of-tau files.
package ptau

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"
	"github.com/consensys/gnark-crypto/ecc/bn254/kzg"
	"golang.org/x/crypto/blake2b"

	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
)

// maxUnknownPower limits a file that must be checked whole, and so held in memory.
const maxUnknownPower = 22

// File is a checked file.
type File struct {
	*iden3.Powers
	Hash [blake2b.Size]byte
	// Name is empty unless the hash is that of a public ceremony's file.
	Name string
}

// Read refuses a file below the needed power before it does any work. Of a recognised file it
// checks the points up to that power, and of any other, all of them.
func Read(source io.ReaderAt, size int64, power int) (*File, error) {
	header, err := iden3.OpenPtau(source, size)
	if err != nil {
		return nil, err
	}
	if header.Power < power {
		return nil, fmt.Errorf("has power %d, and power %d is needed; use %s or a larger file", header.Power, power, publicNames(power))
	}
	f, err := identify(io.NewSectionReader(source, 0, size))
	if err != nil {
		return nil, err
	}
	if f.Name == "" {
		power = header.Power
	}
	if f.Name == "" && power > maxUnknownPower {
		return nil, fmt.Errorf("is not a known public file, and above power %d it is too large to check; download it again, or cut it with `snarkjs powersoftau truncate`", maxUnknownPower)
	}
	if f.Powers, err = header.Read(power, f.Name == ""); err != nil {
		return nil, verdict.Refuse(err)
	}
	return f, verdict.Refuse(check(f.Powers))
}

// LagrangeBasis returns it for a domain of n, which is a power of two within the file's power. A
// prepared file holds it, which saves minutes.
func (f *File) LagrangeBasis(n int) ([]bn254.G1Affine, error) {
	if f.Lagrange != nil {
		return f.Lagrange[n-1 : 2*n-1], nil
	}
	return kzg.ToLagrangeG1(f.Tau[:n])
}

func sum1(points []bn254.G1Affine, scalars []field.Element) (p bn254.G1Affine) {
	sum := msm.NewG1(points).Sum(scalars)
	return *p.FromJacobian(&sum)
}

func sum2(points []bn254.G2Affine, scalars []field.Element) (p bn254.G2Affine) {
	sum := msm.NewG2(points).Sum(scalars)
	return *p.FromJacobian(&sum)
}

// sameRatio reports whether a/b = c/d in the exponent.
func sameRatio(a, b bn254.G1Affine, c, d bn254.G2Affine) bool {
	ok, err := bn254.PairingCheck([]bn254.G1Affine{a, *b.Neg(&b)}, []bn254.G2Affine{d, c})
	return ok && err == nil
}

// check shows, by random combinations, that every list steps by one and the same tau.
func check(p *iden3.Powers) error {
	_, _, g1, g2 := bn254.Generators()
	if p.Tau[0] != g1 || p.Tau2[0] != g2 || p.Tau[1].IsInfinity() || p.AlphaTau[0].IsInfinity() || p.BetaTau[0].IsInfinity() {
		return errors.New("does not start from the generators, or has a secret of zero")
	}
	if p.Tau[1] == g1 {
		return errors.New("has had no contribution, so everyone knows its secret")
	}
	if !p.Beta2.IsInSubGroup() || slices.ContainsFunc(p.Tau2, func(q bn254.G2Affine) bool { return !q.IsInSubGroup() }) {
		return errors.New("holds a point outside the subgroup")
	}
	r := field.Powers(field.Random(), len(p.Tau))
	ok := sameRatio(p.BetaTau[0], g1, p.Beta2, g2) && sameRatio(p.Tau[1], g1, sum2(p.Tau2[1:], r), sum2(p.Tau2[:len(p.Tau2)-1], r))
	for _, list := range [][]bn254.G1Affine{p.Tau, p.AlphaTau, p.BetaTau} {
		ok = ok && sameRatio(sum1(list[1:], r), sum1(list[:len(list)-1], r), p.Tau2[1], g2)
	}
	ok = ok && interpolates(p.Lagrange, p.Tau, r, sum1) && interpolates(p.Lagrange2, p.Tau2, r, sum2) &&
		interpolates(p.AlphaLagrange, p.AlphaTau, r, sum1) && interpolates(p.BetaLagrange, p.BetaTau, r, sum1)
	if !ok {
		return errors.New("its points are not the powers of one secret, so it is damaged or forged; download it again")
	}
	return nil
}

// interpolates checks that a random polynomial has one value at tau in both bases.
func interpolates[P comparable](lagrange, powers []P, random []field.Element, sum func([]P, []field.Element) P) bool {
	for n := 1; 2*n-1 <= len(lagrange); n *= 2 {
		degree := min(n, len(powers))
		values := append(slices.Clone(random[:degree]), make([]field.Element, n-degree)...)
		fft.NewDomain(uint64(n)).FFT(values, fft.DIF)
		fft.BitReverse(values)
		if sum(lagrange[n-1:2*n-1], values) != sum(powers[:degree], random) {
			return false
		}
	}
	return true
}
