package unlearn

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

// OwnerStatus is what the ledger shows of her rows.
type OwnerStatus struct {
	Enrolled bool   `json:"enrolled"`
	Rounds   int    `json:"rounds"`
	Head     string `json:"head"`
	Rows     int    `json:"rows"`
	// Dropped lists the rows that take no part. MaskedCells counts the cells masked in the others.
	Dropped     []int `json:"dropped_rows"`
	MaskedCells int   `json:"masked_cells"`
	// Requests counts those that she has signed, and Pending is what they still have to do.
	Requests int      `json:"requests"`
	Pending  []Change `json:"pending"`
	// Relabelling compares her labels with those that she last asked for: "" if she never did,
	// "pending", "done", or "declined" if Mislabelled lists any.
	Relabelling string `json:"relabelling,omitempty"`
	// Mislabelled lists the rows whose label, From, is not the one that she wants, To, and that no
	// pending request corrects.
	Mislabelled []Change `json:"mislabelled"`
	// Receipt is the file of her first broken or overdue receipt, or else of her latest.
	Receipt  string          `json:"receipt,omitempty"`
	Receipts []ReceiptStatus `json:"receipts"`
	// Flags lists the rows that she still has in training and that any round flagged.
	Flags []Flag `json:"flags"`
	// LateEnrolments lists the other owners who enrolled after a round, or after a request of hers.
	LateEnrolments []SeenEnrolment `json:"late_enrolments"`
	// Amendments lists the trainer's changes to the model and its training.
	Amendments []Amendment `json:"amendments"`
	// Dismissed means that the trainer took her off the ledger before any round used her rows.
	Dismissed bool `json:"dismissed"`
	// LostBlocks counts those that a request which this folder does not hold has changed. For
	// them, the status lacks what that request did.
	LostBlocks int `json:"lost_blocks"`
	// Keys and Warnings say what the check rests on, as in a [Report].
	Keys     KeyReport `json:"keys"`
	Warnings []string  `json:"warnings"`
}

// flags adds up every round's, since a later round may watch other rows, or none.
func (o *Owner) flags() []Flag {
	rows, steps := o.state.rows(), map[int]int{}
	for _, outcome := range o.ledger.Rounds {
		for _, f := range outcome.Flags {
			if f.Owner == o.state.Enrolment.Owner && !rows[f.Row-1].Absent {
				steps[f.Row] += f.Steps
			}
		}
	}
	flags, key := []Flag{}, o.Key()
	for _, row := range slices.Sorted(maps.Keys(steps)) {
		flags = append(flags, Flag{Owner: key, Row: row, Steps: steps[row]})
	}
	return flags
}

// Check uses only her folder, her clock and the ledger. It first stores the trainer's answer to a
// request, unless that is nil. If any receipt is broken or overdue, or a request has been passed
// over, the error is [ErrInvalid]. With that error, and with that of a folder which is older than
// her rows, the status is valid too.
func (o *Owner) Check(ctx context.Context, answer []byte) (*OwnerStatus, error) {
	me, err := o.syncAsSigner(ctx)
	if err != nil {
		return nil, err
	}
	if answer != nil {
		if err := o.storeAnswer(me, answer); err != nil {
			return nil, fmt.Errorf("the receipt: %w", err)
		}
	}
	held, err := o.judgeReceipts()
	if err != nil {
		return nil, err
	}
	s, err := o.status(me, held)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(held, func(h heldReceipt) bool { return h.fault != nil }); i >= 0 {
		s.Receipt = held[i].file
		return s, o.accusation(held[i])
	}
	switch {
	case me == nil:
		return s, nil
	case s.LostBlocks > 0 && hasKeys(o.ledger), slices.ContainsFunc(held, func(h heldReceipt) bool { return h.state == undecidedReceipt }):
		return s, o.errLost()
	}
	for _, h := range held {
		if err := o.judgeDeferral(me, h.Receipt); err != nil {
			return s, fmt.Errorf("%w; to let the matter rest she can move %s out of its folder", err, h.file)
		}
	}
	if err := o.judgeWaiting(held); err != nil || ledger.IsURL(o.location()) { // a host may lag, so there it is only a warning
		return s, err
	}
	return s, verdict.Refuse(o.belatedEnrolment())
}

func (o *Owner) status(me *ledger.Owner, held []heldReceipt) (*OwnerStatus, error) {
	l := o.ledger
	keys, err := o.Keys()
	if err != nil {
		return nil, err
	}
	s := &OwnerStatus{
		Keys: keys, Warnings: o.Warnings(), Amendments: audit.Amendments(l),
		Enrolled: me != nil, Dismissed: l.WasDismissed(o.state.Enrolment.Owner), Rounds: len(l.Rounds), Head: fmt.Sprintf("%x", l.Last()),
		Rows: len(o.state.IDs), Requests: len(o.state.Requests), LostBlocks: len(o.state.Lost), Flags: o.flags(),
		LateEnrolments: o.lateEnrolments(), Dropped: []int{}, Pending: []Change{}, Receipts: []ReceiptStatus{},
	}
	o.countForgotten(s)
	s.Relabelling, s.Mislabelled = o.state.judgeLabels(l.Spec)
	for _, h := range held {
		s.Receipt = h.file
		s.Receipts = append(s.Receipts, ReceiptStatus{File: h.file, Round: h.Round, Due: h.Due, State: string(h.state)})
	}
	if s.Requests == 0 || me == nil {
		return s, nil
	}
	draft, err := o.draft(me, o.state.pendingRows())
	if err != nil {
		return nil, err
	}
	s.Pending = append(s.Pending, draft.Changes...)
	return s, nil
}

func (o *Owner) countForgotten(s *OwnerStatus) {
	number := 0
	for _, state := range o.state.States {
		for _, row := range state.Rows {
			if number++; row.Absent {
				s.Dropped = append(s.Dropped, number)
				continue
			}
			for _, kept := range row.Masks[models.FeatureMask] {
				if !kept {
					s.MaskedCells++
				}
			}
		}
	}
}

// judgeWaiting looks at every request whose forgetting is not in effect, so that signing one
// again does not hide how long the first has waited.
func (o *Owner) judgeWaiting(held []heldReceipt) error {
	l := o.ledger
	federated := l.Spec.Protocol.Federated
	for _, r := range o.state.Requests {
		if r.forgottenIn(o.state.States) {
			continue
		}
		promised, dated := false, false
		for _, h := range held {
			// A receipt of version 1 names no request, so a trainer could give one before she has signed.
			own := o.requestOf(h.Receipt)
			if h.state == receipt.Pending && h.Sequence >= r.Sequence && own != nil && h.Version >= own.Version {
				promised, dated = true, dated || h.Version > 1
			}
		}
		// In a federation she applies it herself, so no round can pass over it.
		passed := !promised && !federated && r.Round <= len(l.Rounds)
		if passed && o.state.lacksBlockOf(&r.request) {
			return o.errLost() // the request that she lacks may have done the same
		}
		if passed {
			return verdict.Refusef("round %d has passed, and her request has not taken effect; send it to the trainer again, and ask for the receipt", len(l.Rounds))
		}
		if !dated && o.now().After(r.At.Add(defaultDue)) {
			return verdict.Refusef("her request has waited since %s, more than 30 days, and has not taken effect; ask the trainer for a round", receipt.Date(r.At))
		}
	}
	return nil
}

// Confirm countersigns the latest round, if [Owner.Check] finds nothing wrong, and the round has
// forgotten all that she asked for before it. The result is public, and goes to the trainer.
func (o *Owner) Confirm(ctx context.Context) ([]byte, error) {
	if _, err := o.Check(ctx, nil); err != nil {
		return nil, err
	}
	l := o.ledger
	me, _ := l.Owner(o.state.Enrolment.Owner)
	if me == nil || me.Joined == len(l.Rounds) {
		return nil, errors.New("no round with her rows is on the ledger yet")
	}
	for _, r := range o.state.Requests {
		if r.Round <= len(l.Rounds) && !r.forgottenIn(o.state.States) {
			return nil, verdict.Refusef("round %d used rows that she had asked to forget; countersign the round that applies her request", len(l.Rounds))
		}
	}
	m := ledger.Confirmation{Owner: me.Owner, Round: len(l.Rounds)}
	m.Signature = o.secret().Sign(ledger.ConfirmationMessage(l.Project, l.Rounds[m.Round-1].Hash))
	return codec.Encode(confirmationDescriber(l, &m)), nil
}
