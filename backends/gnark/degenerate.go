package gnark

import (
	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/backends/internal/groth16"
)

// Degenerate reports whether the key's own points show that anyone can forge proofs under it, as
// under one fresh from `snarkjs groth16 setup`. A key that is not degenerate may still be unsound.
func (k *VerifyingKey) Degenerate() bool { return k.verifier.degenerate() }

func (v *groth16Verifier) degenerate() bool {
	g2 := &v.key.G2
	if groth16.Degenerate(g2.Beta, g2.Gamma, g2.Delta) {
		return true
	}
	// With sigma = ±1, a commitment is its own proof of knowledge.
	return v.committed() && groth16.SameUpToSign(v.key.CommitmentKeys[0].G, v.key.CommitmentKeys[0].GSigmaNeg)
}

func (v *plonkVerifier) degenerate() bool {
	_, _, _, generator := bn254.Generators()
	return groth16.SameUpToSign(v.key.Kzg.G2[1], generator)
}
