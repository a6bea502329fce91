package unlearn

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// rekeysDir holds, by owner, a change of keys that waits for the rounds promised under the old key.
const rekeysDir = "rekeys"

// KeyChange is what became of an owner's change of keys.
type KeyChange struct {
	Owner string `json:"owner"`
	// Waits means that a round is promised to a request under her old key. The change follows that round
	// onto the ledger, and until then the trainer takes no other request of hers.
	Waits bool `json:"waits"`
}

// Rekey puts an owner's change of keys on the ledger.
func (t *Trainer) Rekey(message []byte) (KeyChange, error) {
	if err := t.plain(); err != nil {
		return KeyChange{}, err
	}
	l, r := t.ledger, new(ledger.Rekey)
	if err := errors.Join(t.recordWaitingRekeys(), codec.Decode(message, rekeyDescriber(l, r))); err != nil {
		return KeyChange{}, err
	}
	change := KeyChange{Owner: fmt.Sprintf("%x", r.Owner)}
	known, _ := l.Owner(r.Owner)
	if known != nil && slices.ContainsFunc(known.Rekeys, func(recorded ledger.Rekeyed) bool { return *recorded.Rekey == *r }) {
		return change, nil
	}
	if err := l.CheckRekey(r); err != nil {
		return KeyChange{}, verdict.Refuse(err)
	}
	if _, err := age.ParseX25519Recipient(r.Recipient); err != nil {
		return KeyChange{}, verdict.Refusef("names no age key for the answers to her")
	}
	// Only her recovery key pushes aside a change that waits.
	path, earlier := t.rekeyFile(r.Owner), new(ledger.Rekey)
	if load(path, rekeyDescriber(l, earlier)) == nil && *earlier != *r && !r.ByRecovery {
		return KeyChange{}, errors.New("another change of her keys waits for a round; she must make this one again after it")
	}
	if err := save(path, rekeyDescriber(l, r)); err != nil {
		return KeyChange{}, err
	}
	err := t.recordWaitingRekeys()
	change.Waits = files.Exists(path)
	return change, err
}

func (t *Trainer) rekeyFile(owner eddsa.PublicKey) string {
	return t.path(rekeysDir, fmt.Sprintf("%x", owner))
}

// recordWaitingRekeys publishes each one whose owner has no promise left. A round needs her signature
// under the key that the ledger then names.
func (t *Trainer) recordWaitingRekeys() error {
	listing, _ := os.ReadDir(t.path(rekeysDir)) // most folders have none
	for _, entry := range listing {
		if files.IsClutter(entry.Name()) {
			continue
		}
		path, r := t.path(rekeysDir, entry.Name()), new(ledger.Rekey)
		if err := load(path, rekeyDescriber(t.ledger, r)); err != nil {
			return err
		}
		promised, err := t.pending(r.Owner)
		if err != nil {
			return err
		}
		if promised != nil {
			continue
		}
		if t.ledger.CheckRekey(r) == nil { // otherwise it was published just before a crash, or she was dismissed
			if err := t.publishRekey(r); err != nil {
				return err
			}
		}
		if err := files.Remove(path); err != nil {
			return err
		}
	}
	return nil
}

func (t *Trainer) publishRekey(r *ledger.Rekey) error {
	_, at := t.ledger.Owner(r.Owner)
	next := t.state
	next.Owners = slices.Clone(next.Owners)
	next.Owners[at].Recipient = r.Recipient
	return t.publish(ledger.Body{Rekey: r}, next)
}
