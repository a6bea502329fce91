// Package snarkjs reads, writes and verifies snarkjs's Groth16 JSON files.
package snarkjs

import (
	"errors"
	"fmt"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	gnarkgroth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/zkuc/zkuc/backends/internal/gnarklog"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
)

// MaxBytes limits each file.
const MaxBytes = signals.MaxBytes

// Key is a verification key.
type Key struct {
	Alpha              bn254.G1Affine
	Beta, Gamma, Delta bn254.G2Affine
	IC                 []bn254.G1Affine
}

type scheme struct {
	Protocol string `json:"protocol"`
	Curve    string `json:"curve"`
}

var ours = scheme{"groth16", "bn128"}

// check allows an empty curve, which rapidsnark writes.
func (s scheme) check() error {
	if s.Protocol != ours.Protocol {
		return fmt.Errorf("its protocol is %.20q, and zkuc reads only groth16 in this format", s.Protocol)
	}
	if !slices.Contains([]string{"", "bn128", "bn254", "BN128", "BN254"}, s.Curve) {
		return fmt.Errorf("is for the curve %.20q, and zkuc works on bn128", s.Curve)
	}
	return nil
}

type keyFile struct {
	scheme
	Public    int          `json:"nPublic"`
	Alpha     []number     `json:"vk_alpha_1"`
	Beta      [][]number   `json:"vk_beta_2"`
	Gamma     [][]number   `json:"vk_gamma_2"`
	Delta     [][]number   `json:"vk_delta_2"`
	AlphaBeta [][][]number `json:"vk_alphabeta_12"`
	IC        [][]number   `json:"IC"`
}

type proofFile struct {
	A []number   `json:"pi_a"`
	B [][]number `json:"pi_b"`
	C []number   `json:"pi_c"`
	scheme
}

// JSON returns verification_key.json.
func (k *Key) JSON() ([]byte, error) {
	gt, err := bn254.Pair([]bn254.G1Affine{k.Alpha}, []bn254.G2Affine{k.Beta})
	f := keyFile{
		scheme: ours, Public: len(k.IC) - 1, Alpha: fromG1(k.Alpha), Beta: fromG2(k.Beta), Gamma: fromG2(k.Gamma), Delta: fromG2(k.Delta),
		AlphaBeta: [][][]number{{fromE2(gt.C0.B0), fromE2(gt.C0.B1), fromE2(gt.C0.B2)}, {fromE2(gt.C1.B0), fromE2(gt.C1.B1), fromE2(gt.C1.B2)}},
	}
	for _, p := range k.IC {
		f.IC = append(f.IC, fromG1(p))
	}
	return signals.Encode(f), err
}

// ParseKey reads verification_key.json.
func ParseKey(data []byte) (*Key, error) {
	var f keyFile
	if err := signals.Decode(data, &f); err != nil {
		return nil, err
	}
	if err := f.check(); err != nil {
		return nil, err
	}
	var p pointReader
	k := &Key{Alpha: p.g1("vk_alpha_1", f.Alpha), Beta: p.g2("vk_beta_2", f.Beta), Gamma: p.g2("vk_gamma_2", f.Gamma), Delta: p.g2("vk_delta_2", f.Delta)}
	for _, point := range f.IC {
		k.IC = append(k.IC, p.g1("IC", point))
	}
	switch {
	case p.err != nil:
		return nil, p.err
	case f.Public < 0 || len(k.IC) != f.Public+1:
		return nil, fmt.Errorf("IC has %d points, and nPublic is %d; it must have one more", len(k.IC), f.Public)
	case k.Alpha.IsInfinity() || k.Beta.IsInfinity() || k.Gamma.IsInfinity() || k.Delta.IsInfinity():
		return nil, errors.New("a point of the key is at infinity, which would let anyone forge proofs")
	}
	return k, nil
}

// ProofJSON returns proof.json.
func ProofJSON(p groth16.Proof) []byte {
	return signals.Encode(proofFile{A: fromG1(p.A), B: fromG2(p.B), C: fromG1(p.C), scheme: ours})
}

// ParseProof reads proof.json.
func ParseProof(data []byte) (groth16.Proof, error) {
	var f proofFile
	if err := signals.Decode(data, &f); err != nil {
		return groth16.Proof{}, err
	}
	p := pointReader{f.check()}
	proof := groth16.Proof{A: p.g1("pi_a", f.A), B: p.g2("pi_b", f.B), C: p.g1("pi_c", f.C)}
	return proof, p.err
}

// ParseClaim reads proof.json and public.json. A fault in either is verdict.ErrInvalid.
func ParseClaim(proof, public []byte) (groth16.Proof, []field.Element, error) {
	points, err := ParseProof(proof)
	if err != nil {
		return points, nil, verdict.Refusef("proof.json: %w", err)
	}
	values, err := signals.Parse(public)
	if err != nil {
		return points, nil, verdict.Refusef("public.json: %w", err)
	}
	return points, values, nil
}

// Native returns the key as gnark holds it.
func (k *Key) Native() (vk gnarkgroth16.VerifyingKey, err error) {
	vk.G1.Alpha, vk.G1.K, vk.G2.Beta, vk.G2.Gamma, vk.G2.Delta = k.Alpha, k.IC, k.Beta, k.Gamma, k.Delta
	err = vk.Precompute()
	return vk, err
}

// Verify returns nil, or an error that is verdict.ErrInvalid.
func (k *Key) Verify(p groth16.Proof, public []field.Element) error {
	if len(public) != len(k.IC)-1 {
		return verdict.Refusef("there are %d public signals, and the key has %d", len(public), len(k.IC)-1)
	}
	defer gnarklog.Mute()()
	vk, err := k.Native()
	if err != nil || gnarkgroth16.Verify(&gnarkgroth16.Proof{Ar: p.A, Bs: p.B, Krs: p.C}, &vk, slices.Clone(public)) != nil {
		return verdict.Refusef("the proof does not hold for these public signals under this key")
	}
	return nil
}

type number = signals.Number
