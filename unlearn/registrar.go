package unlearn

import (
	"crypto/ed25519"
	"fmt"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Registrar is an open registrar's folder. A spec that names its key needs its signature on every enrolment.
type Registrar struct{ *folder }

// NewRegistrar opens a registrar's folder, and first makes it and its key if they are not there.
func NewRegistrar(dir string) (*Registrar, error) { return openRegistrar(dir, true) }

// OpenRegistrar opens a folder that [NewRegistrar] made.
func OpenRegistrar(dir string) (*Registrar, error) { return openRegistrar(dir, false) }

func openRegistrar(dir string, create bool) (*Registrar, error) {
	f, err := openFolder(dir, "registrar", create)
	if err != nil {
		return nil, err
	}
	return &Registrar{f}, nil
}

func (r *Registrar) signingKey() ed25519.PrivateKey {
	seed := r.derive("registrar-key")
	return ed25519.NewKeyFromSeed(seed[:])
}

// Key returns its public key in hex, for the spec's protocol.enrolment.
func (r *Registrar) Key() string { return fmt.Sprintf("%x", r.signingKey().Public()) }

// Endorsed says what a registrar signed.
type Endorsed struct {
	Project string      `json:"project"`
	Owner   OwnerReport `json:"owner"`
	// Endorsement is for the owner.
	Endorsement []byte `json:"-"`
}

// Endorse signs an owner's public enrolment, which holds none of her values.
func (r *Registrar) Endorse(enrolment []byte) (Endorsed, error) {
	var p publicEnrolment
	if err := codec.Decode(enrolment, p.describe); err != nil {
		return Endorsed{}, err
	}
	if !p.Signer.Verify(p.Message(p.Project), p.Signature) {
		return Endorsed{}, verdict.Refusef("does not carry its owner's signature; ask her for it again")
	}
	signature := ledger.Endorsement(ed25519.Sign(r.signingKey(), p.EndorsementMessage(p.Project)))
	return Endorsed{
		Project:     fmt.Sprintf("%x", p.Project),
		Owner:       OwnerReport{Key: fmt.Sprintf("%x", p.Owner), Rows: p.Rows(), Blocks: len(p.Blocks)},
		Endorsement: codec.Encode(endorsementDescriber(&ledger.Ledger{Project: p.Project}, &signature)),
	}, nil
}

// Unendorsed is the error of [Owner.Join] and [Owner.Add] until they are given the registrar's answer.
type Unendorsed struct {
	// Enrolment is public, and goes to [Registrar.Endorse].
	Enrolment []byte
}

func (*Unendorsed) Error() string { return "the project's registrar must sign her enrolment first" }

type publicEnrolment struct {
	Project ledger.Hash
	ledger.Enrolment
	// Signer is her present key. A registrar has no ledger, which checks that it is.
	Signer eddsa.PublicKey
}

func (p *publicEnrolment) describe(c *codec.Codec) {
	c.Header("public enrolment", formatVersion)
	c.Fixed(p.Project[:])
	p.Describe(c)
	c.Fixed(p.Signer[:])
}

func endorsementDescriber(l *ledger.Ledger, signature *ledger.Endorsement) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "endorsement", l)
		c.Fixed(signature[:])
	}
}

func attachEndorsement(l *ledger.Ledger, e *ledger.Enrolment, endorsement []byte) error {
	if len(endorsement) == 0 && l.Spec.Enrolment.Registrar != nil {
		return &Unendorsed{codec.Encode((&publicEnrolment{l.Project, *e, l.SignerOf(e.Owner)}).describe)}
	}
	if len(endorsement) > 0 {
		e.Endorsement = new(ledger.Endorsement)
		if err := codec.Decode(endorsement, endorsementDescriber(l, e.Endorsement)); err != nil {
			return fmt.Errorf("the endorsement: %w", err)
		}
	}
	return l.CheckEndorsement(e)
}
