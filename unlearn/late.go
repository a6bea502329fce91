package unlearn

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

func lateEnrolment(o *ledger.Owner) LateEnrolment {
	e := LateEnrolment{Owner: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), AfterRound: o.Joined}
	if o.Pulse > 0 {
		e.PulseDue = drand.Time(o.Pulse)
	}
	return e
}

func byEntry(owners []*ledger.Owner) []*ledger.Owner {
	return slices.SortedFunc(slices.Values(owners), func(a, b *ledger.Owner) int { return a.Entry - b.Entry })
}

func lateEnrolments(l *ledger.Ledger) []LateEnrolment {
	late := []LateEnrolment{}
	for _, o := range byEntry(l.Owners) {
		if o.Joined > 0 {
			late = append(late, lateEnrolment(o))
		}
	}
	return late
}

func dismissals(l *ledger.Ledger) []LateEnrolment {
	dismissed := []LateEnrolment{}
	for _, o := range l.Dismissed {
		dismissed = append(dismissed, lateEnrolment(o))
	}
	return dismissed
}

// SeenEnrolment is a late enrolment, with what one owner knows of it beyond the ledger.
type SeenEnrolment struct {
	LateEnrolment
	// AfterRequest means that it came after she had signed a request.
	AfterRequest bool `json:"after_request"`
	// Witnessed means that she saw it before its pulse was due, so that it cannot have chosen the
	// schedule. It can still hold forgotten rows.
	Witnessed bool `json:"witnessed"`
}

func (o *Owner) lateEnrolments() []SeenEnrolment {
	s, late := &o.state, []SeenEnrolment{}
	for _, other := range byEntry(o.ledger.Owners) {
		afterRequest := len(s.Requests) > 0 && s.Requests[0].precedes(other)
		if other.Owner != s.Enrolment.Owner && (other.Joined > 0 || afterRequest) {
			late = append(late, SeenEnrolment{LateEnrolment: lateEnrolment(other), AfterRequest: afterRequest, Witnessed: slices.Contains(s.Witnessed, other.Entry)})
		}
	}
	return late
}

// precedes reports whether she signed the request before she had seen an enrolment.
func (r *signedRequest) precedes(o *ledger.Owner) bool {
	if r.Version == 1 { // only its round is known
		return o.Joined > 0 && o.Joined >= r.Round-1
	}
	return o.Entry >= r.Entries
}
