package gnark

import (
	"bytes"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
)

// Check compares a proving key from someone else with its verifying key. A rigged one can fail for
// some witnesses only, and so tell its maker which kind was proved.
//
// On PLONK it checks every point. A Groth16 key lacks the powers of tau against which its lists A,
// K and H could be checked, so only deriving it from its ceremony shows those to be right.
func (k *ProvingKey) Check() error {
	if !k.prover.fits(k.verifying.verifier) {
		return verdict.Refusef("its points do not fit its verifying key")
	}
	return nil
}

func (p *groth16Prover) fits(v verifier) bool {
	k, vk := &p.key, &v.(*groth16Verifier).key
	if k.Alpha != vk.G1.Alpha || k.Beta2 != vk.G2.Beta || k.Delta2 != vk.G2.Delta {
		return false
	}
	if slices.ContainsFunc(k.B2.Bases, func(q bn254.G2Affine) bool { return !q.IsInSubGroup() }) {
		return false
	}
	_, _, g1, g2 := bn254.Generators()
	random := field.Powers(field.Random(), p.system.Wires)
	b2 := k.B2.Sum(random)
	inBothGroups := samePairing(k.Beta1, g2, g1, k.Beta2) &&
		samePairing(k.Delta1, g2, g1, k.Delta2) &&
		samePairing(combine(k.B1.Bases, random), g2, g1, *new(bn254.G2Affine).FromJacobian(&b2))
	if !inBothGroups || p.system.Challenge == 0 {
		return inBothGroups
	}
	if len(vk.CommitmentKeys) == 0 {
		return false
	}
	// The last base is that of the mask, without which the commitment hides nothing.
	mask := p.commit.Bases[len(p.commit.Bases)-1]
	commitment, knowledge := combine(p.commit.Bases, random), combine(p.knowledge.Bases, random)
	pedersen := &vk.CommitmentKeys[0]
	return !mask.IsInfinity() && samePairing(*commitment.Neg(&commitment), pedersen.GSigmaNeg, knowledge, pedersen.G)
}

func (p *plonkProver) fits(v verifier) bool {
	_, _, g1, g2 := bn254.Generators()
	tau2 := v.(*plonkVerifier).key.Kzg.G2[1]
	random := field.Powers(field.Random(), len(p.powers))
	higher, lower := p.powers[1:], p.powers[:len(p.powers)-1]
	if p.powers[0] != g1 || !samePairing(combine(higher, random), g2, combine(lower, random), tau2) {
		return false
	}
	// A random polynomial has one value at tau in both bases.
	n := len(p.lagrange)
	values := slices.Clone(random[:n])
	fft.NewDomain(uint64(n)).FFT(values, fft.DIF)
	fft.BitReverse(values)
	if combine(p.lagrange, values) != combine(p.powers[:n], random) {
		return false
	}
	_, derived, err := p.system.setup(p.powers, p.lagrange, tau2)
	encode := func(v verifier) []byte { return codec.Encode(func(c *codec.Codec) { v.describe(c, 0) }) }
	return err == nil && bytes.Equal(encode(derived), encode(v))
}

// combine uses as many of the scalars as there are points.
func combine(points []bn254.G1Affine, scalars []field.Element) (p bn254.G1Affine) {
	sum := msm.NewG1(points).Sum(scalars[:len(points)])
	return *p.FromJacobian(&sum)
}

// samePairing reports whether e(a, b) = e(c, d).
func samePairing(a bn254.G1Affine, b bn254.G2Affine, c bn254.G1Affine, d bn254.G2Affine) bool {
	ok, err := bn254.PairingCheck([]bn254.G1Affine{a, *c.Neg(&c)}, []bn254.G2Affine{b, d})
	return ok && err == nil
}
