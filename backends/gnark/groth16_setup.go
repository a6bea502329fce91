package gnark

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/pedersen"

	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
)

// verifierWires lists the wires whose points are in the verifying key.
func (s *groth16System) verifierWires() []int {
	wires := append([]int{0}, publicWires(s.Public)...)
	if s.Challenge != 0 {
		wires = append(wires, s.Challenge)
	}
	return wires
}

// proverWires lists those that are neither the verifier's nor committed.
func (s *groth16System) proverWires() (wires []int) {
	elsewhere := make([]bool, s.Wires)
	for _, w := range append(s.verifierWires(), s.Committed...) {
		elsewhere[w] = true
	}
	for w := range elsewhere {
		if !elsewhere[w] {
			wires = append(wires, w)
		}
	}
	return wires
}

// setupDev makes the keys that gnark's set-up would.
func (s *groth16System) setupDev() (prover, verifier, error) {
	setup := groth16.NewDevSetup(s.Rows, s.Wires, s.domain)
	gamma, sigma, pedersenBase := groth16.Secret(), groth16.Secret(), groth16.Secret()
	signals, commit := setup.Withhold(s.verifierWires(), gamma), setup.Withhold(s.Committed, gamma)
	knowledge := make(fr.Vector, len(commit))
	knowledge.ScalarMul(commit, &sigma)
	key, lists := setup.Finish(quotientBasis(setup.Tau, s.domain), signals, commit, knowledge)

	p := s.prover()
	p.key, p.commit, p.knowledge = key, msm.NewG1(lists[1]), msm.NewG1(lists[2])
	_, _, _, g2 := bn254.Generators()
	secrets := []field.Element{gamma, pedersenBase, *sigma.Mul(&sigma, &pedersenBase)}
	defer clear(secrets)
	in2 := msm.Multiples(g2, secrets)[0]
	v, err := s.verifier(&key, lists[0], in2[0], pedersen.VerifyingKey{G: in2[1], GSigmaNeg: *in2[2].Neg(&in2[2])})
	return p, v, err
}

// quotientBasis is tau^i * (tau^n - 1) for i below n-1, in bit-reversed order.
func quotientBasis(tau field.Element, n int) fr.Vector {
	basis, one := fr.Vector(field.Powers(tau, n)), field.Int(1)
	var vanishing field.Element
	vanishing.Exp(tau, big.NewInt(int64(n))).Sub(&vanishing, &one)
	basis.ScalarMul(basis, &vanishing)
	fft.BitReverse(basis)
	basis[n-1].SetZero()
	return basis[:n-1]
}

// verifier takes the single points of a key, and uses the commitment's only if there is one.
func (s *groth16System) verifier(
	key *groth16.Key, signals []bn254.G1Affine, gamma bn254.G2Affine, commitment pedersen.VerifyingKey,
) (*groth16Verifier, error) {
	v := new(groth16Verifier)
	g1, g2 := &v.key.G1, &v.key.G2
	g1.Alpha, g1.Beta, g1.Delta, g1.K = key.Alpha, key.Beta1, key.Delta1, signals
	g2.Beta, g2.Gamma, g2.Delta = key.Beta2, gamma, key.Delta2
	if s.Challenge != 0 {
		v.key.CommitmentKeys = []pedersen.VerifyingKey{commitment}
		v.key.PublicAndCommitmentCommitted = [][]int{publicWires(s.Public)}
	}
	return v, v.key.Precompute()
}
