package unlearn

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/sealed"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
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
	// Relabelling is that of her last request: "", "pending", "done" or "declined".
	Relabelling string `json:"relabelling,omitempty"`
	// Receipt is the file with the trainer's promise for her last request, if she has one.
	Receipt string `json:"receipt,omitempty"`
	Flags   []Flag `json:"flags"`
}

func (o *Owner) flags() []Flag {
	flags := []Flag{}
	if n := len(o.ledger.Rounds); n > 0 {
		key := o.Key()
		flags = slices.DeleteFunc(roundReport(o.ledger, o.ledger.Rounds[n-1]).Flags, func(f Flag) bool { return f.Owner != key })
	}
	return flags
}

func (o *Owner) receiptFile(sequence int) string {
	return o.path("receipts", fmt.Sprintf("%d.receipt", sequence))
}

// Check uses only her folder and the ledger. It first stores the receipt, unless that is nil. If
// a round has passed over her request, the error is [ErrInvalid], and the status is valid too.
func (o *Owner) Check(ctx context.Context, receipt []byte) (*OwnerStatus, error) {
	me, err := o.sync(ctx)
	if err != nil {
		return nil, err
	}
	l := o.ledger
	s := &OwnerStatus{
		Enrolled: me != nil, Rounds: len(l.Rounds), Head: fmt.Sprintf("%x", l.Last()), Rows: len(o.state.IDs),
		Requests: len(o.state.Requests), Dropped: []int{}, Pending: []Change{}, Flags: o.flags(),
	}
	o.countForgotten(s)
	if receipt != nil {
		if err := o.storeReceipt(me, receipt); err != nil {
			return nil, fmt.Errorf("the receipt: %w", err)
		}
	}
	if s.Requests == 0 || me == nil {
		return s, nil
	}
	pending, err := o.draft(me, o.pendingRows())
	if err != nil {
		return nil, err
	}
	s.Pending = append(s.Pending, pending.Changes...)
	return s, o.judgeLastRequest(s)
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

func (o *Owner) judgeLastRequest(s *OwnerStatus) error {
	l, last := o.ledger, o.state.Requests[len(o.state.Requests)-1]
	due := last.Round
	if slices.ContainsFunc(last.Blocks, func(b blockRequest) bool { return hasFlips(b.Full) }) {
		switch {
		case last.Round > len(l.Rounds):
			s.Relabelling = "pending"
		case o.state.Relabelled == last.Round:
			s.Relabelling = "done"
		default:
			s.Relabelling = "declined"
		}
	}
	if path := o.receiptFile(last.Sequence); files.Exists(path) {
		r, err := files.Parse(path, MaxMessageBytes, func(data []byte) (*receipt, error) { return parseReceipt(l, data) })
		if err != nil {
			return err
		}
		if s.Receipt, due = path, r.Round; r.broken(l) {
			return verdict.Refusef("the trainer promised her request for round %d and broke that promise; anyone can check this with `zkuc audit LEDGER --receipt %s`", r.Round, path)
		}
	}
	if len(s.Pending) > 0 && due <= len(l.Rounds) {
		return verdict.Refusef("round %d has passed, and her request has not taken effect; send it to the trainer again", len(l.Rounds))
	}
	return nil
}

// storeReceipt keeps a receipt only if it promises what she asked for.
func (o *Owner) storeReceipt(me *ledger.Owner, message []byte) error {
	l := o.ledger
	plain, err := sealed.Open(message, o.identity)
	if err != nil {
		return err
	}
	r, err := parseReceipt(l, plain)
	if err != nil {
		return err
	}
	if me == nil || r.Owner != me.Owner || r.Sequence < 1 || r.Sequence > len(o.state.Requests) {
		return errors.New("is not for a request of hers")
	}
	if r.Round > len(l.Rounds) {
		var want []promise
		for _, b := range o.state.Requests[r.Sequence-1].Blocks {
			moved, err := l.Model.Advance(l.Project, me.Block(b.Block), o.state.States[b.Block], b.chosen(r.Relabels))
			if err != nil {
				return err
			}
			want = append(want, promise{me.Blocks[b.Block].Number, moved.After})
		}
		if r.Round != len(l.Rounds)+1 || !slices.Equal(want, r.Blocks) {
			return verdict.Refusef("promises something other than her request in the next round")
		}
	}
	return files.Write(o.receiptFile(r.Sequence), plain, files.Secret)
}

// Confirm countersigns the latest round, if [Owner.Check] finds nothing wrong. The result is
// public, and goes to the trainer.
func (o *Owner) Confirm(ctx context.Context) ([]byte, error) {
	if _, err := o.Check(ctx, nil); err != nil {
		return nil, err
	}
	l := o.ledger
	me, _ := l.Owner(o.state.Enrolment.Owner)
	if me == nil || me.Joined == len(l.Rounds) {
		return nil, errors.New("no round with her rows is on the ledger yet")
	}
	m := ledger.Confirmation{Owner: me.Owner, Round: len(l.Rounds)}
	m.Signature = o.secret().Sign(ledger.ConfirmationMessage(l.Project, l.Rounds[m.Round-1].Hash))
	return codec.Encode(confirmationDescriber(l, &m)), nil
}
