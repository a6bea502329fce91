package unlearn

import (
	"errors"
	"fmt"
	"slices"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Rekey puts an owner's change of keys on the ledger, and returns her first key in hex. While a request of
// hers waits, it is refused: the round needs her signature under the key that the ledger then names.
func (t *Trainer) Rekey(message []byte) (owner string, err error) {
	if err := t.plain(); err != nil {
		return "", err
	}
	l, r := t.ledger, new(ledger.Rekey)
	if err := codec.Decode(message, rekeyDescriber(l, r)); err != nil {
		return "", err
	}
	owner = fmt.Sprintf("%x", r.Owner)
	known, at := l.Owner(r.Owner)
	if known != nil && slices.ContainsFunc(known.Rekeys, func(recorded ledger.Rekeyed) bool { return *recorded.Rekey == *r }) {
		return owner, nil
	}
	if err := l.CheckRekey(r); err != nil {
		return "", verdict.Refuse(err)
	}
	if _, err := age.ParseX25519Recipient(r.Recipient); err != nil {
		return "", verdict.Refusef("names no age key for the answers to her")
	}
	waiting, err := t.pending(r.Owner)
	if err != nil {
		return "", err
	}
	if waiting != nil {
		return "", errors.New("a request under her present key is promised a round; accept no more of hers, run that round, and then record this")
	}
	next := t.state
	next.Owners = slices.Clone(next.Owners)
	next.Owners[at].Recipient = r.Recipient
	return owner, t.publish(ledger.Body{Rekey: r}, next)
}
