// Package ptau imports snarkjs's powers-of-tau files.
package ptau

import (
	"errors"
	"fmt"
	"io"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"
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
	// The series are those of Tau, AlphaTau, BetaTau and Tau2.
	TauSeries, AlphaSeries, BetaSeries *Series[bn254.G1Affine]
	Tau2Series                         *Series[bn254.G2Affine]
}

// Need is what will be used of a file.
type Need struct {
	Power int
	// AllBases asks for all four Lagrange lists of a prepared file, and not only that of Tau.
	AllBases bool
}

// Read refuses a file below the needed power before it does any work. Of a recognised file it
// checks the points up to that power, and of any other, all of them.
func Read(source io.ReaderAt, size int64, need Need) (*File, error) {
	power := need.Power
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
	bases := iden3.TauBases
	switch {
	case f.Name == "":
		power, bases = header.Power, iden3.WholeBases
	case need.AllBases:
		bases = iden3.AllBases
	}
	if f.Name == "" && power > maxUnknownPower {
		return nil, fmt.Errorf("is not a known public file, and above power %d it is too large to check; download it again, or cut it with `snarkjs powersoftau truncate`", maxUnknownPower)
	}
	f.Powers, err = header.Read(power, bases)
	if err == nil {
		err = check(f.Powers)
	}
	if err != nil {
		return nil, verdict.Refuse(err)
	}
	f.TauSeries, f.Tau2Series = newSeries(f.Tau, f.Lagrange), newSeries(f.Tau2, f.Lagrange2)
	f.AlphaSeries, f.BetaSeries = newSeries(f.AlphaTau, f.AlphaLagrange), newSeries(f.BetaTau, f.BetaLagrange)
	return f, nil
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
	if !p.Beta2.IsInSubGroup() || !inSubgroup(p.Tau2) || !inSubgroup(p.Lagrange2) {
		return errors.New("holds a point outside the subgroup")
	}
	r := field.Powers(field.Random(), len(p.Tau)+1)
	tau, alpha, beta, tau2 := weigh(p.Tau, r), weigh(p.AlphaTau, r), weigh(p.BetaTau, r), weigh(p.Tau2, r)
	higher2, lower2 := tau2.steps()
	ok := sameRatio(p.BetaTau[0], g1, p.Beta2, g2) && sameRatio(p.Tau[1], g1, higher2, lower2)
	for _, list := range []weighed[bn254.G1Affine]{tau, alpha, beta} {
		higher, lower := list.steps()
		ok = ok && sameRatio(higher, lower, p.Tau2[1], g2)
	}
	ok = ok && tau.hasBases(p.Lagrange) && tau2.hasBases(p.Lagrange2) &&
		alpha.hasBases(p.AlphaLagrange) && beta.hasBases(p.BetaLagrange)
	if !ok {
		return errors.New("its points are not the powers of one secret, so it is damaged or forged; download it again")
	}
	return nil
}

// weighed is a list of powers with the weights 1, r, r^2, ... One pass over it serves all checks.
type weighed[P msm.Point] struct {
	powers  []P
	weights []field.Element // more than there are powers
	// prefixes holds the weighted sums of the first 1, 2, 4, ... powers, and last that of all.
	prefixes []P
}

func weigh[P msm.Point](powers []P, weights []field.Element) weighed[P] {
	w := weighed[P]{powers: powers, weights: weights, prefixes: []P{powers[0]}}
	for from := 1; from < len(powers); from *= 2 {
		block := msm.Dot(powers[from:min(2*from, len(powers))], weights[from:])
		w.prefixes = append(w.prefixes, msm.Dot([]P{w.prefixes[len(w.prefixes)-1], block}, field.Ints(1, 1)))
	}
	return w
}

// steps returns the sums of r^i * powers[i] and of r^i * powers[i-1], for i from 1.
func (w weighed[P]) steps() (higher, lower P) {
	n, all := len(w.powers), w.prefixes[len(w.prefixes)-1]
	var beyond field.Element
	beyond.Neg(&w.weights[n])
	higher = msm.Dot([]P{all, w.powers[0]}, field.Ints(1, -1))
	return higher, msm.Dot([]P{all, w.powers[n-1]}, []field.Element{w.weights[1], beyond})
}

// hasBases checks for each domain that the polynomial with the weights as coefficients has one value
// at tau in both bases. Tau's last domain has a power too few to be fixed by that, and is never used.
func (w weighed[P]) hasBases(lagrange []P) bool {
	for level, n := 0, 1; 2*n-1 <= len(lagrange); level, n = level+1, 2*n {
		values := make([]field.Element, n)
		copy(values, w.weights[:min(n, len(w.powers))])
		fft.NewDomain(uint64(n)).FFT(values, fft.DIF)
		fft.BitReverse(values)
		if msm.Dot(lagrange[n-1:2*n-1], values) != w.prefixes[level] {
			return false
		}
	}
	return true
}
