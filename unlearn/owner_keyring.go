package unlearn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

const keyringFile = "keyring"

// ownerKey signs, and opens the trainer's answers.
type ownerKey struct {
	secret   eddsa.Secret
	public   eddsa.PublicKey
	identity *age.X25519Identity
}

// keyring is what her folder holds beside its first key, once she has changed her keys. She keeps the
// retired ones, with which she recognises her requests in earlier rounds.
type keyring struct {
	// Name is set in a folder that recovered an owner, and so does not have her first key.
	Name  eddsa.PublicKey
	Later []ownerKey
	// Sent holds the authorising signature of each change of keys that she made.
	Sent []eddsa.Signature

	first ownerKey
}

func (r *keyring) describe(c *codec.Codec) {
	c.Header("keyring", formatVersion)
	c.Fixed(r.Name[:])
	codec.List(c, &r.Later, func(k *ownerKey) {
		c.Fixed(k.secret[:])
		describeIdentity(c, &k.identity)
		k.public = k.secret.Public()
	})
	codec.List(c, &r.Sent, func(s *eddsa.Signature) { c.Fixed(s[:]) })
}

func (o *Owner) loadKeyring() error {
	if !files.Exists(o.path(keyringFile)) {
		return nil
	}
	return load(o.path(keyringFile), o.ring.describe)
}

func (o *Owner) firstKey() *ownerKey {
	if o.ring.first.identity == nil {
		secret := eddsa.Secret(o.derive("owner-key"))
		o.ring.first = ownerKey{secret: secret, public: secret.Public(), identity: o.identity}
	}
	return &o.ring.first
}

func (o *Owner) name() eddsa.PublicKey { return cmp.Or(o.ring.Name, o.firstKey().public) }

// keyOf is nil for a key that this folder does not hold.
func (o *Owner) keyOf(public eddsa.PublicKey) *ownerKey {
	if at := slices.IndexFunc(o.ring.Later, func(k ownerKey) bool { return k.public == public }); at >= 0 {
		return &o.ring.Later[at]
	}
	if public == o.firstKey().public {
		return o.firstKey()
	}
	return nil
}

// presentKey is the one that the ledger names, or else her first.
func (o *Owner) presentKey() *ownerKey {
	if o.ledger == nil {
		return o.firstKey()
	}
	return cmp.Or(o.keyOf(o.ledger.SignerOf(o.name())), o.firstKey())
}

func (o *Owner) secret() eddsa.Secret { return o.presentKey().secret }

// unseal tries each of her keys, since an answer may be from before a change.
func (o *Owner) unseal(message []byte) ([]byte, error) {
	for _, k := range o.ring.Later {
		if plain, err := sealed.Open(message, k.identity); !errors.Is(err, sealed.ErrNotOurs) {
			return plain, err
		}
	}
	return sealed.Open(message, o.identity)
}

// syncAsSigner is sync for a folder that must hold her present key.
func (o *Owner) syncAsSigner(ctx context.Context) (*ledger.Owner, error) {
	me, err := o.sync(ctx)
	switch {
	case err != nil || me == nil || o.keyOf(me.Signer) != nil:
		return me, err
	case o.awaitsRekey(me):
		return nil, fmt.Errorf("%s: does not hold the key that now signs for her, and the trainer has not recorded its new one; send the trainer that file", o.dir)
	}
	return nil, fmt.Errorf("%s: does not hold the key that now signs for her; if it is an old backup, use the newer folder; "+
		"if not, someone else had her key, and `zkuc owner recover` takes it back with her recovery key", o.dir)
}

func (o *Owner) awaitsRekey(me *ledger.Owner) bool {
	sent := o.ring.Sent
	return len(sent) > 0 && !slices.ContainsFunc(me.Rekeys, func(r ledger.Rekeyed) bool { return r.Authority == sent[len(sent)-1] })
}

func (o *Owner) keyWarnings() (warnings []string) {
	me, _ := o.ledger.Owner(o.name())
	if me == nil {
		return nil
	}
	if o.awaitsRekey(me) {
		warnings = append(warnings, "the trainer has not recorded her latest change of keys, which does not count until then; if it refuses that one, she can make another")
	}
	foreign := false
	for _, r := range me.Rekeys { // one by her recovery key settles all before it
		own := slices.Contains(o.ring.Sent, r.Authority)
		foreign = !own || foreign && !r.ByRecovery
	}
	if foreign {
		warnings = append(warnings, "the ledger has a change of her keys that this folder did not make; if it is no old backup, someone else has her key")
	}
	return warnings
}
