// Package ecvrf is ECVRF-EDWARDS25519-SHA512-TAI from RFC 9381, with key validation. Names
// follow the RFC.
package ecvrf

import (
	"bytes"
	"crypto/sha512"
	"errors"
	"slices"

	"filippo.io/edwards25519"
)

const (
	suite         = 0x03
	challengeSize = 16
)

// Proof is Gamma, c and s.
type Proof [32 + challengeSize + 32]byte

func hash(separator byte, parts ...[]byte) [64]byte {
	return sha512.Sum512(slices.Concat([]byte{suite, separator}, slices.Concat(parts...), []byte{0}))
}

// decode refuses the non-canonical encodings that the library would accept.
func decode(b []byte) (*edwards25519.Point, bool) {
	p, err := new(edwards25519.Point).SetBytes(b)
	return p, err == nil && bytes.Equal(p.Bytes(), b)
}

func cleared(p *edwards25519.Point) (*edwards25519.Point, bool) {
	q := new(edwards25519.Point).MultByCofactor(p)
	return q, q.Equal(edwards25519.NewIdentityPoint()) == 0
}

func encodeToCurve(publicKey, alpha []byte) *edwards25519.Point {
	// Each try succeeds half of the time, so the counter never runs out.
	for counter := byte(0); ; counter++ {
		digest := hash(1, publicKey, alpha, []byte{counter})
		if p, ok := decode(digest[:32]); ok {
			if h, ok := cleared(p); ok {
				return h
			}
		}
	}
}

func challenge(points ...*edwards25519.Point) []byte {
	var encoded []byte
	for _, p := range points {
		encoded = append(encoded, p.Bytes()...)
	}
	digest := hash(2, encoded)
	return digest[:challengeSize]
}

// reduce reads up to 64 little-endian bytes.
func reduce(b []byte) *edwards25519.Scalar {
	s, _ := new(edwards25519.Scalar).SetUniformBytes(append(slices.Clone(b), make([]byte, 64-len(b))...))
	return s
}

func expand(secret [32]byte) (x *edwards25519.Scalar, y *edwards25519.Point, noncePrefix []byte) {
	digest := sha512.Sum512(secret[:])
	x, _ = new(edwards25519.Scalar).SetBytesWithClamping(digest[:32]) // fails only on length
	return x, new(edwards25519.Point).ScalarBaseMult(x), digest[32:]
}

// PublicKey derives the key as Ed25519 does.
func PublicKey(secret [32]byte) [32]byte {
	_, y, _ := expand(secret)
	return [32]byte(y.Bytes())
}

// Prove is deterministic.
func Prove(secret [32]byte, alpha []byte) Proof {
	x, y, noncePrefix := expand(secret)
	h := encodeToCurve(y.Bytes(), alpha)
	gamma := new(edwards25519.Point).ScalarMult(x, h)
	nonce := sha512.Sum512(slices.Concat(noncePrefix, h.Bytes()))
	k := reduce(nonce[:])
	c := challenge(y, h, gamma, new(edwards25519.Point).ScalarBaseMult(k), new(edwards25519.Point).ScalarMult(k, h))
	return Proof(slices.Concat(gamma.Bytes(), c, new(edwards25519.Scalar).MultiplyAdd(reduce(c), x, k).Bytes()))
}

// ValidKey refuses a key of small order, under which the output would not be unique.
func ValidKey(publicKey [32]byte) bool {
	y, ok := decode(publicKey[:])
	if ok {
		_, ok = cleared(y)
	}
	return ok
}

// Verify returns the output, beta.
func Verify(publicKey [32]byte, alpha []byte, proof Proof) ([64]byte, error) {
	gamma, ok := decode(proof[:32])
	c := proof[32 : 32+challengeSize]
	s, err := new(edwards25519.Scalar).SetCanonicalBytes(proof[32+challengeSize:])
	if !ValidKey(publicKey) || !ok || err != nil {
		return [64]byte{}, errors.New("the VRF key or proof is malformed")
	}
	y, _ := decode(publicKey[:])
	h := encodeToCurve(publicKey[:], alpha)
	// The points are negated, not c: they may have a component of small order.
	u := new(edwards25519.Point).VarTimeDoubleScalarBaseMult(reduce(c), new(edwards25519.Point).Negate(y), s)
	v := new(edwards25519.Point).VarTimeMultiScalarMult([]*edwards25519.Scalar{s, reduce(c)}, []*edwards25519.Point{h, new(edwards25519.Point).Negate(gamma)})
	if !bytes.Equal(c, challenge(y, h, gamma, u, v)) {
		return [64]byte{}, errors.New("the VRF proof does not hold")
	}
	point, _ := cleared(gamma)
	return hash(3, point.Bytes()), nil
}
