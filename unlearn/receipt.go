package unlearn

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	receiptTag = "zkuc/receipt/1"

	day        = 24 * time.Hour
	defaultDue = 30 * day
	longestDue = 365 * day
)

// receipt is the trainer's promise that a round will give some blocks these commitments.
type receipt struct {
	Version         int
	Owner           eddsa.PublicKey
	Sequence, Round int
	Relabels        bool
	Blocks          []promise

	// Version 1 lacks the rest.
	Request ledger.Hash
	Due     time.Time
	// Entries, unless it is 0, promises that no enrolment lies between that many entries and the round.
	Entries int
}

type promise struct {
	Number int
	State  field.Element
}

func (r *receipt) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Versioned("receipt", &r.Version, requestVersion)
		ofProject(c, l.Project)
		c.Fixed(r.Owner[:])
		count(c, &r.Sequence)
		count(c, &r.Round)
		c.Bool(&r.Relabels)
		codec.List(c, &r.Blocks, func(p *promise) {
			count(c, &p.Number)
			c.Element(&p.State)
		})
		if r.Version > 1 {
			c.Fixed(r.Request[:])
			c.Time(&r.Due)
			count(c, &r.Entries)
		}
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

// states returns the promised commitments as a round would hold them.
func (r *receipt) states() map[ledger.BlockID]field.Element {
	states := map[ledger.BlockID]field.Element{}
	for _, p := range r.Blocks {
		states[ledger.BlockID{Owner: r.Owner, Number: p.Number}] = p.State
	}
	return states
}

func (r *receipt) keptBy(outcome *ledger.Outcome) bool {
	return !slices.ContainsFunc(r.Blocks, func(p promise) bool {
		state, applied := outcome.Applied[ledger.BlockID{Owner: r.Owner, Number: p.Number}]
		return !applied || state != p.State
	})
}

// intruder returns an owner who enrolled between the receipt and its round, if it promised none.
// Under her name, a trainer that has read the request could have chosen the round's schedule.
func (r *receipt) intruder(l *ledger.Ledger) *ledger.Owner {
	for _, o := range l.Owners {
		if r.Entries > 0 && o.Entry >= r.Entries && o.Joined < r.Round {
			return o
		}
	}
	return nil
}

// standing is where a receipt stands. Its values are those of [ReceiptStatus.State].
type standing string

const (
	pending  standing = "pending"
	kept     standing = "kept"
	replaced standing = "replaced"
	moot     standing = "moot"
	overdue  standing = "overdue"
	broken   standing = "broken"
)

// judge holds the trainer to a receipt. The error, which is ErrInvalid, goes with overdue and
// broken. A ledger has no clock, so a round that is there counts as in time.
func (r *receipt) judge(l *ledger.Ledger, now time.Time, waivers ...*waiver) (standing, error) {
	if l.WasDismissed(r.Owner) {
		return moot, nil
	}
	if o := r.intruder(l); o != nil {
		return broken, verdict.Refusef("the trainer promised that nobody would enrol before round %d, and owner %.8x did", r.Round, o.Owner)
	}
	if r.Round > len(l.Rounds) {
		if r.Version > 1 && now.After(r.Due) {
			return overdue, verdict.Refusef("the trainer promised round %d by %s, and this copy of the ledger does not have it", r.Round, date(r.Due))
		}
		return pending, nil
	}
	outcome := l.Rounds[r.Round-1]
	switch {
	case r.keptBy(outcome):
		return kept, nil
	case slices.ContainsFunc(waivers, func(w *waiver) bool { return w.discharges(l.Project, r, outcome.Applied) }):
		return replaced, nil
	}
	return broken, verdict.Refusef("the trainer signed a receipt for round %d, and the round does not keep it", r.Round)
}

// CheckReceipt holds the trainer to a receipt from an owner's folder, and says in words where it
// stands. The waiver, which may be nil, is the trainer's evidence that she replaced that request,
// and counts only if the replacement is on the ledger. A promise that is broken, or overdue by
// this machine's clock, gives an error that is [ErrInvalid].
func (r *Report) CheckReceipt(receiptFile, waiverFile []byte) (string, error) {
	l := r.ledger
	promised, err := parseReceipt(l, receiptFile)
	if err != nil {
		return "", fmt.Errorf("the receipt: %w", err)
	}
	w := new(waiver) // which names no receipt
	if waiverFile != nil {
		if err := codec.Decode(waiverFile, w.describer(l)); err != nil {
			return "", fmt.Errorf("the waiver: %w", err)
		}
	}
	state, err := promised.judge(l, time.Now(), w)
	switch {
	case state == broken && w.Version == 1 && w.names(l.Project, promised):
		return "", errors.New("its owner replaced that request, and a waiver of version 1 does not say by what; only her `zkuc owner check` can tell whether the replacement took effect")
	case state == broken && w.names(l.Project, promised) && promised.intruder(l) == nil:
		return "", fmt.Errorf("%w, nor the replacement that this waiver names", err)
	case err != nil:
		return "", err
	}
	return promised.describe(state), nil
}

func (r *receipt) describe(state standing) string {
	switch {
	case state == moot:
		return "its owner was dismissed, and no round used her rows"
	case state == replaced:
		return fmt.Sprintf("its owner replaced that request with a later one, which round %d applied", r.Round)
	case state == kept:
		return fmt.Sprintf("round %d keeps it", r.Round)
	case r.Version == 1:
		return fmt.Sprintf("round %d is still to come, and a receipt of version 1 has no due date", r.Round)
	}
	return fmt.Sprintf("round %d is still to come, and is due by %s", r.Round, date(r.Due))
}

func date(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// earliest takes the zero time for none.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// keepEvidence writes a receipt or a waiver, and never over another: the other side chooses the
// numbers in its name.
func keepEvidence(stem, extension string, data []byte) error {
	path := stem + extension
	if files.Exists(path) {
		if stored, err := files.Read(path, MaxMessageBytes); err == nil && bytes.Equal(stored, data) {
			return nil
		}
		path = fmt.Sprintf("%s-%.16x%s", stem, sha256.Sum256(data), extension)
	}
	return files.Write(path, data, files.Secret)
}
