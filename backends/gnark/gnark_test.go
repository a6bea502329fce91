package gnark

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark/backend"
	gnarkgroth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

var everyOption = []Options{{}, {Bits: true}, {System: PLONK}, {System: PLONK, Bits: true}}

func (o Options) name() string {
	return o.System.String() + map[bool]string{true: "-bits", false: "-lookups"}[o.Bits]
}

// tiny fits the smallest public powers of tau. No constraint reads its last public input.
func tiny(divisor float64) *ir.Witness {
	b := frontend.New("tiny")
	x := b.Secret("x", frontend.Fixed(6, 0))
	b.Output("y", x.Add(b.Public("z", frontend.Unsigned(3))).Div(b.Const(divisor), 0))
	b.Public("context", frontend.Field())
	return testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"x": field.Ints(-20), "z": field.Ints(3), "context": field.Ints(9)}))
}

type proved struct {
	witness *ir.Witness
	circuit *Circuit
	key     *ProvingKey
	proof   Proof
}

func prove(w *ir.Witness, o Options) proved {
	p := proved{witness: w, circuit: testkit.Must(Compile(w.Circuit(), o))}
	p.key = testkit.Must(p.circuit.SetupDev())
	p.proof = testkit.Must(p.key.Prove(w))
	return p
}

var tinyProofs = sync.OnceValue(func() (all []proved) {
	for _, o := range everyOption {
		all = append(all, prove(tiny(3), o))
	}
	return all
})

func refused(t *testing.T, what string, err error) {
	t.Helper()
	if !errors.Is(err, ErrInvalid) {
		t.Errorf("%s: got %v, want a refusal", what, err)
	}
}

func TestProofsHaveAFixedSizeAndAreFresh(t *testing.T) {
	for i, p := range tinyProofs() {
		again := testkit.Must(p.key.Prove(p.witness))
		if want := []int{192, 128, 576, 512}[i]; len(p.proof.Body) != want {
			t.Errorf("%s: %d bytes, want %d", everyOption[i].name(), len(p.proof.Body), want)
		}
		// A commitment that repeated would give the witness away to anyone who can guess it.
		for at := 0; at < len(again.Body); at += 32 {
			if bytes.Equal(again.Body[at:at+32], p.proof.Body[at:at+32]) {
				t.Errorf("%s: two proofs share the word at %d", everyOption[i].name(), at)
			}
		}
	}
}

func TestAChangedSignalOrProofByteIsRefused(t *testing.T) {
	for _, p := range tinyProofs() {
		vk, public := p.key.VerifyingKey(), p.witness.Public()
		testkit.NoError(t, vk.Verify(p.proof, public))
		for i := range public {
			refused(t, fmt.Sprint("signal ", i), vk.Verify(p.proof, testkit.Bumped(public, i)))
		}
		refused(t, "too few signals", vk.Verify(p.proof, public[1:]))
		file := p.proof.Bytes()
		for i := range file {
			changed := slices.Clone(file)
			changed[i] ^= 1 << (i % 8)
			proof, err := ParseProof(changed)
			if err == nil {
				err = vk.Verify(proof, public)
			}
			refused(t, fmt.Sprint("byte ", i), err)
		}
		// For PLONK, these are too few and too many opened values.
		for _, body := range [][]byte{nil, p.proof.Body[:len(p.proof.Body)-32], slices.Concat(p.proof.Body, make([]byte, 32))} {
			refused(t, "another length", vk.Verify(Proof{p.proof.Digest, body}, public))
		}
	}
}

// gnark adds every commitment in a proof to the public signals' sum, whether or not the key has one.
func TestTheForgedExtraCommitmentIsRefused(t *testing.T) {
	p := tinyProofs()[1]
	v := p.key.verifying.verifier.(*groth16Verifier)
	points, lie := testkit.Must(v.decode(p.proof.Body)), testkit.Bumped(p.witness.Public(), 0)
	extra := *new(bn254.G1Affine).ScalarMultiplication(&v.key.G1.K[1], big.NewInt(-1))
	forged := &gnarkgroth16.Proof{Ar: points.A, Bs: points.B, Krs: points.C, Commitments: []bn254.G1Affine{extra}}
	if err := gnarkgroth16.Verify(forged, &v.key, lie); err != nil {
		t.Fatalf("gnark refuses the forgery itself (%v), so this test no longer shows the guard", err)
	}
	points.committed, points.commitment = true, extra
	var native bytes.Buffer
	testkit.Must(forged.WriteTo(&native))
	for _, body := range [][]byte{codec.Encode(points.describe), native.Bytes(), slices.Concat(p.proof.Body, extra.Marshal())} {
		refused(t, "the forgery", p.key.VerifyingKey().Verify(Proof{p.proof.Digest, body}, lie))
		_, err := p.key.VerifyingKey().VerifyAll([]Claim{{Proof{p.proof.Digest, body}, lie}})
		refused(t, "the forgery in a batch", err)
	}
}

func TestKeysOfAnotherCircuitAreRefused(t *testing.T) {
	for i, p := range tinyProofs() {
		other := prove(tiny(5), everyOption[i])
		_, err := other.circuit.ParseProvingKey(p.key.Bytes())
		testkit.Fails(t, err, "is a key of circuit")
		_, err = other.key.Prove(p.witness)
		testkit.Fails(t, err, "another circuit")
		refused(t, "another circuit's key", other.key.VerifyingKey().Verify(p.proof, p.witness.Public()))
		refused(t, "that key under this digest", other.key.VerifyingKey().Verify(Proof{other.proof.Digest, p.proof.Body}, p.witness.Public()))
	}
}

// The challenge's identities are only as good as the commitment, so they are tried on the real provers.
func TestNoBackEndProvesACheatingWitness(t *testing.T) {
	b := frontend.New("wide")
	m := b.Secret("m", frontend.Unsigned(4), 16, 16)
	b.Output("y", m.MatMul(m).Reshape(-1).Sum(0).Div(b.Const(3), 0))
	w := testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"m": slices.Repeat(field.Ints(15), 256)}))
	for _, o := range everyOption[:3] {
		p, tried := prove(w, o), 0
		for _, kind := range []gates.Kind{gates.Input, gates.Quotient, gates.Copy, gates.Entry, gates.Count} {
			target := slices.IndexFunc(p.circuit.gates.Gates, func(g gates.Gate) bool { return g.Kind == kind })
			if target < 0 || kind == gates.Copy && o.System == Groth16 {
				continue
			}
			cheat := p.circuit.gates.SolveTampered(w, func(at gates.Wire, v field.Element) field.Element {
				if int(at) == target {
					return testkit.Bumped([]field.Element{v}, 0)[0]
				}
				return v
			})
			body, err := p.key.prover.prove(cheat, p.key.verifying.verifier)
			if tried++; err == nil {
				err = p.key.VerifyingKey().Verify(Proof{p.proof.Digest, body}, cheat.Pick(p.circuit.gates.Public))
			}
			refused(t, fmt.Sprintf("%s, a false gate of kind %d", o.name(), kind), err)
		}
		if tried < 2 || !o.Bits && len(p.circuit.gates.Products) != 1 {
			t.Errorf("%s: the circuit lacks the gates to falsify", o.name())
		}
	}
}

func TestABatchFindsItsFalseProof(t *testing.T) {
	for i, p := range tinyProofs() {
		vk, claims := p.key.VerifyingKey(), slices.Repeat([]Claim{{p.proof, p.witness.Public()}}, 5)
		if v, ok := vk.verifier.(*groth16Verifier); ok && !v.allHold(claims) {
			t.Errorf("%s: true proofs fail as a batch", everyOption[i].name())
		}
		// Without random weights, these two errors would cancel.
		claims[2].Public, claims[3].Public = testkit.Bumped(claims[2].Public, 0), slices.Clone(claims[3].Public)
		claims[3].Public[0].Sub(&claims[3].Public[0], new(field.Element).SetOne())
		if failed, err := vk.VerifyAll(claims); failed != 2 || !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got proof %d, %v", everyOption[i].name(), failed, err)
		}
	}
	p := tinyProofs()[0]
	body := slices.Concat(p.proof.Body[:160], p.proof.Body[:32])
	_, err := p.key.VerifyingKey().VerifyAll([]Claim{{Proof{p.proof.Digest, body}, p.witness.Public()}})
	refused(t, "a false proof of knowledge", err)
}

func TestProofsVerifyWithStockGnark(t *testing.T) {
	p := tinyProofs()[0]
	v := p.key.verifying.verifier.(*groth16Verifier)
	points := testkit.Must(v.decode(p.proof.Body))
	var stored bytes.Buffer
	testkit.Must(v.key.WriteTo(&stored))
	var key gnarkgroth16.VerifyingKey
	testkit.Must(key.ReadFrom(&stored))
	proof := &gnarkgroth16.Proof{Ar: points.A, Bs: points.B, Krs: points.C, Commitments: []bn254.G1Affine{points.commitment}, CommitmentPok: points.knowledge}
	testkit.NoError(t, gnarkgroth16.Verify(proof, &key, p.witness.Public(), backend.WithVerifierHashToFieldFunction(sha256.New())))
}

func TestDamagedKeysAreRefusedWithoutBelievingTheirLengths(t *testing.T) {
	for _, p := range tinyProofs() {
		pk, vk := p.key.Bytes(), p.key.VerifyingKey().Bytes()
		for n := range vk {
			if _, err := ParseVerifyingKey(vk[:n]); err == nil {
				t.Fatalf("a verifying key cut to %d bytes is accepted", n)
			}
		}
		huge := slices.Clone(vk)
		copy(huge[len("zkuc verifying key\n")+4+4+32+1:], "\x7f\xff\xff\xff")
		_, err := ParseVerifyingKey(huge)
		testkit.Fails(t, err, "exceeds its limit")
		pk[len(pk)/2] ^= 1
		_, err = p.circuit.ParseProvingKey(pk)
		testkit.Fails(t, err, "checksum")
		_, err = p.circuit.ParseProvingKey(codec.Seal(pk[:len(pk)/3]))
		testkit.Fails(t, err, "byte ")
		_, err = ParseVerifyingKey([]byte(strings.Replace(string(vk), "key\n\x00\x00\x00\x01", "key\n\x00\x00\x00\x02", 1)))
		testkit.Fails(t, err, "version 2", "upgrade")
	}
}

func TestStoredKeysAndProofsOfVersion1StillWork(t *testing.T) {
	for i, p := range tinyProofs() {
		name := "v1/" + everyOption[i].name()
		key := testkit.Must(p.circuit.ParseProvingKey(testkit.Fixture(t, name+".proving", p.key.Bytes())))
		vk := testkit.Must(ParseVerifyingKey(testkit.Fixture(t, name+".verifying", p.key.VerifyingKey().Bytes())))
		for _, proof := range []Proof{testkit.Must(ParseProof(testkit.Fixture(t, name+".proof", p.proof.Bytes()))), testkit.Must(key.Prove(p.witness))} {
			testkit.NoError(t, vk.Verify(proof, p.witness.Public()))
		}
	}
}

func FuzzProof(f *testing.F) {
	for i, p := range tinyProofs() {
		f.Add(uint8(i), p.proof.Bytes()[:100])
		f.Add(uint8(i), slices.Concat(p.proof.Bytes()[:60], p.proof.Bytes()[:len(p.proof.Bytes())-60]))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		p := tinyProofs()[which%4]
		if proof, err := ParseProof(data); err == nil {
			proof.Digest = p.proof.Digest
			refused(t, "a made-up proof", p.key.VerifyingKey().Verify(proof, testkit.Bumped(p.witness.Public(), 0)))
		}
	})
}

func FuzzKey(f *testing.F) {
	for i, p := range tinyProofs() {
		f.Add(uint8(i), p.key.VerifyingKey().Bytes())
		f.Add(uint8(i), testkit.Must(codec.Unseal(p.key.Bytes())))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		p := tinyProofs()[which%4]
		if vk, err := ParseVerifyingKey(data); err == nil {
			if _ = vk.Verify(Proof{vk.digest, p.proof.Body}, p.witness.Public()); !bytes.Equal(vk.Bytes(), data) {
				t.Fatal("a verifying key has two encodings")
			}
		}
		if key, err := p.circuit.ParseProvingKey(codec.Seal(slices.Clone(data))); err == nil {
			if proof, err := key.Prove(p.witness); err == nil {
				testkit.NoError(t, key.VerifyingKey().Verify(proof, p.witness.Public()))
			}
		}
	})
}
