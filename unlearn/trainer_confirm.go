package unlearn

import (
	"errors"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// AddConfirmation puts an owner's countersignature on the ledger, and returns its round.
func (t *Trainer) AddConfirmation(message []byte) (int, error) {
	if err := t.usable(); err != nil {
		return 0, err
	}
	var m ledger.Confirmation
	if err := codec.Decode(message, confirmationDescriber(t.ledger, &m)); err != nil {
		return 0, err
	}
	if m.Round >= 1 && m.Round <= len(t.ledger.Rounds) && t.ledger.Rounds[m.Round-1].Confirmed[m.Owner] {
		return m.Round, nil
	}
	err := t.publish(ledger.Body{Confirmation: &m}, t.state)
	if errors.Is(err, errRefusedOwn) {
		err = verdict.Refuse(err)
	}
	return m.Round, err
}
