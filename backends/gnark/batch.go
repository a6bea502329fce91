package gnark

import (
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Claim is a proof with its public signals.
type Claim struct {
	Proof  Proof
	Public []ir.Element
}

// batchSize bounds the memory of one pairing product.
const batchSize = 256

// VerifyAll is [VerifyingKey.Verify] for many proofs, and returns the index of the first that
// fails. Groth16 proofs are checked in batches, at about a third of the cost.
func (k *VerifyingKey) VerifyAll(claims []Claim) (failed int, err error) {
	for start := 0; start < len(claims); start += batchSize {
		batch := claims[start:min(start+batchSize, len(claims))]
		misfit := func(c Claim) bool { return k.fits(c.Proof, c.Public) != nil }
		if v, ok := k.verifier.(*groth16Verifier); ok && !slices.ContainsFunc(batch, misfit) && v.allHold(batch) {
			continue
		}
		for i, c := range batch {
			if err := k.Verify(c.Proof, c.Public); err != nil {
				return start + i, err
			}
		}
	}
	return -1, nil
}

// allHold raises each of the proofs' pairing equations to a random power of its own, and
// multiplies them all.
func (v *groth16Verifier) allHold(claims []Claim) bool {
	k := &v.key
	var left, cs, commitments, knowledge []bn254.G1Affine
	var right []bn254.G2Affine
	var weights, knowledgeWeights []ir.Element
	signals := make([]ir.Element, len(k.G1.K))
	for _, claim := range claims {
		p, err := v.decode(claim.Proof.Body)
		if err != nil {
			return false
		}
		r := field.Random()
		values := append([]ir.Element{field.Int(1)}, claim.Public...)
		if p.committed {
			values = append(values, p.challenge(claim.Public))
		}
		for i := range values {
			signals[i].Add(&signals[i], values[i].Mul(&values[i], &r))
		}
		p.A.ScalarMultiplication(&p.A, r.BigInt(new(big.Int))).Neg(&p.A)
		left, right = append(left, p.A), append(right, p.B)
		cs, commitments, knowledge = append(cs, p.C), append(commitments, p.commitment), append(knowledge, p.knowledge)
		weights, knowledgeWeights = append(weights, r), append(knowledgeWeights, field.Random())
	}
	pair := func(points []bn254.G1Affine, scalars []ir.Element, with bn254.G2Affine) {
		sum := msm.NewG1(points).Sum(scalars)
		left, right = append(left, *new(bn254.G1Affine).FromJacobian(&sum)), append(right, with)
	}
	pair([]bn254.G1Affine{k.G1.Alpha}, signals, k.G2.Beta)
	pair(slices.Concat(k.G1.K, commitments), slices.Concat(signals, weights), k.G2.Gamma)
	pair(cs, weights, k.G2.Delta)
	if v.committed() {
		pair(commitments, knowledgeWeights, k.CommitmentKeys[0].GSigmaNeg)
		pair(knowledge, knowledgeWeights, k.CommitmentKeys[0].G)
	}
	ok, err := bn254.PairingCheck(left, right)
	return ok && err == nil
}
