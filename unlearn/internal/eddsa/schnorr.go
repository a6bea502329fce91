package eddsa

import (
	"crypto/rand"
	"crypto/sha512"
	"math/big"
	"slices"

	"github.com/zkuc/zkuc/unlearn/internal/domain"
)

// Schnorr signatures under the same keys, on SHA-512, and a proof of knowing one.

func schnorrChallenge(r [32]byte, key PublicKey, message [32]byte) *big.Int {
	digest := domain.Hash("zkuc/schnorr/1", r[:], key[:], message[:])
	wide := sha512.Sum512(digest[:])
	e := new(big.Int).SetBytes(wide[:])
	return e.Mod(e, &curve.Order)
}

func scalarBytes(k *big.Int) (b [32]byte) {
	new(big.Int).Mod(k, &curve.Order).FillBytes(b[:])
	slices.Reverse(b[:])
	return b
}

// schnorrNonce follows from the key, so that she can tell her own R from any other with nothing else.
func (s Secret) schnorrNonce(message [32]byte) *big.Int {
	return s.scalar("zkuc/schnorr-nonce/1", message[:])
}

// SchnorrR is the R of her signature on a message. To others it looks random.
func (s Secret) SchnorrR(message [32]byte) [32]byte {
	return compress(times(curve.Base, s.schnorrNonce(message)))
}

// SignSchnorr returns R and s, with s*B = R + e*A.
func (s Secret) SignSchnorr(message [32]byte) Signature {
	k, a := s.key()
	nonce := s.schnorrNonce(message)
	r := compress(times(curve.Base, nonce))
	scalar := scalarBytes(k.Mul(k, schnorrChallenge(r, compress(a), message)).Add(k, nonce))
	return Signature(append(r[:], scalar[:]...))
}

// Signed is the point R + e*A, whose logarithm is the s of a signature with that R.
type Signed struct{ point point }

// Signed checks the key and R.
func (k PublicKey) Signed(r, message [32]byte) (Signed, bool) {
	a, keyOK := k.point()
	p, ok := decompress(r)
	if !keyOK || !ok {
		return Signed{}, false
	}
	multiple := times(a, schnorrChallenge(r, k, message))
	return Signed{*p.Add(&p, &multiple)}, true
}

// VerifySchnorr checks the key too.
func (k PublicKey) VerifySchnorr(message [32]byte, s Signature) bool {
	signed, signedOK := k.Signed([32]byte(s[:32]), message)
	_, scalar, ok := s.parts()
	if !signedOK || !ok {
		return false
	}
	left := times(curve.Base, scalar)
	return left.Equal(&signed.point)
}

// DummyR is an R that nobody can tell from a signature's. It follows from the seed.
func DummyR(seed [32]byte) [32]byte {
	return compress(times(curve.Base, Secret(seed).scalar("zkuc/dummy-nonce/1", nil)))
}

// RandomResponse is a uniform scalar, as a nonce or as a simulated response.
func RandomResponse() [32]byte {
	k, _ := rand.Int(rand.Reader, &curve.Order) // never fails since Go 1.24
	return scalarBytes(k)
}

func readScalar(b [32]byte) *big.Int {
	slices.Reverse(b[:])
	return new(big.Int).SetBytes(b[:])
}

// Announcement is z*B - c*X, the first message that goes with a challenge and a response. With the
// challenge 0, it is that of the nonce z.
func (x Signed) Announcement(challenge *big.Int, response [32]byte) ([32]byte, bool) {
	z := readScalar(response)
	p, q := times(curve.Base, z), times(x.point, challenge)
	return compress(*p.Add(&p, q.Neg(&q))), z.Cmp(&curve.Order) < 0
}

// Respond is nonce + c*s.
func (s Signature) Respond(nonce [32]byte, challenge *big.Int) [32]byte {
	z := readScalar([32]byte(s[32:]))
	return scalarBytes(z.Mul(z, challenge).Add(z, readScalar(nonce)))
}
