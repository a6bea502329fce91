// Package unlearn is verifiable unlearning among three roles that share only a public ledger and
// the encrypted files that they send each other. An [Owner] enrols rows and later withdraws or
// relabels some. A [Trainer] retrains from the start and proves it. Anyone can [Audit].
//
// docs/protocol.md specifies the protocol, and docs/security.md what it does not prove.
package unlearn

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// ErrInvalid marks a ledger, message or proof that was checked and refused.
var ErrInvalid = verdict.ErrInvalid

// Progress hears how far a long task has come. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

// AuditOptions adds to what an audit demands.
type AuditOptions struct {
	Trust
	// RequireConfirmations demands every owner's countersignature on the latest round.
	RequireConfirmations bool
	// Head is the hash, in hex, of an entry seen earlier. A ledger without it has been forked or
	// rolled back.
	Head     string
	Progress Progress
}

// Report is what an audit established. Hashes and keys are in hex.
type Report struct {
	Project string        `json:"project"`
	Name    string        `json:"name"`
	Head    string        `json:"head"`
	Entries int           `json:"entries"`
	System  string        `json:"system"`
	Keys    KeyReport     `json:"keys"`
	Owners  []OwnerReport `json:"owners"`
	Rounds  []RoundReport `json:"rounds"`
	Spec    string        `json:"spec"`
	// LateEnrolments lists the owners who enrolled after a round. Dismissed lists those whom the
	// trainer took off the ledger before any round used their rows.
	LateEnrolments []LateEnrolment `json:"late_enrolments"`
	Dismissed      []LateEnrolment `json:"dismissed"`
	// Warnings says what a pass does not rule out in this project, apart from its keys.
	Warnings []string `json:"warnings"`

	ledger *ledger.Ledger
	pins   map[string]string
}

// OwnerReport is all that the ledger shows of an owner.
type OwnerReport struct {
	Key    string `json:"key"`
	Rows   int    `json:"rows"`
	Blocks int    `json:"blocks"`
	// PulseDue is when the beacon pulse that she named was due. She must have enrolled before.
	PulseDue time.Time `json:"pulse_due,omitzero"`
}

// RoundReport describes one round.
type RoundReport struct {
	Number int `json:"number"`
	Owners int `json:"owners"`
	Rows   int `json:"rows"`
	Proofs int `json:"proofs"`
	// Retrained counts the shards that were trained again.
	Retrained int `json:"shards_retrained"`
	// Models holds each shard's commitment, in decimal.
	Models    []string `json:"models"`
	Confirmed int      `json:"confirmed_by"`
	Flags     []Flag   `json:"flags"`
}

// Flag says that a kept row's gradient came close to a forgotten row's in some steps.
type Flag struct {
	Owner string `json:"owner"`
	Row   int    `json:"row"`
	Steps int    `json:"steps"`
}

// Audit checks a ledger, in a folder or at a static URL, from public files alone. If the ledger
// is refused, the error is [ErrInvalid], and the report, unless nil, covers the entries that held.
func Audit(ctx context.Context, location string, options AuditOptions) (*Report, error) {
	l := new(ledger.Ledger)
	err := l.Load(ctx, location, options.Progress)
	if len(l.Hashes) == 0 {
		return nil, err
	}
	r := newReport(l)
	if err != nil {
		return r, err
	}
	if options.Head != "" && !slices.ContainsFunc(l.Hashes, func(h ledger.Hash) bool { return hex.EncodeToString(h[:]) == options.Head }) {
		return r, missingHead(location, options.Head)
	}
	if n := len(r.Rounds); options.RequireConfirmations && n > 0 && r.Rounds[n-1].Confirmed < r.Rounds[n-1].Owners {
		return r, verdict.Refusef("round %d is countersigned by %d of its %d owners", n, r.Rounds[n-1].Confirmed, r.Rounds[n-1].Owners)
	}
	keys, err := options.judge(l)
	r.Keys, r.pins = keys.KeyReport, keys.Pins
	return r, err
}

// missingHead is a verdict only for a folder. A hash does not say whether a host's copy is merely short.
func missingHead(location, head string) error {
	if ledger.IsURL(location) {
		return fmt.Errorf("the host does not serve the entry %.16s seen earlier; its copy may lag, so try again later, and if that stays so, the ledger was forked or rolled back", head)
	}
	return verdict.Refusef("the ledger does not hold the entry %.16s seen earlier, so it was forked or rolled back", head)
}

func newReport(l *ledger.Ledger) *Report {
	r := &Report{
		Project: fmt.Sprintf("%x", l.Project), Name: l.Model.Spec.Name, Head: fmt.Sprintf("%x", l.Last()), Entries: len(l.Hashes),
		System: l.Genesis.Options.System.String(), Spec: l.Genesis.Spec, Keys: unconfirmed(l), Owners: []OwnerReport{}, Rounds: []RoundReport{}, ledger: l,
	}
	for _, o := range l.Owners {
		owner := OwnerReport{Key: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), Blocks: len(o.Blocks)}
		if o.Pulse > 0 {
			owner.PulseDue = drand.Time(o.Pulse)
		}
		r.Owners = append(r.Owners, owner)
	}
	for _, outcome := range l.Rounds {
		r.Rounds = append(r.Rounds, roundReport(l, outcome))
	}
	r.LateEnrolments, r.Dismissed = lateEnrolments(l), dismissals(l)
	r.Warnings = warnings(l)
	return r
}

func roundReport(l *ledger.Ledger, o *ledger.Outcome) RoundReport {
	r := RoundReport{Number: o.Number, Owners: o.Owners, Rows: o.Rows, Models: field.Decimals(o.Models), Confirmed: len(o.Confirmed), Flags: []Flag{}}
	for _, n := range o.Proofs {
		r.Proofs += n
	}
	for _, from := range o.From {
		if from < l.Model.Spec.Protocol.Slices {
			r.Retrained++
		}
	}
	for _, f := range o.Flags {
		r.Flags = append(r.Flags, Flag{fmt.Sprintf("%x", f.Owner), f.Row, f.Steps})
	}
	return r
}
