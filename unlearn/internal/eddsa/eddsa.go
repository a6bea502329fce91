// Package eddsa is circomlib's EdDSA on Baby Jubjub with Poseidon, natively and in a circuit.
//
// The group is gnark-crypto's. go-iden3-crypto is the reference in the tests only: loading its
// constants would add 40 ms to every command.
package eddsa

import (
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/twistededwards"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
)

type point = twistededwards.PointAffine

var curve = twistededwards.GetEdwardsCurve()

// xScale turns gnark-crypto's x, on the curve with a = -1, into circomlib's. The two have the
// same base point, and this is circomlib's x of it.
var xScale = func() field.Element {
	x, _ := field.Parse("5299619240641551281634865583518297030282874472190772894086521144482721001553")
	return *x.Div(&x, &curve.Base.X)
}()

func coordinates(p point) [2]field.Element { return [2]field.Element{*p.X.Mul(&p.X, &xScale), p.Y} }

// compress is y in little-endian, with the top bit set if x is above p/2.
func compress(p point) (b [32]byte) {
	c := coordinates(p)
	if fr.LittleEndian.PutElement(&b, c[1]); c[0].LexicographicallyLargest() {
		b[31] |= 0x80
	}
	return b
}

func decompress(b [32]byte) (p point, ok bool) {
	unsigned := b
	unsigned[31] &= 0x7f
	y, err := fr.LittleEndian.Element(&unsigned)
	// -x^2 + y^2 = 1 + d*x^2*y^2
	var square, below field.Element
	one := field.Int(1)
	below.Mul(square.Square(&y), &curve.D).Add(&below, &one)
	if p.Y = y; err != nil || p.X.Sqrt(square.Sub(&square, &one).Div(&square, &below)) == nil {
		return p, false
	}
	if compress(p) != b {
		p.Neg(&p)
	}
	return p, compress(p) == b && p.IsOnCurve()
}

func times(p point, scalar *big.Int) point { return *p.ScalarMultiplication(&p, scalar) }

// PublicKey is a compressed point.
type PublicKey [32]byte

// Signature is a compressed point R, and a scalar S in little-endian.
type Signature [64]byte

// Secret is a private key.
type Secret [32]byte

// scalar reduces 512 bits, which leaves no measurable bias.
func (s Secret) scalar(tag string, message []byte) *big.Int {
	low, high := domain.Hash(tag, s[:], message, []byte{0}), domain.Hash(tag, s[:], message, []byte{1})
	wide := new(big.Int).SetBytes(append(high[:], low[:]...))
	return wide.Mod(wide, &curve.Order)
}

func (s Secret) key() (*big.Int, point) {
	k := s.scalar("zkuc/eddsa-key/1", nil)
	return k, times(curve.Base, k)
}

// Public returns the secret's public key.
func (s Secret) Public() PublicKey {
	_, a := s.key()
	return compress(a)
}

// challenge is 8 * Poseidon(R, A, message).
func challenge(r, a point, message field.Element) *big.Int {
	rc, ac := coordinates(r), coordinates(a)
	h := poseidon.Hash(field.Element{}, rc[0], rc[1], ac[0], ac[1], message)
	v := h.BigInt(new(big.Int))
	return v.Lsh(v, 3).Mod(v, &curve.Order)
}

// Sign is deterministic.
func (s Secret) Sign(message field.Element) (signature Signature) {
	k, a := s.key()
	nonce := s.scalar("zkuc/eddsa-nonce/1", message.Marshal())
	r := times(curve.Base, nonce)
	scalar := k.Mul(k, challenge(r, a, message)).Add(k, nonce).Mod(k, &curve.Order).FillBytes(make([]byte, 32))
	slices.Reverse(scalar)
	packed := compress(r)
	return Signature(append(packed[:], scalar...))
}

// point accepts a key in the prime subgroup that is not its identity. Under any other, signatures
// would be easy to forge.
func (k PublicKey) point() (point, bool) {
	p, ok := decompress(k)
	if !ok || p.IsZero() {
		return p, false
	}
	multiple := times(p, &curve.Order)
	return p, multiple.IsZero()
}

// Point returns a valid key's coordinates.
func (k PublicKey) Point() ([2]field.Element, bool) {
	p, ok := k.point()
	return coordinates(p), ok
}

func (s Signature) parts() (r point, scalar *big.Int, ok bool) {
	r, ok = decompress([32]byte(s[:32]))
	slices.Reverse(s[32:])
	scalar = new(big.Int).SetBytes(s[32:])
	return r, scalar, ok && scalar.Cmp(&curve.Order) < 0
}

// Inputs returns R's coordinates and S, or zeros if they are not canonical.
func (s Signature) Inputs() (r [2]field.Element, scalar field.Element) {
	if p, v, ok := s.parts(); ok {
		return coordinates(p), field.Big(v)
	}
	return r, scalar
}

// Verify checks the key too.
func (k PublicKey) Verify(message field.Element, s Signature) bool {
	a, keyOK := k.point()
	r, scalar, ok := s.parts()
	if !keyOK || !ok {
		return false
	}
	left, right := times(curve.Base, scalar), times(a, challenge(r, a, message))
	return left.Equal(right.Add(&right, &r))
}
