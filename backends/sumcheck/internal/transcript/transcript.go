// Package transcript is the Fiat-Shamir transform. It is the only way from a proof's bytes to the
// verifier, and hashes each byte that it hands over. So every challenge depends on the statement and
// on all that the prover has said before it.
package transcript

import (
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"hash"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
)

// Transcript reads a proof. While one is being made, it first writes what the prover offers.
// The first error sticks, and all that is read after it is zero.
type Transcript struct {
	// Chosen, if set, gives the challenges in place of the hash. It is for a simulator.
	Chosen func() fr.Element

	hash    hash.Hash
	proof   []byte
	at      int
	writing bool
	err     error
}

// What is hashed is a series of frames, each of which starts with its kind.
const (
	statementFrame = iota + 1
	proofFrame
	challengeFrame
)

// Reader reads a finished proof, and ignores what is offered.
func Reader(proof []byte) *Transcript { return &Transcript{hash: sha512.New(), proof: proof} }

// Writer starts a proof.
func Writer() *Transcript { return &Transcript{hash: sha512.New(), writing: true} }

func (t *Transcript) frame(kind byte, data []byte) {
	t.hash.Write(binary.BigEndian.AppendUint64([]byte{kind}, uint64(len(data))))
	t.hash.Write(data)
}

// Bind hashes a part of the statement, which both sides know.
func (t *Transcript) Bind(data []byte) { t.frame(statementFrame, data) }

// Challenge is the hash of all frames so far, and one of its own. Its 512 bits leave no measurable bias.
func (t *Transcript) Challenge() (e fr.Element) {
	if t.Chosen != nil {
		return t.Chosen()
	}
	t.frame(challengeFrame, nil)
	e.SetBytes(t.hash.Sum(nil))
	return e
}

// Challenges returns n of them.
func (t *Transcript) Challenges(n int) []fr.Element {
	out := make([]fr.Element, n)
	for i := range out {
		out[i] = t.Challenge()
	}
	return out
}

// next returns the proof's next 32 bytes, or nil.
func (t *Transcript) next(offered [32]byte) []byte {
	if t.writing {
		t.proof = append(t.proof, offered[:]...)
	}
	if t.err == nil && len(t.proof)-t.at < len(offered) {
		t.err = fmt.Errorf("it ends after %d bytes, which is too soon for this statement", len(t.proof))
	}
	if t.err != nil {
		return nil
	}
	data := t.proof[t.at:][:len(offered)]
	t.at += len(data)
	t.frame(proofFrame, data)
	return data
}

// Element reads a number below the modulus.
func (t *Transcript) Element(offered fr.Element) (e fr.Element) {
	if data := t.next(offered.Bytes()); data != nil && e.SetBytesCanonical(data) != nil {
		t.err = fmt.Errorf("byte %d: a number is at or above the field's modulus", t.at-len(data))
	}
	return e
}

// Point reads a point of the group.
func (t *Transcript) Point(offered pedersen.Point) pedersen.Point {
	data := t.next(offered.Bytes())
	if data == nil {
		return pedersen.Point{}
	}
	p, err := pedersen.Parse(data)
	if err != nil {
		t.err = fmt.Errorf("byte %d: this %w", t.at-len(data), err)
	}
	return p
}

// Err is the first error so far.
func (t *Transcript) Err() error { return t.err }

// Close also refuses bytes that were never read.
func (t *Transcript) Close() error {
	if t.err == nil && t.at != len(t.proof) {
		return fmt.Errorf("it has %d bytes too many for this statement", len(t.proof)-t.at)
	}
	return t.err
}

// Proof returns what has been written.
func (t *Transcript) Proof() []byte { return t.proof }
