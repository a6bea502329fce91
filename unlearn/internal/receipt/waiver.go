package receipt

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Waiver is the part of a request that frees the trainer from her earlier receipts. Without it she
// could replace a request, and then accuse the trainer with the first receipt.
type Waiver struct {
	Version         int
	Owner           eddsa.PublicKey
	Sequence, Round int
	Terms
}

// Terms says what is replaced, and by what. Version 1 has only the signature.
type Terms struct {
	Replaces  []ledger.Hash // the ids of her earlier requests
	Blocks    []Replacement
	Signature eddsa.Signature
}

// Replacement is a block's state after the new request, with its relabelling and without.
type Replacement struct {
	Number     int
	Full, Twin field.Element
}

func (w *Terms) describeSigned(c *codec.Codec) {
	codec.List(c, &w.Replaces, func(id *ledger.Hash) { c.Fixed(id[:]) })
	codec.List(c, &w.Blocks, func(b *Replacement) {
		c.Int(&b.Number, math.MaxInt32)
		c.Element(&b.Full)
		c.Element(&b.Twin)
	})
}

// Describe is their encoding in a waiver or a request of that version.
func (w *Terms) Describe(c *codec.Codec, version int) {
	if version > 1 {
		w.describeSigned(c)
	}
	c.Fixed(w.Signature[:])
}

// Describer is its encoding.
func (w *Waiver) Describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Versioned("waiver", &w.Version, Version)
		l.DescribeProject(c)
		c.Fixed(w.Owner[:])
		c.Int(&w.Sequence, math.MaxInt32)
		c.Int(&w.Round, math.MaxInt32)
		w.Describe(c, w.Version)
	}
}

// Message is what she signs.
func (w *Waiver) Message(project ledger.Hash) field.Element {
	sequence, number := domain.Number(w.Sequence), domain.Number(w.Round)
	if w.Version == 1 {
		return domain.Element("zkuc/waiver/1", project[:], sequence, number)
	}
	return domain.Element("zkuc/waiver/2", project[:], sequence, number, codec.Encode(w.describeSigned))
}

// Names reports whether the receipt's owner signed this waiver of it, with her key of the receipt's round.
func (w *Waiver) Names(l *ledger.Ledger, r *Receipt) bool {
	later := w.Owner == r.Owner && w.Sequence > r.Sequence && w.Round <= r.Round
	// A receipt of version 1 knows its request by the sequence number alone.
	listed := r.Version == 1 || slices.Contains(w.Replaces, r.Request)
	return later && listed && l.SignerIn(w.Owner, r.Round).Verify(w.Message(l.Project), w.Signature)
}

// Discharges reports whether the waiver frees the trainer from a receipt, if the receipt's round
// gives the blocks these states.
//
// It does only if the states are those that she computed for her new request, which holds all the
// forgetting of those that it names. So the trainer is never free of both. The twin's states do not
// discharge a promise to relabel. The trainer runs this before it takes a replacement, so an honest
// one always holds a waiver that counts.
func (w *Waiver) Discharges(l *ledger.Ledger, r *Receipt, states map[ledger.BlockID]field.Element) bool {
	full, twin := true, !r.Relabels
	for _, b := range w.Blocks {
		state, applied := states[ledger.BlockID{Owner: w.Owner, Number: b.Number}]
		full = full && applied && state == b.Full
		twin = twin && applied && state == b.Twin
	}
	return len(w.Blocks) > 0 && (full || twin) && w.Names(l, r)
}
