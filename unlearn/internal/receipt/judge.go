package receipt

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func (r *Receipt) keptBy(outcome *ledger.Outcome) bool {
	return !slices.ContainsFunc(r.Blocks, func(p Promise) bool {
		state, applied := outcome.Applied[ledger.BlockID{Owner: r.Owner, Number: p.Number}]
		return !applied || state != p.State
	})
}

// Intruder returns an owner who enrolled between the receipt and its round, if it promised none.
// Under her name, a trainer that has read the request could have chosen the round's schedule.
func (r *Receipt) Intruder(l *ledger.Ledger) *ledger.Owner {
	for _, o := range l.Enrolments() {
		if r.Entries > 0 && o.Entry >= r.Entries && o.Joined < r.Round {
			return o
		}
	}
	return nil
}

// Standing is where a receipt stands.
type Standing string

// The standings.
const (
	Pending  Standing = "pending"
	Kept     Standing = "kept"
	Replaced Standing = "replaced"
	Moot     Standing = "moot"
	Overdue  Standing = "overdue"
	Broken   Standing = "broken"
)

// Judge holds the trainer to a receipt. The error, which is ErrInvalid, goes with overdue and
// broken. A ledger has no clock, so a round that is there counts as in time.
func (r *Receipt) Judge(l *ledger.Ledger, now time.Time, waivers ...*Waiver) (Standing, error) {
	if l.WasDismissed(r.Owner) {
		return Moot, nil
	}
	if o := r.Intruder(l); o != nil {
		return Broken, verdict.Refusef("the trainer promised that nobody would enrol before round %d, and owner %.8x did", r.Round, o.Owner)
	}
	if r.Round > len(l.Rounds) {
		if r.Version > 1 && now.After(r.Due) {
			return Overdue, verdict.Refusef("the trainer promised round %d by %s, and this copy of the ledger does not have it", r.Round, Date(r.Due))
		}
		return Pending, nil
	}
	outcome := l.Rounds[r.Round-1]
	switch {
	case r.keptBy(outcome):
		return Kept, nil
	case slices.ContainsFunc(waivers, func(w *Waiver) bool { return w.Discharges(l, r, outcome.Applied) }):
		return Replaced, nil
	}
	return Broken, verdict.Refusef("the trainer signed a receipt for round %d, and the round does not keep it", r.Round)
}

// Check is Judge for the files that the two sides bring, and says in words where the receipt stands.
func Check(l *ledger.Ledger, now time.Time, receiptFile, waiverFile []byte) (string, error) {
	promised, err := Parse(l, receiptFile)
	if err != nil {
		return "", fmt.Errorf("the receipt: %w", err)
	}
	w := new(Waiver) // which names no receipt
	if waiverFile != nil {
		if err := codec.Decode(waiverFile, w.Describer(l)); err != nil {
			return "", fmt.Errorf("the waiver: %w", err)
		}
	}
	state, err := promised.Judge(l, now, w)
	switch {
	case state == Broken && w.Version == 1 && w.Names(l, promised):
		return "", errors.New("its owner replaced that request, and a waiver of version 1 does not say by what; only her `zkuc owner check` can tell whether the replacement took effect")
	case state == Broken && w.Names(l, promised) && promised.Intruder(l) == nil:
		return "", fmt.Errorf("%w, nor the replacement that this waiver names", err)
	case err != nil:
		return "", err
	}
	return promised.describe(state), nil
}

func (r *Receipt) describe(state Standing) string {
	switch {
	case state == Moot:
		return "its owner was dismissed, and no round used her rows"
	case state == Replaced:
		return fmt.Sprintf("its owner replaced that request with a later one, which round %d applied", r.Round)
	case state == Kept:
		return fmt.Sprintf("round %d keeps it", r.Round)
	case r.Version == 1:
		return fmt.Sprintf("round %d is still to come, and a receipt of version 1 has no due date", r.Round)
	}
	return fmt.Sprintf("round %d is still to come, and is due by %s", r.Round, Date(r.Due))
}
