package iden3

import (
	"bytes"
	"cmp"
	"errors"
	"math/bits"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

const (
	protocolGroth16 = 1
	// maxDomain leaves room for the coset, which needs roots of twice the order.
	maxDomain = 1 << 27
	// emptyCeremonyBytes is a hash and a count.
	emptyCeremonyBytes = 64 + 4
)

// Coefficient is one entry of matrix A (0) or B (1).
type Coefficient struct {
	Matrix, Row, Wire uint32
	Value             fr.Element
}

// ZKey is the content of a Groth16 .zkey file.
type ZKey struct {
	Wires, Public, Domain int
	Alpha, Beta1, Delta1  bn254.G1Affine
	Beta2, Gamma2, Delta2 bn254.G2Affine
	Coefficients          []Coefficient
	IC, A, B1, C, H       []bn254.G1Affine
	B2                    []bn254.G2Affine
	Contributions         int
}

// Bytes writes no contributions, and no hash of the ceremony.
func (k *ZKey) Bytes() []byte {
	s := make([]writer, 11)
	for id := range s[1:] {
		s[id+1] = writer{}
	}
	s[1].count(protocolGroth16)
	s[2] = append(primeBytes(fp.Modulus()), primeBytes(fr.Modulus())...)
	s[2].count(k.Wires, k.Public, k.Domain)
	s[2].g1(k.Alpha, k.Beta1)
	s[2].g2(k.Beta2, k.Gamma2)
	s[2].g1(k.Delta1)
	s[2].g2(k.Delta2)
	s[4].count(len(k.Coefficients))
	radix := field.Big(field.Pow2(256))
	for _, c := range k.Coefficients {
		s[4].count(int(c.Matrix), int(c.Row), int(c.Wire))
		// snarkjs stores coefficients in Montgomery form twice over.
		s[4].limbs(*c.Value.Mul(&c.Value, &radix))
	}
	for id, points := range map[int][]bn254.G1Affine{3: k.IC, 5: k.A, 6: k.B1, 8: k.C, 9: k.H} {
		s[id].g1(points...)
	}
	s[7].g2(k.B2...)
	s[10] = make(writer, emptyCeremonyBytes)
	return assemble("zkey", 1, s)
}

// IsOwnZKey reports whether Bytes wrote the file. snarkjs always records a hash of the circuit.
func IsOwnZKey(data []byte) bool {
	f, err := open(data, "zkey", 1)
	return err == nil && bytes.Equal(f.section(10).rest, make([]byte, emptyCeremonyBytes))
}

// ParseZKey checks that points are on their curves, and that the verifier's are in their groups.
func ParseZKey(data []byte) (*ZKey, error) {
	f, err := open(data, "zkey", 1)
	if err != nil {
		return nil, err
	}
	if protocol := f.section(1).count(); f.err == nil && protocol != protocolGroth16 {
		return nil, errors.New("is not a Groth16 key; prove PLONK and FFLONK keys with snarkjs itself")
	}
	h := f.section(2)
	h.prime(fp.Modulus())
	h.prime(fr.Modulus())
	k := &ZKey{Wires: h.count(), Public: h.count(), Domain: h.count()}
	k.Alpha, k.Beta1, k.Beta2, k.Gamma2, k.Delta1, k.Delta2 = h.g1(), h.g1(), h.g2(), h.g2(), h.g1(), h.g2()
	if k.Public >= k.Wires || bits.OnesCount(uint(k.Domain)) != 1 || k.Domain > maxDomain {
		h.fail("has sizes that do not fit together")
	}
	if !k.Beta2.IsInSubGroup() || !k.Gamma2.IsInSubGroup() || !k.Delta2.IsInSubGroup() {
		h.fail("holds a point outside the subgroup")
	}
	// The matrices and the points each take about half of the time, so they are read side by side.
	matrices := *f
	var reading sync.WaitGroup
	reading.Go(func() { k.readCoefficients(matrices.section(4)) })
	g1s := func(id uint32, n int) []bn254.G1Affine { return all(f.section(id), n, g1Size, (*reader).g1) }
	k.IC, k.A, k.B1 = g1s(3, k.Public+1), g1s(5, k.Wires), g1s(6, k.Wires)
	k.C, k.H = g1s(8, k.Wires-k.Public-1), g1s(9, k.Domain)
	k.B2 = all(f.section(7), k.Wires, g2Size, (*reader).g2)
	reading.Wait()
	if _, ok := f.sections[10]; ok {
		ceremony := f.section(10)
		ceremony.take(64)
		k.Contributions = ceremony.count()
	}
	return k, cmp.Or(f.err, matrices.err)
}

func (k *ZKey) readCoefficients(entries *reader) {
	k.Coefficients = all(entries, entries.count(), 12+fr.Bytes, func(r *reader) Coefficient {
		matrix, row, wire := r.count(), r.count(), r.count()
		if matrix > 1 || row >= k.Domain || wire >= k.Wires {
			r.fail("holds a coefficient outside the matrices")
		}
		twice := fr.Element(r.montgomery(scalarModulus))
		return Coefficient{uint32(matrix), uint32(row), uint32(wire), twice.Bits()}
	})
}
