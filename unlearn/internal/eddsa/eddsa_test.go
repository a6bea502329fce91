package eddsa_test

import (
	"math/big"
	"testing"

	"github.com/iden3/go-iden3-crypto/babyjub"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
)

func TestSignaturesCrossWithIden3(t *testing.T) {
	for i := range byte(8) {
		secret, message := eddsa.Secret{i}, big.NewInt(int64(i)*977)
		key, signature := babyjub.PublicKeyComp(secret.Public()), babyjub.SignatureComp(secret.Sign(field.Big(message)))
		if !testkit.Must(key.Decompress()).VerifyPoseidon(message, testkit.Must(signature.Decompress())) {
			t.Error("iden3 refuses our signature")
		}
		theirs := babyjub.PrivateKey{i}
		public, signed := eddsa.PublicKey(theirs.Public().Compress()), eddsa.Signature(theirs.SignPoseidon(message).Compress())
		if !public.Verify(field.Big(message), signed) || public.Verify(field.Int(-1), signed) || secret.Public().Verify(field.Big(message), signed) {
			t.Error("we misjudge iden3's signature")
		}
	}
}

func TestWeakKeysAreRefused(t *testing.T) {
	orderTwo := &babyjub.Point{X: new(big.Int), Y: testkit.Must(field.ParseBelow(field.Decimal(field.Int(-1)), field.Pow2(255)))}
	outside := babyjub.NewPointProjective().Add(babyjub.B8.Projective(), orderTwo.Projective()).Affine()
	for _, key := range []eddsa.PublicKey{{1}, orderTwo.Compress(), outside.Compress(), {0: 1, 31: 0x80}, {31: 0x7f}} {
		if _, ok := key.Point(); ok {
			t.Errorf("the key %x is accepted", key)
		}
	}
}

func TestTheCircuitAcceptsOnlyTheOwnersSignature(t *testing.T) {
	b := frontend.New("signature")
	eddsa.Require(b.Secret("needed", frontend.Bit()), b.Public("key", frontend.Field(), 2), b.Secret("message", frontend.Field()),
		b.Secret("r", frontend.Field(), 2), b.Secret("s", frontend.Unsigned(eddsa.ScalarBits)))
	c, secret := testkit.Must(b.Compile()), eddsa.Secret{7}
	key, _ := secret.Public().Point()
	run := func(needed, message int64, signature eddsa.Signature) error {
		r, s := signature.Inputs()
		_, err := c.Run(ir.Inputs{"needed": field.Ints(needed), "key": key[:], "message": field.Ints(message), "r": r[:], "s": {s}})
		return err
	}
	signature := secret.Sign(field.Int(42))
	testkit.NoError(t, run(1, 42, signature))
	testkit.NoError(t, run(0, 42, eddsa.Signature{}))
	testkit.Fails(t, run(1, 43, signature), "signature")
	testkit.Fails(t, run(1, 42, eddsa.Secret{8}.Sign(field.Int(42))), "signature")
	testkit.Fails(t, run(1, 42, eddsa.Signature{1}), "signature") // R is the identity, and S is 0
}
