package ledger

import (
	"errors"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
)

const maxRecipientBytes = 256

// Rekey gives an owner's keys from now on.
type Rekey struct {
	Owner eddsa.PublicKey
	// ByRecovery says that her recovery key authorises it, and not her present signer.
	ByRecovery bool
	// Sequence is [Owner.NextSequence], so it counts once.
	Sequence         int
	Signer, Recovery eddsa.PublicKey
	// Recipient is her age key, for the trainer's answers.
	Recipient string
	// Authority is the signature of the key that authorises it. Possession is the new signer's, so that
	// nobody takes another's key, and with it her requests.
	Authority, Possession eddsa.Signature
}

// Rekeyed is a change of keys that the ledger holds.
type Rekeyed struct {
	*Rekey
	AfterRound int
}

func (r *Rekey) describeSigned(c *codec.Codec) {
	c.Fixed(r.Owner[:])
	c.Bool(&r.ByRecovery)
	c.Int(&r.Sequence, math.MaxInt32)
	c.Fixed(r.Signer[:])
	c.Fixed(r.Recovery[:])
	c.String(&r.Recipient)
	if len(r.Recipient) > maxRecipientBytes {
		c.Failf("an age key is too long")
	}
}

// Describe is its encoding.
func (r *Rekey) Describe(c *codec.Codec) {
	r.describeSigned(c)
	c.Fixed(r.Authority[:])
	c.Fixed(r.Possession[:])
}

func (r *Rekey) messages(project Hash) (authority, possession field.Element) {
	body := codec.Encode(r.describeSigned)
	return domain.Element("zkuc/rekey/1", project[:], body), domain.Element("zkuc/rekey-possession/1", project[:], body)
}

// Sign fills in both signatures.
func (r *Rekey) Sign(project Hash, authority, signer eddsa.Secret) {
	ofAuthority, ofSigner := r.messages(project)
	r.Authority, r.Possession = authority.Sign(ofAuthority), signer.Sign(ofSigner)
}

// NextSequence counts her changes of keys. The recovery key counts only its own, so that a thief of her
// signing key cannot make its message stale.
func (o *Owner) NextSequence(byRecovery bool) (n int) {
	for _, r := range o.Rekeys {
		if r.ByRecovery || !byRecovery {
			n++
		}
	}
	return n + 1
}

func (o *Owner) retired(key eddsa.PublicKey) bool {
	signed := key == o.Owner || slices.ContainsFunc(o.Rekeys, func(r Rekeyed) bool { return r.Signer == key })
	return signed && key != o.Signer
}

// CheckRekey applies the rules without taking it in.
func (l *Ledger) CheckRekey(r *Rekey) error {
	o, _ := l.Owner(r.Owner)
	if o == nil || !l.Genesis.IsKeyless() {
		return errors.New("only an enrolled owner on a ledger of version 2 can change her keys")
	}
	authority, none := o.Signer, eddsa.PublicKey{}
	if r.ByRecovery {
		authority = o.Recovery
	}
	ofAuthority, ofSigner := r.messages(l.Project)
	_, usable := r.Recovery.Point()
	switch {
	case r.Sequence != o.NextSequence(r.ByRecovery):
		return errors.New("her keys have changed since this was signed; she must make it again")
	case !r.ByRecovery && o.Recovery != none && r.Recovery != o.Recovery:
		return errors.New("only her recovery key can name another")
	case o.retired(r.Signer):
		return errors.New("it names a signing key that she has retired since; she must make it again")
	case r.Recovery != none && !usable:
		return errors.New("the recovery key is not a valid key")
	case !authority.Verify(ofAuthority, r.Authority) || !r.Signer.Verify(ofSigner, r.Possession):
		return errors.New("the change of keys lacks the signature of the key that may make it, or of the new one")
	}
	return nil
}

func (l *Ledger) rekey(r *Rekey) error {
	if err := l.CheckRekey(r); err != nil {
		return err
	}
	o, _ := l.Owner(r.Owner)
	o.Signer, o.Recovery = r.Signer, r.Recovery
	o.Rekeys = append(o.Rekeys, Rekeyed{Rekey: r, AfterRound: len(l.Rounds)})
	return nil
}

// SignerOf is the key that signs for an owner now. For one who is not enrolled, that is her name.
func (l *Ledger) SignerOf(owner eddsa.PublicKey) eddsa.PublicKey {
	return l.SignerIn(owner, math.MaxInt)
}

// SignerIn is the key that signed for an owner in a round.
func (l *Ledger) SignerIn(owner eddsa.PublicKey, round int) eddsa.PublicKey {
	o, _ := l.Owner(owner)
	if o == nil {
		return owner
	}
	for _, r := range slices.Backward(o.Rekeys) {
		if r.AfterRound < round {
			return r.Signer
		}
	}
	return owner
}
