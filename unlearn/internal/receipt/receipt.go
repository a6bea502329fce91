// Package receipt is the trainer's promise to an owner, her waiver of it, and the rules by which
// anyone judges them against a ledger.
package receipt

import (
	"crypto/ed25519"
	"errors"
	"math"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	// Version is the latest of requests, receipts and waivers. The last two have the version of their
	// request, so that an owner with the first release can read her answer.
	Version = 2

	// MaxBehind is the most rounds by which a request can be put off.
	MaxBehind = 8

	tag = "zkuc/receipt/1"
)

// Receipt is the trainer's promise that a round will give some blocks these commitments.
type Receipt struct {
	Version         int
	Owner           eddsa.PublicKey
	Sequence, Round int
	Relabels        bool
	Blocks          []Promise

	// Version 1 lacks the rest.
	Request ledger.Hash
	Due     time.Time
	// Entries, unless it is 0, promises that no enrolment lies between that many entries and the round.
	Entries int
	// Behind counts the rounds before Round that were promised to other requests of hers. Only ledger version 2 has it.
	Behind int
}

// Promise is the mark that the round will show for one block.
type Promise struct {
	Number int
	State  field.Element
}

// Describer is its encoding.
func (r *Receipt) Describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Versioned("receipt", &r.Version, Version)
		l.DescribeProject(c)
		c.Fixed(r.Owner[:])
		c.Int(&r.Sequence, math.MaxInt32)
		c.Int(&r.Round, math.MaxInt32)
		c.Bool(&r.Relabels)
		codec.List(c, &r.Blocks, func(p *Promise) {
			c.Int(&p.Number, math.MaxInt32)
			c.Element(&p.State)
		})
		if r.Version > 1 {
			c.Fixed(r.Request[:])
			c.Time(&r.Due)
			c.Int(&r.Entries, math.MaxInt32)
		}
		if l.Genesis.IsKeyless() {
			c.Int(&r.Behind, MaxBehind)
		}
		c.Fixed(make([]byte, ed25519.SignatureSize)) // for Sign to fill
	}
}

// Sign encodes the receipt under the trainer's key.
func (r *Receipt) Sign(l *ledger.Ledger, key ed25519.PrivateKey) []byte {
	return ledger.Sign(key, tag, l.Project, codec.Encode(r.Describer(l)))
}

// Parse checks the trainer's signature.
func Parse(l *ledger.Ledger, data []byte) (*Receipt, error) {
	r := new(Receipt)
	if err := codec.Decode(data, r.Describer(l)); err != nil {
		return nil, err
	}
	if !l.Signed(tag, data) || r.Round <= r.Behind {
		return nil, errors.New("does not carry the trainer's signature")
	}
	if r.Version == 1 && l.Genesis.IsKeyless() {
		return nil, errors.New("has no due date, which this ledger requires; ask for another")
	}
	return r, nil
}

// States returns the promised commitments as a round would hold them.
func (r *Receipt) States() map[ledger.BlockID]field.Element {
	states := map[ledger.BlockID]field.Element{}
	for _, p := range r.Blocks {
		states[ledger.BlockID{Owner: r.Owner, Number: p.Number}] = p.State
	}
	return states
}

// Date is how messages give a time.
func Date(t time.Time) string { return t.UTC().Format(time.RFC3339) }
