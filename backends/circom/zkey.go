package circom

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"

	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// ErrInvalid marks a proof that was checked and refused.
var ErrInvalid = verdict.ErrInvalid

// Key is a Groth16 .zkey. It is safe for concurrent use.
type Key struct {
	file      *iden3.ZKey // without the lists of bases
	bases     groth16.Key
	verifying *snarkjs.Key
	domain    *fft.Domain
}

// ParseKey reads a .zkey over BN254. Its memory is proportional to the file's size.
func ParseKey(data []byte) (*Key, error) { return ReadKey(bytes.NewReader(data), int64(len(data))) }

// ReadKey is [ParseKey] for a file of that size, which it reads in pieces on all cores.
func ReadKey(file io.ReaderAt, size int64) (*Key, error) {
	z, err := iden3.ReadZKey(file, size)
	if err != nil {
		return nil, err
	}
	shift, err := fft.Generator(2 * uint64(z.Domain))
	if err != nil {
		return nil, err
	}
	k := &Key{file: z, domain: fft.NewDomain(uint64(z.Domain), fft.WithShift(shift))}
	k.verifying = &snarkjs.Key{Alpha: z.Alpha, Beta: z.Beta2, Gamma: z.Gamma2, Delta: z.Delta2, IC: z.IC}
	k.bases = groth16.Key{
		Alpha: z.Alpha, Beta1: z.Beta1, Delta1: z.Delta1, Beta2: z.Beta2, Delta2: z.Delta2,
		A: msm.NewG1(z.A), B1: msm.NewG1(z.B1), B2: msm.NewG2(z.B2), H: msm.NewG1(z.H),
		K: msm.NewG1(z.CByWire),
	}
	z.A, z.B1, z.B2, z.C, z.CByWire, z.H = nil, nil, nil, nil, nil, nil
	return k, nil
}

// Development reports whether the key records no ceremony contribution, so that whoever made it can
// forge proofs, or has points under which anyone can, as one fresh from `snarkjs groth16 setup` does.
func (k *Key) Development() bool {
	return k.file.Contributions == 0 || groth16.Degenerate(k.file.Beta2, k.file.Gamma2, k.file.Delta2)
}

// VerificationKeyJSON returns snarkjs's verification_key.json.
func (k *Key) VerificationKeyJSON() ([]byte, error) { return k.verifying.JSON() }

// Matches returns nil if the key's A and B matrices, which are all that it keeps of its circuit,
// are those of the .r1cs file.
func (k *Key) Matches(r1csFile []byte) error {
	system, err := iden3.ParseR1CS(r1csFile)
	if err != nil {
		return err
	}
	want := coefficients(system.System)
	if system.Wires == k.file.Wires && system.Public == k.file.Public && len(system.Rows)+system.Public < k.file.Domain {
		// Equal matrices agree on a random vector, and different ones all but never.
		x := field.Powers(field.Random(), system.Wires)
		a, b := evaluate(want, x, k.file.Domain)
		if keyA, keyB := evaluate(k.file.Coefficients, x, k.file.Domain); a.Equal(keyA) && b.Equal(keyB) {
			return nil
		}
	}
	return errors.New("is a key of another circuit")
}

// coefficients ends with snarkjs's row for each public signal.
func coefficients(s *r1cs.System) (out []iden3.Coefficient) {
	for i, row := range s.Rows {
		for matrix, side := range []r1cs.Combination{row.A, row.B} {
			for _, t := range side {
				out = append(out, iden3.Coefficient{Matrix: uint32(matrix), Row: uint32(i), Wire: uint32(t.Wire), Value: t.Coeff})
			}
		}
	}
	for w := 0; w <= s.Public; w++ {
		out = append(out, iden3.Coefficient{Row: uint32(len(s.Rows) + w), Wire: uint32(w), Value: field.Int(1)})
	}
	return out
}

func evaluate(coefficients []iden3.Coefficient, wires []ir.Element, domain int) (a, b fr.Vector) {
	sides := [2]fr.Vector{make(fr.Vector, domain), make(fr.Vector, domain)}
	var term ir.Element
	for i := range coefficients {
		c := &coefficients[i]
		sum := &sides[c.Matrix][c.Row]
		sum.Add(sum, term.Mul(&c.Value, &wires[c.Wire]))
	}
	return sides[0], sides[1]
}

// Proof holds snarkjs's proof.json and public.json.
type Proof struct{ Proof, Public []byte }

// Prove runs in this process, and verifies its own result.
func (k *Key) Prove(wires []ir.Element) (Proof, error) {
	if err := k.fits(wires); err != nil {
		return Proof{}, err
	}
	return k.finish(k.bases.Prove(wires, func() []ir.Element { return k.quotient(wires) }), wires)
}

func (k *Key) fits(wires []ir.Element) error {
	if len(wires) != k.file.Wires || !wires[0].IsOne() {
		return fmt.Errorf("the witness has %d wires, and the key needs %d, starting with 1; they are of different circuits", len(wires), k.file.Wires)
	}
	return nil
}

// finish accepts a proof only for the witness's own public signals.
func (k *Key) finish(proof groth16.Proof, wires []ir.Element) (out Proof, err error) {
	public := wires[1 : k.file.Public+1]
	if k.verifying.Verify(proof, public) != nil {
		return out, verdict.Refusef("the proof does not verify: the witness breaks a constraint of the key's circuit, or the key is damaged")
	}
	return Proof{Proof: snarkjs.ProofJSON(proof), Public: signals.JSON(public)}, nil
}

// quotient evaluates a*b - c on the odd roots of twice the domain, which is the basis of a .zkey's H.
func (k *Key) quotient(wires []ir.Element) []ir.Element {
	a, b := evaluate(k.file.Coefficients, wires, k.file.Domain)
	c := make(fr.Vector, len(a))
	c.Mul(a, b)
	var transforms sync.WaitGroup
	for _, v := range []fr.Vector{a, b, c} {
		transforms.Go(func() {
			k.domain.FFTInverse(v, fft.DIF)
			k.domain.FFT(v, fft.DIT, fft.OnCoset())
		})
	}
	transforms.Wait()
	a.Mul(a, b)
	a.Sub(a, c)
	return a
}

// Verify checks snarkjs's three JSON files, each of at most 16 MiB. A proof that is malformed or
// does not hold gives an error that is [ErrInvalid].
func Verify(verificationKey []byte, proof Proof) error {
	key, err := snarkjs.ParseKey(verificationKey)
	if err != nil {
		return fmt.Errorf("verification_key.json: %w", err)
	}
	points, public, err := snarkjs.ParseClaim(proof.Proof, proof.Public)
	if err != nil {
		return err
	}
	return key.Verify(points, public)
}
