package gnark

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/pedersen"
	"github.com/consensys/gnark/backend"
	gnarkgroth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/zkuc/zkuc/backends/internal/gnarklog"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
)

var errRefused = errors.New("the proof does not hold for these public signals under this key")

// groth16Proof has a commitment exactly when its key has one. gnark's verifier would add any
// other commitment to the public signals' sum, and so accept the proof for other signals.
type groth16Proof struct {
	groth16.Proof
	committed             bool
	commitment, knowledge bn254.G1Affine
}

func (p *groth16Proof) describe(c *codec.Codec) {
	c.G1(&p.A)
	c.G2(&p.B)
	c.G1(&p.C)
	if p.committed {
		c.G1(&p.commitment)
		c.G1(&p.knowledge)
	}
}

// challenge is gnark's, with SHA-256 as the hash to the field, which Solidity has too.
func (p *groth16Proof) challenge(public []ir.Element) (e ir.Element) {
	message := p.commitment.Marshal()
	for i := range public {
		message = append(message, public[i].Marshal()...)
	}
	sum := sha256.Sum256(message)
	e.SetBytes(sum[:])
	return e
}

type groth16Verifier struct{ key gnarkgroth16.VerifyingKey }

func (v *groth16Verifier) committed() bool { return len(v.key.CommitmentKeys) > 0 }

func (v *groth16Verifier) describe(c *codec.Codec, public int) {
	k, committed := &v.key, v.committed()
	c.Bool(&committed)
	signals := 1 + public
	if committed {
		signals++
	}
	c.G1(&k.G1.Alpha)
	points := []*bn254.G2Affine{&k.G2.Beta, &k.G2.Gamma, &k.G2.Delta}
	if committed {
		if c.Reading() {
			k.CommitmentKeys, k.PublicAndCommitmentCommitted = make([]pedersen.VerifyingKey, 1), [][]int{publicWires(public)}
		}
		points = append(points, &k.CommitmentKeys[0].G, &k.CommitmentKeys[0].GSigmaNeg)
	}
	for _, p := range points {
		c.G2(p)
	}
	c.G1s(&k.G1.K, signals)
	if !c.Reading() || !c.OK() {
		return
	}
	if k.G1.Alpha.IsInfinity() || slices.ContainsFunc(points, (*bn254.G2Affine).IsInfinity) || k.Precompute() != nil {
		c.Failf("a point of the key is at infinity, which would let anyone forge proofs")
	}
}

func (v *groth16Verifier) decode(body []byte) (*groth16Proof, error) {
	p := &groth16Proof{committed: v.committed()}
	if err := codec.Decode(body, p.describe); err != nil {
		return nil, fmt.Errorf("the proof is malformed: %w", err)
	}
	return p, nil
}

func (v *groth16Verifier) verify(body []byte, public []ir.Element) error {
	p, err := v.decode(body)
	if err != nil {
		return err
	}
	proof := gnarkgroth16.Proof{Ar: p.A, Bs: p.B, Krs: p.C}
	if p.committed {
		proof.Commitments, proof.CommitmentPok = []bn254.G1Affine{p.commitment}, p.knowledge
	}
	defer gnarklog.Mute()()
	// gnark appends to the signals, so it gets a copy.
	if gnarkgroth16.Verify(&proof, &v.key, slices.Clone(public), backend.WithVerifierHashToFieldFunction(sha256.New())) != nil {
		return errRefused
	}
	return nil
}
