package gnark

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"

	"github.com/consensys/gnark/backend/solidity"
	"golang.org/x/crypto/sha3"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Solidity returns gnark's verifier contract for the key. The Groth16 contract's verifyProof
// reverts on a bad proof, and the PLONK contract's Verify reverts or returns false.
func (k *VerifyingKey) Solidity() (string, error) {
	var source bytes.Buffer
	if err := k.verifier.solidity(&source); err != nil {
		return "", err
	}
	fmt.Fprintf(&source, "\n// zkuc circuit %x\n", k.digest)
	if k.development {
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

func (v *groth16Verifier) solidity(w io.Writer) error {
	key := v.key // gnark negates its points while it writes
	return key.ExportSolidity(w, solidity.WithHashToFieldFunction(sha256.New()))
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
	return slices.Concat(selector(fmt.Sprintf("verifyProof(%s,uint256[%d])", types, len(public))), points, words(public...)), nil
}

func (v *plonkVerifier) solidity(w io.Writer) error { return v.key.ExportSolidity(w) }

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
