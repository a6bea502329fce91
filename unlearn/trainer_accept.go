package unlearn

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

// accepted is a request as the trainer will apply it, with the terms of its receipt.
type accepted struct {
	request
	Relabels bool
	Due      time.Time
	Entries  int
	// Replaced holds the receipts for this round that its waiver discharges.
	Replaced []receipt.Receipt
	// TrimmedID is set if the request's relabelling has been cut out, and is the id that it had with it.
	TrimmedID ledger.Hash
}

func (a *accepted) id(l *ledger.Ledger) ledger.Hash { return cmp.Or(a.TrimmedID, a.request.id(l)) }

func (a *accepted) describer(l *ledger.Ledger) func(*codec.Codec) {
	// A request of version 1 comes with nothing that the first layout lacks.
	return func(c *codec.Codec) {
		c.Versioned("accepted request", &a.Version, receipt.Version)
		l.DescribeProject(c)
		a.describeBody(c, l)
		c.Bool(&a.Relabels)
		if a.Version > 1 {
			c.Time(&a.Due)
			count(c, &a.Entries)
			codec.List(c, &a.Replaced, func(r *receipt.Receipt) { r.Describer(l)(c) })
		}
		if !hasKeys(l) {
			c.Fixed(a.TrimmedID[:])
		}
	}
}

func (t *Trainer) requestFile(owner eddsa.PublicKey) string {
	return t.path(requestsDir, fmt.Sprintf("%x", owner))
}

// pending returns nil if the owner has no accepted request.
func (t *Trainer) pending(owner eddsa.PublicKey) (*accepted, error) {
	if files.Exists(t.requestFile(owner)) {
		return t.loadAccepted(t.requestFile(owner))
	}
	return t.loadAccepted(t.deferredFile(owner, len(t.ledger.Rounds)+1))
}

// loadAccepted returns nil if there is no such file.
func (t *Trainer) loadAccepted(path string) (*accepted, error) {
	if !files.Exists(path) {
		return nil, nil
	}
	a := new(accepted)
	return a, load(path, a.describer(t.ledger))
}

func (t *Trainer) allPending() (map[eddsa.PublicKey]*accepted, error) {
	requests := map[eddsa.PublicKey]*accepted{}
	if !files.Exists(t.path(requestsDir)) && !files.Exists(t.path(deferredDir)) {
		return requests, nil
	}
	for _, o := range t.ledger.Owners {
		a, err := t.pending(o.Owner)
		if err != nil {
			return nil, err
		}
		if a != nil {
			requests[o.Owner] = a
		}
	}
	return requests, nil
}

// Acceptance is the trainer's answer to a request.
type Acceptance struct {
	Owner string `json:"owner"`
	// Round is 0 if she asks only for what a restored folder lacks.
	Round int `json:"round"`
	// Due is when that round must be on the ledger. A request from the first release gets no date.
	Due time.Time `json:"due,omitzero"`
	// Declined says why the request's relabelling is left out. Its forgetting never is.
	Declined string `json:"declined,omitempty"`
	// Receipt is for the owner, and encrypted to her.
	Receipt []byte `json:"-"`
}

// Accept stores a request for the next round, and signs a receipt. An unfinished round will start again.
// On ledger version 2, a second request that cannot replace the first gets the next free round.
func (t *Trainer) Accept(message []byte) (Acceptance, error) { return t.answerOwner(message, false) }

// Decline is [Trainer.Accept] without the request's relabelling. Forgetting cannot be declined.
func (t *Trainer) Decline(message []byte) (Acceptance, error) { return t.answerOwner(message, true) }

func (t *Trainer) answerOwner(message []byte, decline bool) (Acceptance, error) {
	if err := errors.Join(t.plain(), t.checkDueWithin()); err != nil {
		return Acceptance{}, err
	}
	if err := t.recordWaitingRekeys(); err != nil {
		return Acceptance{}, err
	}
	return t.answer(message, decline)
}

func (t *Trainer) checkDueWithin() error {
	if t.DueWithin < 0 || t.DueWithin > longestDue {
		return errors.New("a promise must be due within 365 days; give a shorter time")
	}
	return nil
}

func (t *Trainer) answer(message []byte, decline bool) (Acceptance, error) {
	r, err := t.receiveRequest(message)
	if err != nil {
		return Acceptance{}, err
	}
	l := t.ledger
	_, at := l.Owner(r.Owner)
	member := t.state.Owners[at]
	answer, reply := Acceptance{Owner: fmt.Sprintf("%x", r.Owner)}, recovery{}
	if len(r.Blocks) > 0 {
		var promised *receipt.Receipt
		promised, answer.Declined, err = t.take(r, decline)
		if err != nil {
			return Acceptance{}, err
		}
		answer.Round, answer.Due = promised.Round, promised.Due
		reply.Receipt = promised.Sign(l, t.signingKey())
	}
	for _, block := range r.Lost {
		reply.add(l, block, member.States[block])
	}
	plain := reply.Receipt
	if len(r.Lost) > 0 || plain == nil {
		plain = codec.Encode(reply.describer(l))
	}
	answer.Receipt, err = sealed.To(plain, member.Recipient)
	return answer, err
}

// receiveRequest returns a request whose forgetting can be proved.
func (t *Trainer) receiveRequest(message []byte) (*request, error) {
	l, r := t.ledger, new(request)
	plain, err := t.receive(message, r.describer(l))
	if err != nil {
		return nil, err
	}
	owner, _ := l.Owner(r.Owner)
	if owner == nil || !ownerSigned(owner.Signer, plain) || l.Spec.Protocol.Federated {
		return nil, verdict.Refusef("is not signed by an owner whose rows this trainer holds, with her present key")
	}
	if r.Version == 1 && !hasKeys(l) {
		return nil, verdict.Refusef("is of version 1, which this ledger does not take; she must sign it again")
	}
	if len(r.Waiver.Replaces) > maxReplaced || len(r.Waiver.Blocks) > len(owner.Blocks) {
		return nil, verdict.Refusef("has a waiver that names too many requests or blocks")
	}
	var asked []int
	for _, b := range r.Blocks {
		asked = append(asked, b.Block)
	}
	if !risingBelow(asked, len(owner.Blocks)) || !risingBelow(r.Lost, len(owner.Blocks)) {
		return nil, verdict.Refusef("names a block twice, or one that its owner does not have")
	}
	_, err = t.rehearse(r, false)
	return r, verdict.Refuse(err)
}

func risingBelow(numbers []int, limit int) bool {
	for i, n := range numbers {
		if n >= limit || i > 0 && n <= numbers[i-1] {
			return false
		}
	}
	return true
}

// rehearse checks all that a round will, and returns what becomes of each of the request's blocks.
func (t *Trainer) rehearse(r *request, relabels bool) ([]scheme.Transition, error) {
	l := t.ledger
	owner, at := l.Owner(r.Owner)
	var all []scheme.Transition
	for _, b := range r.Blocks {
		masks := b.chosen(relabels)
		moved, err := l.Scheme.Verify(owner.Block(b.Block), t.state.Owners[at].States[b.Block], masks)
		if err != nil {
			return nil, err
		}
		if masks.HasFlips() && (!relabels || masks.Round != len(l.Rounds)+1) {
			return nil, errors.New("holds a mask that its owner did not sign for this round")
		}
		all = append(all, moved)
	}
	return all, nil
}

// take stores a request, and returns its receipt and why its relabelling is left out, if it is.
func (t *Trainer) take(r *request, decline bool) (promised *receipt.Receipt, declined string, err error) {
	l := t.ledger
	earlier, err := t.pending(r.Owner)
	if err != nil {
		return nil, "", err
	}
	if earlier != nil && earlier.id(l) == r.id(l) {
		// The same request again gets the same receipt, which is a promise already made.
		promised, err = t.receiptFor(earlier)
		return promised, t.whyNotRelabel(r, !earlier.Relabels), err
	}
	queue, err := t.deferred(r.Owner)
	if err != nil {
		return nil, "", err
	}
	if place := slices.IndexFunc(queue, func(a *accepted) bool { return a.id(l) == r.id(l) }); place >= 0 {
		return t.deferredReceipt(r, queue[place], place)
	}
	if files.Exists(t.rekeyFile(r.Owner)) { // the old key may be a thief's
		return nil, "", verdict.Refusef("its owner's keys change after the round that is promised to her; she must sign it again then")
	}
	if err := refuseSharedSeals(r, queue...); err != nil {
		return nil, "", err
	}
	declined = t.whyNotRelabel(r, decline)
	a := &accepted{request: *r, Relabels: r.relabels() && declined == ""}
	if a.Version > 1 {
		a.Due = t.dueDate()
	}
	if a.Version > 1 && t.Spec().Protocol.Beacon {
		a.Entries = len(l.Hashes)
	}
	if err := t.checkRoomToWatch(a); err != nil {
		return nil, "", err
	}
	if earlier != nil {
		later := *a // without the earlier receipt's terms
		err := t.replace(earlier, a)
		if errors.Is(err, errCannotReplace) && t.defers() {
			return t.postpone(&later, earlier, queue)
		} else if err != nil {
			return nil, "", err
		}
	}
	if err := t.discardWork(); err != nil {
		return nil, "", err
	}
	if err := save(t.requestFile(a.Owner), a.describer(l)); err != nil {
		return nil, "", err
	}
	promised, err = t.receiptFor(a)
	return promised, declined, err
}

// dueDate leaves a day after the beacon pulse, before which no round can run.
func (t *Trainer) dueDate() time.Time {
	due := t.now().Add(cmp.Or(t.DueWithin, defaultDue))
	if pulse := t.ledger.Pulse(); pulse > 0 && !t.tooFarAhead(pulse) && due.Before(drand.Time(pulse).Add(day)) {
		due = drand.Time(pulse).Add(day)
	}
	return due.UTC().Truncate(time.Second)
}

// whyNotRelabel is empty if the request's relabelling will be applied, or if it has none.
func (t *Trainer) whyNotRelabel(r *request, decline bool) string {
	switch {
	case !r.relabels():
		return ""
	case r.Round != len(t.ledger.Rounds)+1:
		return fmt.Sprintf("it was signed for round %d", r.Round)
	case decline:
		return "the trainer declined it"
	}
	if _, err := t.rehearse(r, true); err != nil {
		return "it cannot be proved"
	}
	return ""
}

func (t *Trainer) receiptFor(a *accepted) (*receipt.Receipt, error) {
	l := t.ledger
	moved, err := t.rehearse(&a.request, a.Relabels)
	if err != nil {
		return nil, err
	}
	r := &receipt.Receipt{
		Version: a.Version, Owner: a.Owner, Sequence: a.Sequence, Round: len(l.Rounds) + 1, Relabels: a.Relabels,
		Request: a.id(l), Due: a.Due, Entries: a.Entries,
	}
	owner, _ := l.Owner(a.Owner)
	for i, b := range a.Blocks {
		r.Blocks = append(r.Blocks, receipt.Promise{Number: owner.Blocks[b.Block].Number, State: moved[i].Mark})
	}
	return r, nil
}
