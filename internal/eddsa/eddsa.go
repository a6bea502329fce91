// Package eddsa is circomlib's EdDSA on Baby Jubjub with Poseidon, natively and in a circuit.
package eddsa

import (
	"math/big"

	"github.com/iden3/go-iden3-crypto/babyjub"

	"github.com/zkuc/zkuc/internal/field"
)

// PublicKey is a compressed point.
type PublicKey [32]byte

// Signature is a compressed point R and a scalar S.
type Signature [64]byte

// Secret is a private key.
type Secret [32]byte

// Public returns the secret's public key.
func (s Secret) Public() PublicKey {
	key := babyjub.PrivateKey(s)
	return PublicKey(key.Public().Compress())
}

// Sign is deterministic.
func (s Secret) Sign(message field.Element) Signature {
	key := babyjub.PrivateKey(s)
	return Signature(key.SignPoseidon(message.BigInt(new(big.Int))).Compress())
}

func decompress(b [32]byte) (*babyjub.Point, bool) {
	p, err := babyjub.NewPoint().Decompress(b)
	return p, err == nil && p.InCurve() && p.Compress() == b
}

// Point returns the coordinates of a key that lies in the prime subgroup and is not its identity.
// Under any other key, signatures would be easy to forge.
func (k PublicKey) Point() (coordinates [2]field.Element, ok bool) {
	p, ok := decompress(k)
	if !ok || p.X.Sign() == 0 || !p.InSubGroup() {
		return coordinates, false
	}
	return [2]field.Element{field.Big(p.X), field.Big(p.Y)}, true
}

// Inputs returns R's coordinates and S, if they are canonical.
func (s Signature) Inputs() (r [2]field.Element, scalar field.Element, ok bool) {
	compressed := babyjub.SignatureComp(s)
	signature, err := compressed.Decompress()
	if _, ok := decompress([32]byte(s[:32])); !ok || err != nil || signature.S.Cmp(babyjub.SubOrder) >= 0 {
		return r, scalar, false
	}
	return [2]field.Element{field.Big(signature.R8.X), field.Big(signature.R8.Y)}, field.Big(signature.S), true
}

// Verify expects a key that Point has accepted.
func (k PublicKey) Verify(message field.Element, s Signature) bool {
	p, keyOK := decompress(k)
	if _, _, ok := s.Inputs(); !ok || !keyOK {
		return false
	}
	compressed := babyjub.SignatureComp(s)
	signature, _ := compressed.Decompress()
	return (*babyjub.PublicKey)(p).VerifyPoseidon(message.BigInt(new(big.Int)), signature)
}
