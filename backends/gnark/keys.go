package gnark

import (
	"errors"
	"fmt"
	"io"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// gnark's own decoders trust length prefixes, so keys and proofs have layouts of their own here.
// docs/formats.md specifies them.
const (
	formatVersion = 1
	maxPublic     = 1 << 14
	// MaxVerifyingKeyBytes and MaxProofBytes limit what the parsers accept. A proving key's size
	// is fixed by its circuit; see [Circuit.MaxProvingKeyBytes].
	MaxVerifyingKeyBytes = 1 << 20
	MaxProofBytes        = 1 << 10
)

type prover interface {
	describe(c *codec.Codec)
	fits(v verifier) bool
	prove(solution *gates.Solution, v verifier) ([]byte, error)
}

type verifier interface {
	describe(c *codec.Codec, public int)
	verify(proof []byte, public []ir.Element) error
	degenerate() bool
	solidity(w io.Writer) error
	calldata(proof []byte, public []ir.Element) ([]byte, error)
}

// ProvingKey proves one circuit. It is safe for concurrent use.
type ProvingKey struct {
	circuit   *Circuit
	prover    prover
	verifying *VerifyingKey
}

// VerifyingKey checks proofs without the circuit. It is safe for concurrent use.
type VerifyingKey struct {
	system      System
	digest      [32]byte
	development bool
	public      int
	verifier    verifier
}

// Proof is a proof with the digest of its constraint system.
type Proof struct {
	Digest [32]byte
	// Body has a layout fixed by the key: 128 bytes for Groth16, or 192 with lookups.
	Body []byte
}

// VerifyingKey returns the public half.
func (k *ProvingKey) VerifyingKey() *VerifyingKey { return k.verifying }

// Prove takes a witness of the IR circuit that was compiled, and verifies its own result.
func (k *ProvingKey) Prove(witness *ir.Witness) (Proof, error) {
	if k == nil || k.circuit == nil {
		return Proof{}, errors.New("the proving key is unset; take it from a set-up or ParseProvingKey, and check the error")
	}
	solution, err := k.circuit.solver.Solve(witness)
	if err != nil {
		return Proof{}, err
	}
	body, err := k.prover.prove(solution, k.verifying.verifier)
	if err != nil {
		return Proof{}, err
	}
	proof := Proof{Digest: k.circuit.digest, Body: body}
	if k.verifying.Verify(proof, witness.Public()) != nil {
		return Proof{}, verdict.Refusef("the proving key gives proofs that its verifying key refuses; run the set-up again")
	}
	return proof, nil
}

// System returns the key's proof system.
func (k *VerifyingKey) System() System { return k.system }

// Digest returns that of the circuit which the key claims to be for.
func (k *VerifyingKey) Digest() [32]byte { return k.digest }

// Development reports whether the key is marked as made by one party, or is degenerate.
func (k *VerifyingKey) Development() bool { return k.development || k.Degenerate() }

// Verify returns nil, or an error that is [ErrInvalid].
func (k *VerifyingKey) Verify(proof Proof, public []ir.Element) error {
	if err := k.fits(proof, public); err != nil {
		return err
	}
	return verdict.Refuse(k.verifier.verify(proof.Body, public))
}

func (k *VerifyingKey) fits(proof Proof, public []ir.Element) error {
	if proof.Digest != k.digest {
		return verdict.Refusef("the proof is for circuit %.8x, and the key for circuit %.8x", proof.Digest, k.digest)
	}
	if len(public) != k.public {
		return verdict.Refusef("there are %d public signals, and the circuit has %d", len(public), k.public)
	}
	return nil
}

func (k *VerifyingKey) describe(c *codec.Codec) {
	c.Header("verifying key", formatVersion)
	c.Int((*int)(&k.system), int(PLONK))
	c.Fixed(k.digest[:])
	c.Bool(&k.development)
	c.Int(&k.public, maxPublic)
	if c.Reading() {
		k.verifier = new(groth16Verifier)
		if k.system == PLONK {
			k.verifier = new(plonkVerifier)
		}
	}
	k.verifier.describe(c, k.public)
}

// Bytes encodes the key.
func (k *VerifyingKey) Bytes() []byte { return codec.Encode(k.describe) }

// ParseVerifyingKey checks every point.
func ParseVerifyingKey(data []byte) (*VerifyingKey, error) {
	if len(data) > MaxVerifyingKeyBytes {
		return nil, fmt.Errorf("is larger than the limit of %d bytes for a verifying key", MaxVerifyingKeyBytes)
	}
	k := new(VerifyingKey)
	if err := codec.Decode(data, k.describe); err != nil {
		return nil, err
	}
	return k, nil
}

// Bytes encodes the key, with its verifying key and a checksum.
func (k *ProvingKey) Bytes() []byte {
	return codec.Seal(codec.Encode(func(c *codec.Codec) {
		c.Header("proving key", formatVersion)
		k.verifying.describe(c)
		k.prover.describe(c)
	}))
}

// MaxProvingKeyBytes bounds the encoding of this circuit's proving key.
func (c *Circuit) MaxProvingKeyBytes() int64 {
	_, wires, domain := c.system.size()
	return MaxVerifyingKeyBytes + 400*int64(wires) + 130*int64(domain)
}

// ParseProvingKey takes every length from the circuit, and refuses a key of another one.
func (c *Circuit) ParseProvingKey(data []byte) (*ProvingKey, error) {
	return c.parseProvingKey(data, codec.DecodeSealed)
}

func (c *Circuit) parseProvingKey(data []byte, decode func([]byte, func(*codec.Codec)) error) (*ProvingKey, error) {
	k := &ProvingKey{circuit: c, prover: c.system.newProver(), verifying: new(VerifyingKey)}
	err := decode(data, func(r *codec.Codec) {
		r.Header("proving key", formatVersion)
		k.verifying.describe(r)
		if k.verifying.digest != c.digest || k.verifying.system != c.options.System {
			r.Fail(fmt.Errorf("is a key of circuit %.8x, not of this circuit, %.8x; run the set-up again", k.verifying.digest, c.digest))
		}
		if r.OK() {
			k.prover.describe(r)
		}
	})
	if err != nil {
		return nil, err
	}
	return k, nil
}

func (p *Proof) describe(c *codec.Codec) {
	c.Header("proof", formatVersion)
	c.Fixed(p.Digest[:])
	c.Blob(&p.Body)
}

// Bytes encodes the proof.
func (p Proof) Bytes() []byte { return codec.Encode(p.describe) }

// ParseProof reads the envelope. The body is read by [VerifyingKey.Verify], in the key's layout.
func ParseProof(data []byte) (p Proof, err error) {
	if len(data) > MaxProofBytes {
		return p, verdict.Refusef("is larger than the limit of %d bytes for a proof", MaxProofBytes)
	}
	err = verdict.Refuse(codec.Decode(data, p.describe))
	return p, err
}
