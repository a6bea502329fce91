package unlearn

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

// Admit checks an owner's enrolment package, and puts her on the ledger. Admitting the same
// package again changes nothing. The caller must then delete it: it holds her rows as they were.
func (t *Trainer) Admit(message []byte) (OwnerReport, error) {
	if err := t.usable(); err != nil {
		return OwnerReport{}, err
	}
	l := t.ledger
	var p enrolmentPackage
	plain, err := t.receive(message, p.describer(l))
	if err != nil {
		return OwnerReport{}, err
	}
	report := OwnerReport{Key: fmt.Sprintf("%x", p.Owner), Rows: p.Rows(), Blocks: len(p.Blocks)}
	known, at := l.Owner(p.Owner)
	if known != nil && known.Signature == p.Signature {
		return report, nil
	}
	if err := t.checkPackage(&p, plain); err != nil {
		return OwnerReport{}, verdict.Refuse(err)
	}
	if err := t.checkRoomFor(&p.Enrolment); err != nil {
		return OwnerReport{}, err
	}
	next := t.state
	next.Owners = slices.Insert(slices.Clone(next.Owners), at, member{p.Owner, p.Recipient, p.States})
	if err := t.discardWork(); err != nil {
		return OwnerReport{}, err
	}
	return report, t.publish(ledger.Body{Enrolment: &p.Enrolment}, next)
}

// checkPackage checks each block as a round would, so that no owner's data can make a
// round unprovable.
func (t *Trainer) checkPackage(p *enrolmentPackage, plain []byte) error {
	l := t.ledger
	if err := l.CheckEnrolment(&p.Enrolment); err != nil {
		return err
	}
	if err := checkExchangeKey(l, &p.Enrolment); err != nil {
		return err
	}
	if _, err := age.ParseX25519Recipient(p.Recipient); err != nil || !ownerSigned(p.Owner, plain) {
		return errors.New("the package lacks its owner's signature or her age key")
	}
	if p.Pulse > 0 && !drand.Time(p.Pulse).After(t.now()) {
		return fmt.Errorf("the beacon pulse that she names, %d, is public already; she must join again with a later one", p.Pulse)
	}
	if t.tooFarAhead(p.Pulse) {
		return fmt.Errorf("the beacon pulse that she names is due at %s, and no round could run until then; she must join again with one within 7 days", receipt.Date(drand.Time(p.Pulse)))
	}
	blocks := len(p.Blocks)
	if l.Spec.Protocol.Federated {
		blocks = 0
	}
	if len(p.States) != blocks {
		return fmt.Errorf("the package holds the rows of %d blocks, and must hold %d", len(p.States), blocks)
	}
	owner := ledger.NewOwner(&p.Enrolment)
	for i, state := range p.States {
		if err := l.Scheme.Check(owner.Block(i), state); err != nil {
			return err
		}
	}
	return nil
}

// checkRoomFor refuses an enrolment with which the trainer could not keep its promises.
func (t *Trainer) checkRoomFor(e *ledger.Enrolment) error {
	requests, err := t.allPending()
	if err != nil {
		return err
	}
	for _, a := range requests {
		if a.Entries > 0 {
			return fmt.Errorf("a receipt promises that nobody enrols before round %d; run that round, and then admit her", len(t.ledger.Rounds)+1)
		}
	}
	dropped := 0
	if t.Spec().Detection.Threshold > 0 { // otherwise the size does not depend on it
		if dropped, err = t.countDropped(requests); err != nil {
			return err
		}
	}
	return t.checkSize(dropped, e, "she is not admitted, and may join with fewer rows")
}

// maxPulseDelay bounds how long one enrolment can hold up every round.
const maxPulseDelay = 7 * 24 * time.Hour

// tooFarAhead allows an hour for the owner's clock.
func (t *Trainer) tooFarAhead(pulse int) bool {
	return pulse > 0 && drand.Time(pulse).After(t.now().Add(maxPulseDelay+time.Hour))
}

func (t *Trainer) checkNotStuck() error {
	for _, o := range t.ledger.Owners {
		if t.tooFarAhead(o.Pulse) {
			return fmt.Errorf("owner %.8x named a beacon pulse that is not due until %s; to go on without her, run `zkuc trainer dismiss %s %.8[1]x`",
				o.Owner, receipt.Date(drand.Time(o.Pulse)), t.dir)
		}
	}
	return nil
}

// Dismiss takes an owner off the ledger before any round has used her rows, and erases them. It is
// the way on when her enrolment keeps a round from running. Every audit lists it. The key is in
// hex, and its first 12 digits are enough.
func (t *Trainer) Dismiss(key string) (OwnerReport, error) {
	if err := t.usable(); err != nil {
		return OwnerReport{}, err
	}
	var found []int
	for at, o := range t.ledger.Owners {
		if len(key) >= 12 && strings.HasPrefix(fmt.Sprintf("%x", o.Owner), strings.ToLower(key)) {
			found = append(found, at)
		}
	}
	if len(found) != 1 {
		return OwnerReport{}, fmt.Errorf("%.70q does not name one enrolled owner; give at least 12 digits of her key, as `zkuc trainer status --json` shows it", key)
	}
	at := found[0]
	o := t.ledger.Owners[at]
	if err := t.ledger.CheckDismissal(o.Owner); err != nil {
		return OwnerReport{}, err
	}
	next := t.state
	next.Owners = slices.Delete(slices.Clone(next.Owners), at, at+1)
	if err := t.discardWork(); err != nil {
		return OwnerReport{}, err
	}
	if err := t.publish(ledger.Body{Dismissal: &ledger.Dismissal{Owner: o.Owner}}, next); err != nil {
		return OwnerReport{}, err
	}
	// After a crash here, her request is passed over, and goes with the next round's.
	return OwnerReport{Key: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), Blocks: len(o.Blocks)}, os.RemoveAll(t.requestFile(o.Owner))
}
