package unlearn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/sealed"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
)

// accepted is a request as the trainer will apply it.
type accepted struct {
	request
	Relabels bool
}

func (a *accepted) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "accepted request", l.Project)
		a.describeBody(c, l.Model)
		c.Bool(&a.Relabels)
	}
}

func (b *blockRequest) chosen(relabels bool) round.Request {
	if relabels {
		return b.Full
	}
	return b.Twin
}

func (t *Trainer) requestFile(owner eddsa.PublicKey) string {
	return t.path(requestsDir, fmt.Sprintf("%x", owner))
}

// pending returns nil if the owner has no accepted request.
func (t *Trainer) pending(owner eddsa.PublicKey) (*accepted, error) {
	if !files.Exists(t.requestFile(owner)) {
		return nil, nil
	}
	a := new(accepted)
	return a, load(t.requestFile(owner), a.describer(t.ledger))
}

// Acceptance is the trainer's answer to a request.
type Acceptance struct {
	Owner string `json:"owner"`
	Round int    `json:"round"`
	// Declined says why the request's relabelling is left out. Its forgetting never is.
	Declined string `json:"declined,omitempty"`
	// Receipt is for the owner, and encrypted to her.
	Receipt []byte `json:"-"`
}

// Accept stores a request for the next round, and signs a receipt. An unfinished round will start again.
func (t *Trainer) Accept(message []byte) (Acceptance, error) { return t.answer(message, false) }

// Decline is [Trainer.Accept] without the request's relabelling. Forgetting cannot be declined.
func (t *Trainer) Decline(message []byte) (Acceptance, error) { return t.answer(message, true) }

func (t *Trainer) answer(message []byte, decline bool) (Acceptance, error) {
	if err := t.usable(); err != nil {
		return Acceptance{}, err
	}
	l, a := t.ledger, new(accepted)
	plain, err := t.receive(message, a.request.describer(l))
	if err != nil {
		return Acceptance{}, err
	}
	owner, at := l.Owner(a.Owner)
	if owner == nil || !ownerSigned(a.Owner, plain) || l.Model.Spec.Protocol.Federated {
		return Acceptance{}, verdict.Refusef("is not signed by an owner whose rows this trainer holds")
	}
	answer := Acceptance{Owner: fmt.Sprintf("%x", a.Owner), Round: len(l.Rounds) + 1}
	promises, err := t.rehearseRequest(a, owner, at)
	if err != nil {
		return Acceptance{}, verdict.Refuse(err)
	}
	earlier, err := t.pending(a.Owner)
	if err != nil {
		return Acceptance{}, err
	}
	if earlier != nil && earlier.Sequence == a.Sequence {
		// The same request again gets the same receipt, which is a promise already made.
		a, decline = earlier, !earlier.Relabels
		if promises, err = t.rehearseRequest(&accepted{request: a.request}, owner, at); err != nil {
			return Acceptance{}, err
		}
	}
	if slices.ContainsFunc(a.Blocks, func(b blockRequest) bool { return hasFlips(b.Full) }) {
		promises, answer.Declined = t.considerRelabels(a, owner, at, promises, decline)
	}
	if err := t.store(a, earlier); err != nil {
		return Acceptance{}, err
	}
	r := receipt{Owner: a.Owner, Sequence: a.Sequence, Round: answer.Round, Relabels: a.Relabels, Blocks: promises}
	answer.Receipt, err = sealed.To(ledger.Sign(t.signingKey(), receiptTag, l.Project, codec.Encode(r.describer(l))), t.state.Owners[at].Recipient)
	return answer, err
}

func hasFlips(r round.Request) bool {
	return slices.ContainsFunc(r.Masks, func(m map[string][]bool) bool { return slices.Contains(m[models.ClassMask], true) })
}

func (t *Trainer) considerRelabels(a *accepted, owner *ledger.Owner, at int, without []promise, decline bool) ([]promise, string) {
	if decline {
		return without, "the trainer declined it"
	}
	if a.Round != len(t.ledger.Rounds)+1 {
		return without, fmt.Sprintf("it was signed for round %d", a.Round)
	}
	with, err := t.rehearseRequest(&accepted{a.request, true}, owner, at)
	if err != nil {
		return without, "it cannot be proved"
	}
	a.Relabels = true
	return with, ""
}

// rehearseRequest checks all that the apply circuit will, and returns the commitments to expect.
func (t *Trainer) rehearseRequest(a *accepted, owner *ledger.Owner, at int) (promises []promise, err error) {
	l, last := t.ledger, -1
	for _, b := range a.Blocks {
		if b.Block <= last || b.Block >= len(owner.Blocks) {
			return nil, errors.New("names a block twice, or one that its owner does not have")
		}
		r := b.chosen(a.Relabels)
		moved, err := l.Model.Advance(l.Project, owner.Block(b.Block), t.state.Owners[at].States[b.Block], r)
		if err != nil {
			return nil, err
		}
		if !a.Owner.Verify(moved.Message, r.Signature) || hasFlips(r) && (!a.Relabels || r.Round != len(l.Rounds)+1) {
			return nil, errors.New("holds a mask that its owner did not sign for this round")
		}
		promises, last = append(promises, promise{owner.Blocks[b.Block].Number, moved.After}), b.Block
	}
	return promises, nil
}

func (t *Trainer) store(a, earlier *accepted) error {
	if a == earlier {
		return nil
	}
	if earlier != nil {
		w := waiver{a.Owner, a.Sequence, a.Round, a.Waiver}
		if a.Sequence < earlier.Sequence || a.Round > len(t.ledger.Rounds)+1 || !a.Owner.Verify(w.message(t.ledger.Project), w.Signature) {
			return verdict.Refusef("is older than the request accepted from this owner, or does not release the trainer from it")
		}
		name := t.path(waiversDir, fmt.Sprintf("%.8x-%d.waiver", a.Owner, a.Sequence))
		if err := files.Write(name, codec.Encode(w.describer(t.ledger)), files.Secret); err != nil {
			return err
		}
	}
	if err := t.discardWork(); err != nil {
		return err
	}
	return save(t.requestFile(a.Owner), a.describer(t.ledger))
}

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
