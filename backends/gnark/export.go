package gnark

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/crypto/sha3"

	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Solidity returns a verifier contract for the key. The Groth16 contract's verifyProof
// reverts on a bad proof, and the PLONK contract's Verify reverts or returns false.
// A Groth16 key with too many public signals for the EVM's limit on code is an error.
func (k *VerifyingKey) Solidity() (string, error) {
	var source bytes.Buffer
	if err := k.verifier.solidity(&source); err != nil {
		return "", err
	}
	fmt.Fprintf(&source, "\n// zkuc circuit %x\n", k.digest)
	if k.Degenerate() {
		source.WriteString("// DEVELOPMENT KEY: it holds no secret, so anyone can forge proofs. Do not deploy it for real use.\n")
	} else if k.development {
		source.WriteString("// DEVELOPMENT KEY: whoever made it can forge proofs. Do not deploy it for real use.\n")
	}
	return source.String(), nil
}

// Calldata returns the ABI-encoded call, selector included, that verifies a valid proof.
func (k *VerifyingKey) Calldata(proof Proof, public []ir.Element) ([]byte, error) {
	if err := k.Verify(proof, public); err != nil {
		return nil, err
	}
	return k.verifier.calldata(proof.Body, public)
}

// SnarkJS holds a proof as snarkjs's three JSON files.
type SnarkJS struct{ VerificationKey, Proof, Public []byte }

// SnarkJS converts a valid Groth16 proof that was made with [Options.Bits].
func (k *VerifyingKey) SnarkJS(proof Proof, public []ir.Element) (SnarkJS, error) {
	v, ok := k.verifier.(*groth16Verifier)
	if !ok {
		return SnarkJS{}, errors.New("snarkjs cannot verify gnark's PLONK proofs; compile for groth16 with --range-checks bits, or for r1cs")
	}
	if v.committed() {
		return SnarkJS{}, errors.New("this proof uses lookups, whose commitment snarkjs cannot verify; compile with --range-checks bits")
	}
	if err := k.Verify(proof, public); err != nil {
		return SnarkJS{}, err
	}
	p, err := v.decode(proof.Body)
	if err != nil {
		return SnarkJS{}, err
	}
	key, err := (&snarkjs.Key{Alpha: v.key.G1.Alpha, Beta: v.key.G2.Beta, Gamma: v.key.G2.Gamma, Delta: v.key.G2.Delta, IC: v.key.G1.K}).JSON()
	return SnarkJS{key, snarkjs.ProofJSON(p.Proof), signals.JSON(public)}, err
}

// FromSnarkJS converts snarkjs's verification_key.json and a proof for it, so that they can be
// exported to Solidity. The digest is that of the key's text.
func FromSnarkJS(files SnarkJS, development bool) (*VerifyingKey, Claim, error) {
	key, err := snarkjs.ParseKey(files.VerificationKey)
	if err != nil {
		return nil, Claim{}, fmt.Errorf("verification_key.json: %w", err)
	}
	v := new(groth16Verifier)
	if v.key, err = key.Native(); err != nil {
		return nil, Claim{}, err
	}
	k := &VerifyingKey{digest: sha256.Sum256(files.VerificationKey), development: development, public: len(key.IC) - 1, verifier: v}
	if files.Proof == nil {
		return k, Claim{}, nil
	}
	points, public, err := snarkjs.ParseClaim(files.Proof, files.Public)
	return k, Claim{Proof{Digest: k.digest, Body: codec.Encode((&groth16Proof{Proof: points}).describe)}, public}, err
}

func selector(signature string) []byte {
	hash := sha3.NewLegacyKeccak256()
	hash.Write([]byte(signature))
	return hash.Sum(nil)[:4]
}

func words(values ...ir.Element) (out []byte) {
	for i := range values {
		out = append(out, values[i].Marshal()...)
	}
	return out
}

func (v *groth16Verifier) calldata(body []byte, public []ir.Element) ([]byte, error) {
	p, err := v.decode(body)
	if err != nil {
		return nil, err
	}
	types, points := "uint256[8]", slices.Concat(p.A.Marshal(), p.B.Marshal(), p.C.Marshal())
	if p.committed {
		types, points = types+",uint256[2],uint256[2]", slices.Concat(points, p.commitment.Marshal(), p.knowledge.Marshal())
	}
	if len(public) > 0 {
		types += fmt.Sprintf(",uint256[%d]", len(public))
	}
	return slices.Concat(selector("verifyProof("+types+")"), points, words(public...)), nil
}

func (v *plonkVerifier) calldata(body []byte, public []ir.Element) ([]byte, error) {
	p, err := v.decode(body)
	if err != nil {
		return nil, err
	}
	proof := p.MarshalSolidity()
	// Two offsets, then each argument behind its length.
	head := words(field.Ints(64, int64(96+len(proof)), int64(len(proof)))...)
	return slices.Concat(selector("Verify(bytes,uint256[])"), head, proof, words(field.Int(int64(len(public)))), words(public...)), nil
}
