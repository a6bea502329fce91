package audit

import (
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// LateEnrolment is an owner who enrolled when the trainer may have read a request. A trainer under
// a false name could have brought forgotten rows back that way, or have tried many schedules.
type LateEnrolment struct {
	Owner string `json:"owner"`
	Rows  int    `json:"rows"`
	// AfterRound counts the rounds before her enrolment.
	AfterRound int       `json:"after_round"`
	PulseDue   time.Time `json:"pulse_due,omitzero"`
}

// Late describes one such owner.
func Late(o *ledger.Owner) LateEnrolment {
	e := LateEnrolment{Owner: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), AfterRound: o.Joined}
	if o.Pulse > 0 {
		e.PulseDue = drand.Time(o.Pulse)
	}
	return e
}

// ByEntry puts owners in the order of their enrolment.
func ByEntry(owners []*ledger.Owner) []*ledger.Owner {
	return slices.SortedFunc(slices.Values(owners), func(a, b *ledger.Owner) int { return a.Entry - b.Entry })
}

// LateEnrolments lists the enrolments after a round, whether of new owners or of more rows.
func LateEnrolments(l *ledger.Ledger) []LateEnrolment {
	late := []LateEnrolment{}
	for _, o := range ByEntry(l.Enrolments()) {
		if o.Joined > 0 {
			late = append(late, Late(o))
		}
	}
	return late
}

// Dismissals lists the owners whom the trainer took off the ledger.
func Dismissals(l *ledger.Ledger) []LateEnrolment {
	dismissed := []LateEnrolment{}
	for _, o := range l.Dismissed {
		dismissed = append(dismissed, Late(o))
	}
	return dismissed
}
