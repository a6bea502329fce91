package gnark

import (
	"crypto/sha256"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	updates "github.com/consensys/gnark-crypto/ecc/bn254/mpcsetup"
	"github.com/consensys/gnark/backend/groth16/bn254/mpcsetup"

	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
)

// hash is gnark's, and the challenge of the next turn.
func (p *phase2) hash() []byte {
	hash := sha256.New()
	_, _ = p.WriteTo(hash) // a hash never fails
	return hash.Sum(nil)
}

// contributed returns the state after a turn with fresh secrets.
func (p *phase2) contributed() phase2 {
	secrets := make([]field.Element, 1+len(p.Sigmas))
	defer clear(secrets)
	for i := range secrets {
		secrets[i] = groth16.Secret()
	}
	return p.after(secrets)
}

// after is gnark's Phase2.Contribute for given secrets: delta, and then a sigma for each commitment.
func (p *phase2) after(secrets []field.Element) phase2 {
	next := p.withSecrets(secrets)
	next.scaleLists(secrets)
	next.Challenge = p.hash()
	next.Delta = updates.UpdateValues(&secrets[0], next.Challenge, mpcsetup.DST_DELTA)
	for i := range next.Sigmas {
		next.Sigmas[i] = updates.UpdateValues(&secrets[1+i], next.Challenge, mpcsetup.DST_SIGMA+byte(i))
	}
	return next
}

// withSecrets returns a copy with the points of delta and sigma multiplied. Its lists are still
// those of p, until scaleLists replaces them.
func (p *phase2) withSecrets(secrets []field.Element) phase2 {
	q := *p
	g1, g2 := &q.Parameters.G1, &q.Parameters.G2
	q.Sigmas, g1.SigmaCKK, g2.Sigma = slices.Clone(q.Sigmas), slices.Clone(g1.SigmaCKK), slices.Clone(g2.Sigma)
	factor := secrets[0].BigInt(new(big.Int))
	g1.Delta.ScalarMultiplication(&g1.Delta, factor)
	g2.Delta.ScalarMultiplication(&g2.Delta, factor)
	for i := range g2.Sigma {
		g2.Sigma[i].ScalarMultiplication(&g2.Sigma[i], secrets[1+i].BigInt(factor))
	}
	return q
}

// scaleLists divides by delta and multiplies by sigma.
func (p *phase2) scaleLists(secrets []field.Element) {
	times := func(list []bn254.G1Affine, factor field.Element) []bn254.G1Affine {
		return msm.Scale(list, func(int) field.Element { return factor })
	}
	var inverse field.Element
	inverse.Inverse(&secrets[0])
	g1 := &p.Parameters.G1
	g1.Z, g1.PKK = times(g1.Z, inverse), times(g1.PKK, inverse)
	for i := range g1.SigmaCKK {
		g1.SigmaCKK[i] = times(g1.SigmaCKK[i], secrets[1+i])
	}
}
