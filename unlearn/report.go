package unlearn

import (
	"fmt"
	"time"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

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
	// Spec is the one in force, after any Amendments.
	Spec       string      `json:"spec"`
	Amendments []Amendment `json:"amendments"`
	// LateEnrolments lists the owners who enrolled after a round. Dismissed lists those whom the
	// trainer took off the ledger before any round used their rows.
	LateEnrolments []LateEnrolment `json:"late_enrolments"`
	Dismissed      []LateEnrolment `json:"dismissed"`
	// Warnings says what a pass does not rule out in this project, apart from its keys.
	Warnings []string `json:"warnings"`

	ledger  *ledger.Ledger
	refused bool
}

// OwnerReport is all that the ledger shows of an owner.
type OwnerReport struct {
	Key    string `json:"key"`
	Rows   int    `json:"rows"`
	Blocks int    `json:"blocks"`
	// KeyChanges counts the times that she has rotated her key, or named a recovery key. Key stays her first.
	KeyChanges int `json:"key_changes,omitempty"`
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

// newReport reports on the entries that a ledger has taken in. Its keys are not confirmed yet.
func newReport(l *ledger.Ledger) *Report {
	r := &Report{
		Project: fmt.Sprintf("%x", l.Project), Name: l.Spec.Name, Head: fmt.Sprintf("%x", l.Last()), Entries: len(l.Hashes),
		System: l.Scheme.System(), Spec: l.Spec.Text(), Keys: keyReportOf(unconfirmed(l)), Owners: []OwnerReport{}, Rounds: []RoundReport{}, ledger: l,
	}
	for _, o := range l.Owners {
		owner := OwnerReport{Key: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), Blocks: len(o.Blocks), KeyChanges: len(o.Rekeys)}
		if o.Pulse > 0 {
			owner.PulseDue = drand.Time(o.Pulse)
		}
		r.Owners = append(r.Owners, owner)
	}
	for _, outcome := range l.Rounds {
		r.Rounds = append(r.Rounds, roundReport(outcome))
	}
	r.LateEnrolments, r.Dismissed = audit.LateEnrolments(l), audit.Dismissals(l)
	r.Amendments, r.Warnings = audit.Amendments(l), audit.Warnings(l)
	return r
}

// roundReport reports on one round.
func roundReport(o *ledger.Outcome) RoundReport {
	r := RoundReport{Number: o.Number, Owners: o.Owners, Rows: o.Rows, Models: field.Decimals(o.Models()), Retrained: o.Retrained, Confirmed: len(o.Confirmed), Flags: []Flag{}}
	for _, n := range o.Proofs {
		r.Proofs += n
	}
	for _, f := range o.Flags {
		r.Flags = append(r.Flags, Flag{fmt.Sprintf("%x", f.Owner), f.Row, f.Steps})
	}
	return r
}

// CheckReceipt holds the trainer to a receipt from an owner's folder, and says in words where it
// stands. The waiver, which may be nil, is the trainer's evidence that she replaced that request,
// and counts only if the replacement is on the ledger. A promise that is broken, or overdue by
// this machine's clock, gives an error that is [ErrInvalid].
func (r *Report) CheckReceipt(receiptFile, waiverFile []byte) (string, error) {
	return receipt.Check(r.ledger, time.Now(), receiptFile, waiverFile)
}
