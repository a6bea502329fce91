package unlearn

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
)

// ownerSign replaces the last 64 bytes of an encoding with an owner's signature on the rest.
func ownerSign(secret eddsa.Secret, data []byte) []byte {
	n := len(data) - len(eddsa.Signature{})
	signature := secret.Sign(domain.Element("zkuc/owner-message/1", data[:n]))
	return append(data[:n], signature[:]...)
}

func ownerSigned(key eddsa.PublicKey, data []byte) bool {
	n := len(data) - len(eddsa.Signature{})
	return key.Verify(domain.Element("zkuc/owner-message/1", data[:n]), eddsa.Signature(data[n:]))
}

// signatureSpace ends a message that ownerSign or ledger.Sign then signs.
func signatureSpace(c *codec.Codec) { c.Fixed(make([]byte, ed25519.SignatureSize)) }

// enrolmentPackage is what an owner sends to join. In federation it has no states.
type enrolmentPackage struct {
	ledger.Enrolment
	Recipient string
	States    []round.State
}

func (p *enrolmentPackage) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "enrolment", l.Project)
		p.Describe(c)
		c.String(&p.Recipient)
		codec.List(c, &p.States, func(s *round.State) { describeState(c, l.Model, s) })
		signatureSpace(c)
	}
}

// blockRequest has a twin that only forgets. They are the same if the request relabels nothing.
type blockRequest struct {
	Block      int // its place in the enrolment
	Full, Twin round.Request
}

// request is all that an owner has pending. A later one replaces an earlier one.
type request struct {
	Owner           eddsa.PublicKey
	Sequence, Round int
	Blocks          []blockRequest
	Waiver          eddsa.Signature
}

func (r *request) describeBody(c *codec.Codec, m *round.Model) {
	c.Fixed(r.Owner[:])
	count(c, &r.Sequence)
	count(c, &r.Round)
	codec.List(c, &r.Blocks, func(b *blockRequest) {
		count(c, &b.Block)
		describeRequest(c, m, &b.Full)
		describeRequest(c, m, &b.Twin)
	})
	c.Fixed(r.Waiver[:])
}

func (r *request) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "request", l.Project)
		r.describeBody(c, l.Model)
		signatureSpace(c)
	}
}

// waiver voids an owner's receipts with a lower sequence number, from that round on. Without it
// she could replace her request and then accuse the trainer with the first receipt.
type waiver struct {
	Owner           eddsa.PublicKey
	Sequence, Round int
	Signature       eddsa.Signature
}

func (w *waiver) message(project ledger.Hash) field.Element {
	return domain.Element("zkuc/waiver/1", project[:], domain.Number(w.Sequence), domain.Number(w.Round))
}

func (w *waiver) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "waiver", l.Project)
		c.Fixed(w.Owner[:])
		count(c, &w.Sequence)
		count(c, &w.Round)
		c.Fixed(w.Signature[:])
	}
}

const receiptTag = "zkuc/receipt/1"

// receipt is the trainer's promise that a round will give some blocks these commitments.
type receipt struct {
	Owner           eddsa.PublicKey
	Sequence, Round int
	Relabels        bool
	Blocks          []promise
}

type promise struct {
	Number int
	State  field.Element
}

func (r *receipt) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "receipt", l.Project)
		c.Fixed(r.Owner[:])
		count(c, &r.Sequence)
		count(c, &r.Round)
		c.Bool(&r.Relabels)
		codec.List(c, &r.Blocks, func(p *promise) {
			count(c, &p.Number)
			c.Element(&p.State)
		})
		signatureSpace(c)
	}
}

func parseReceipt(l *ledger.Ledger, data []byte) (*receipt, error) {
	r := new(receipt)
	if err := codec.Decode(data, r.describer(l)); err != nil {
		return nil, err
	}
	if !l.Signed(receiptTag, data) || r.Round < 1 {
		return nil, errors.New("does not carry the trainer's signature")
	}
	return r, nil
}

// broken reports whether the ledger has the receipt's round, with other commitments.
func (r *receipt) broken(l *ledger.Ledger) bool {
	if r.Round > len(l.Rounds) {
		return false
	}
	for _, p := range r.Blocks {
		if state, ok := l.Rounds[r.Round-1].Applied[ledger.BlockID{Owner: r.Owner, Number: p.Number}]; !ok || state != p.State {
			return true
		}
	}
	return false
}

// CheckReceipt holds the trainer to a receipt from an owner's folder, and says in words where it
// stands. The waiver, which may be nil, is the trainer's evidence that she replaced that request.
// A broken promise gives an error that is [ErrInvalid].
func (r *Report) CheckReceipt(receiptFile, waiverFile []byte) (string, error) {
	promised, err := parseReceipt(r.ledger, receiptFile)
	if err != nil {
		return "", fmt.Errorf("the receipt: %w", err)
	}
	if waiverFile != nil {
		var w waiver
		if err := codec.Decode(waiverFile, w.describer(r.ledger)); err != nil {
			return "", fmt.Errorf("the waiver: %w", err)
		}
		if w.Owner == promised.Owner && w.Sequence > promised.Sequence && w.Round <= promised.Round && w.Owner.Verify(w.message(r.ledger.Project), w.Signature) {
			return "its owner replaced that request with a later one", nil
		}
	}
	switch {
	case promised.broken(r.ledger):
		return "", verdict.Refusef("the trainer signed a receipt for round %d, and the round does not keep it", promised.Round)
	case promised.Round > len(r.ledger.Rounds):
		return fmt.Sprintf("round %d is still to come", promised.Round), nil
	}
	return fmt.Sprintf("round %d keeps it", promised.Round), nil
}

func confirmationDescriber(l *ledger.Ledger, m *ledger.Confirmation) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "confirmation", l.Project)
		m.Describe(c)
	}
}
