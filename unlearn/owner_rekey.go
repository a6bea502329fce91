package unlearn

import (
	"context"
	"errors"
	"fmt"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// recoveryKey is a file that she keeps apart from her folder.
type recoveryKey struct {
	Project ledger.Hash
	Owner   eddsa.PublicKey
	Secret  eddsa.Secret
}

func (k *recoveryKey) describe(c *codec.Codec) {
	c.Header("recovery key", formatVersion)
	c.Fixed(k.Project[:])
	c.Fixed(k.Owner[:])
	c.Fixed(k.Secret[:])
}

func parseRecoveryKey(file []byte) (*recoveryKey, error) {
	k := new(recoveryKey)
	plain, err := codec.Unseal(file)
	if err == nil {
		err = codec.Decode(plain, k.describe)
	}
	if err != nil {
		return nil, fmt.Errorf("the recovery key: %w", err)
	}
	return k, nil
}

func rekeyDescriber(l *ledger.Ledger, r *ledger.Rekey) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "change of keys", l)
		r.Describe(c)
	}
}

// Rotate makes a new signing key, and returns the public message for [Trainer.Rekey]. Once that is on
// the ledger, the old key and every earlier backup of her folder sign nothing. It needs ledger version 2.
func (o *Owner) Rotate(ctx context.Context) ([]byte, error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, err
	}
	return o.rekeyToNewKey(me, nil)
}

// NameRecoveryKey makes a key with which [Owner.Recover] can replace a lost or stolen one. It returns that
// key's file, which is secret and which the folder does not keep, and the message for [Trainer.Rekey]. To
// replace a recovery key, give its file as present; otherwise that is nil.
func (o *Owner) NameRecoveryKey(ctx context.Context, present []byte) (key, message []byte, err error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, nil, err
	}
	var authority *recoveryKey
	if present != nil {
		if authority, err = parseRecoveryKey(present); err != nil {
			return nil, nil, err
		}
	}
	next := recoveryKey{Project: o.ledger.Project, Owner: me.Owner, Secret: scheme.NewSeed()}
	if message, err = o.rekey(me, *o.presentKey(), next.Secret.Public(), authority); err != nil {
		return nil, nil, err
	}
	return codec.Seal(codec.Encode(next.describe)), message, nil
}

// Recover is [Owner.Rotate] under her recovery key. The folder may be a new one, and then [Owner.Ledger]
// must be set. The trainer's answer to her next request then gives it her rows, without their ids.
func (o *Owner) Recover(ctx context.Context, keyFile []byte) ([]byte, error) {
	key, err := parseRecoveryKey(keyFile)
	if err != nil {
		return nil, err
	}
	if !files.Exists(o.path(stateFile)) {
		o.ring.Name = key.Owner
		if err := save(o.path(keyringFile), o.ring.describe); err != nil {
			return nil, err
		}
	}
	me, err := o.sync(ctx)
	if err != nil {
		return nil, err
	}
	if me == nil {
		return nil, errors.New("she is not on the ledger")
	}
	return o.rekeyToNewKey(me, key)
}

// rekeyToNewKey draws it afresh, so that no backup can derive it.
func (o *Owner) rekeyToNewKey(me *ledger.Owner, authority *recoveryKey) ([]byte, error) {
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, err
	}
	secret := eddsa.Secret(scheme.NewSeed())
	return o.rekey(me, ownerKey{secret: secret, public: secret.Public(), identity: identity}, me.Recovery, authority)
}

// rekey signs with the recovery key, if one is given. It stores the new key before anyone can record it.
func (o *Owner) rekey(me *ledger.Owner, next ownerKey, recovery eddsa.PublicKey, authority *recoveryKey) ([]byte, error) {
	l, signing := o.ledger, o.secret()
	if authority != nil {
		if authority.Project != l.Project || authority.Secret.Public() != me.Recovery {
			return nil, errors.New("the ledger does not name this recovery key for her; the trainer must have recorded it, and no later one")
		}
		signing = authority.Secret
	}
	r := &ledger.Rekey{Owner: me.Owner, ByRecovery: authority != nil, Signer: next.public, Recovery: recovery, Recipient: next.identity.Recipient().String()}
	r.Sequence = me.NextSequence(r.ByRecovery)
	r.Sign(l.Project, signing, next.secret)
	if err := l.CheckRekey(r); err != nil {
		return nil, err
	}
	if o.keyOf(next.public) == nil {
		o.ring.Later = append(o.ring.Later, next)
	}
	o.ring.Sent = append(o.ring.Sent, r.Authority)
	if err := save(o.path(keyringFile), o.ring.describe); err != nil {
		return nil, err
	}
	return codec.Encode(rekeyDescriber(l, r)), nil
}
