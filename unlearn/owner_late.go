package unlearn

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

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
	for _, other := range audit.ByEntry(o.ledger.Enrolments()) {
		afterRequest := len(s.Requests) > 0 && s.Requests[0].precedes(other)
		if other.Owner != s.Enrolment.Owner && (other.Joined > 0 || afterRequest) {
			late = append(late, SeenEnrolment{LateEnrolment: audit.Late(other), AfterRequest: afterRequest, Witnessed: slices.Contains(s.Witnessed, other.Entry)})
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

// belatedEnrolment is nil unless an enrolment appeared only after its pulse.
func (o *Owner) belatedEnrolment() error {
	for _, other := range o.ledger.Enrolments() {
		if slices.Contains(o.state.Belated, other.Entry) {
			return fmt.Errorf("owner %.8x enrolled after her beacon pulse was public, and so could choose the schedule, "+
				"unless the copy of the ledger that this folder read before was stale", other.Owner)
		}
	}
	return nil
}

// Warnings is [Report.Warnings] for her project, as she last saw it.
func (o *Owner) Warnings() []string {
	if o.ledger == nil {
		return nil
	}
	warnings := audit.Warnings(o.ledger)
	warnings = append(warnings, o.keyWarnings()...)
	if err := o.belatedEnrolment(); err != nil {
		warnings = append(warnings, err.Error())
	}
	if len(o.state.Lost) > 0 && !hasKeys(o.ledger) { // with keys, her check ends in this error
		warnings = append(warnings, o.errLost().Error())
	}
	if len(o.state.Offered) > 0 && len(o.state.Requests) > 0 {
		warnings = append(warnings, "the trainer can still admit rows that she has added; no request covers those until it does")
	}
	if rows := o.state.unheldRows(); rows > 0 {
		warnings = append(warnings, fmt.Sprintf("her key added %s that this folder does not hold; she can forget them by row number, "+
			"and the answer to her next request restores them, without their ids; if the folder is no old backup, someone else has her key", text.Count(rows, "row")))
	}
	return warnings
}
