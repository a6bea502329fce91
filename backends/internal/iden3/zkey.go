package iden3

import (
	"bytes"
	"errors"
	"io"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
)

const (
	protocolGroth16 = 1
	// maxDomain leaves room for the coset, which needs roots of twice the order.
	maxDomain = 1 << 27
	// emptyCeremonyBytes is a hash and a count.
	emptyCeremonyBytes = 64 + 4
	// headerBytes is two moduli, three counts and six points.
	headerBytes     = 2*(4+fp.Bytes) + 3*4 + 3*g1Size + 3*g2Size
	coefficientSize = 3*4 + fr.Bytes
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
	// CByWire is set by a reader. It is C, after a point at infinity for each wire that has none.
	CByWire []bn254.G1Affine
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
func IsOwnZKey(source io.ReaderAt, size int64) bool {
	f, err := openStream(source, size, "zkey", 1)
	return err == nil && bytes.Equal(f.head(10, emptyCeremonyBytes+1).rest, make([]byte, emptyCeremonyBytes)) && f.err == nil
}

// ParseZKey is ReadZKey for a file in memory.
func ParseZKey(data []byte) (*ZKey, error) { return ReadZKey(bytes.NewReader(data), int64(len(data))) }

// ReadZKey checks that points are on their curves, and that the verifier's are in their groups.
func ReadZKey(source io.ReaderAt, size int64) (*ZKey, error) {
	f, err := openStream(source, size, "zkey", 1)
	if err != nil {
		return nil, err
	}
	if protocol := f.head(1, 4).count(); f.err == nil && protocol != protocolGroth16 {
		return nil, errors.New("is not a Groth16 key; prove PLONK and FFLONK keys with snarkjs itself")
	}
	h := f.head(2, headerBytes)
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
	if k.Delta1.IsInfinity() || k.Delta2.IsInfinity() {
		h.fail("has a delta at infinity, so a proof would give the witness away")
	}
	g1s := func(id uint32, lead, n int) []bn254.G1Affine {
		return readList(f, list{id: id, count: n, size: g1Size}, lead, decodeG1)
	}
	k.IC, k.A, k.B1 = g1s(3, 0, k.Public+1), g1s(5, 0, k.Wires), g1s(6, 0, k.Wires)
	k.CByWire, k.H = g1s(8, k.Public+1, k.Wires-k.Public-1), g1s(9, 0, k.Domain)
	k.B2 = readList(f, list{id: 7, count: k.Wires, size: g2Size}, 0, decodeG2)
	entries := list{id: 4, skip: 4, count: f.head(4, 4).count(), size: coefficientSize}
	k.Coefficients = readList(f, entries, 0, k.decodeCoefficients)
	if _, ok := f.sections[10]; ok {
		ceremony := f.head(10, emptyCeremonyBytes)
		ceremony.take(64)
		k.Contributions = ceremony.count()
	}
	if f.err != nil {
		return nil, f.err
	}
	k.C = k.CByWire[k.Public+1:]
	return k, nil
}

func (k *ZKey) decodeCoefficients(out []Coefficient, data []byte, _ *codec.Curve) (fault string) {
	for i := range out {
		c, b := &out[i], data[i*coefficientSize:][:coefficientSize]
		c.Matrix, c.Row, c.Wire = le.Uint32(b), le.Uint32(b[4:]), le.Uint32(b[8:])
		if c.Matrix > 1 || c.Row >= uint32(k.Domain) || c.Wire >= uint32(k.Wires) {
			return "holds a coefficient outside the matrices"
		}
		if !reduced((*[4]uint64)(&c.Value), b[12:], scalarModulus) {
			return unreduced
		}
		c.Value = c.Value.Bits() // it is in Montgomery form twice over
	}
	return ""
}
