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
	admissions, err := t.AdmitAll([][]byte{message})
	if err != nil {
		return OwnerReport{}, err
	}
	return admissions[0].Owner, admissions[0].Err
}

// Admission is what became of one package.
type Admission struct {
	Owner OwnerReport
	// Err says why the package was refused, if it was.
	Err error
}

// AdmitAll is [Trainer.Admit] for many packages, in one atomic step. A package that is refused does
// not hold up the others. After an error, keep all the packages, and give them again.
func (t *Trainer) AdmitAll(messages [][]byte) ([]Admission, error) {
	if err := t.plain(); err != nil {
		return nil, err
	}
	return t.admit(messages...)
}

func (t *Trainer) admit(messages ...[]byte) ([]Admission, error) {
	b, err := t.newIntake()
	if err != nil {
		return nil, err
	}
	admissions := make([]Admission, len(messages))
	for i, message := range messages {
		admissions[i].Owner, admissions[i].Err = t.stagePackage(b, message)
	}
	if len(b.entries) == 0 {
		return admissions, nil
	}
	if err := t.discardWork(); err != nil {
		t.ledger = nil // it is ahead of the disk
		return nil, err
	}
	if err := t.commit(b.entries, b.next, false); err != nil {
		return nil, err
	}
	return admissions, nil
}

// intake holds the enrolments that are on the ledger in memory, and not yet on the disk.
type intake struct {
	entries [][]byte
	next    trainerState
	// barred means that a receipt promises a round before any enrolment.
	barred bool
	// dropped counts the rows that the next round drops, if its size depends on that.
	dropped int
}

func (t *Trainer) newIntake() (*intake, error) {
	requests, err := t.allPending()
	if err != nil {
		return nil, err
	}
	b := &intake{next: t.state}
	b.next.Owners = slices.Clone(b.next.Owners)
	for _, a := range requests {
		b.barred = b.barred || a.Entries > 0
	}
	if t.Spec().Detection.Threshold > 0 {
		b.dropped, err = t.countDropped(requests)
	}
	return b, err
}

// stagePackage changes nothing if it refuses the package.
func (t *Trainer) stagePackage(b *intake, message []byte) (OwnerReport, error) {
	l := t.ledger
	var p enrolmentPackage
	plain, err := t.receive(message, p.describer(l))
	if err != nil {
		return OwnerReport{}, err
	}
	report := OwnerReport{Key: fmt.Sprintf("%x", p.Owner), Rows: p.Rows(), Blocks: len(p.Blocks)}
	known, at := l.Owner(p.Owner)
	if known != nil && known.Has(&p.Enrolment) {
		return report, nil
	}
	if err := t.checkPackage(&p, plain); err != nil {
		return OwnerReport{}, verdict.Refuse(err)
	}
	if b.barred {
		return OwnerReport{}, fmt.Errorf("a receipt promises that nobody enrols before round %d; run that round, and then admit her", len(l.Rounds)+1)
	}
	if err := t.checkSize(b.dropped, &p.Enrolment, "she is not admitted, and may join with fewer rows"); err != nil {
		return OwnerReport{}, err
	}
	entry, err := t.stage(ledger.Body{Enrolment: &p.Enrolment})
	if err != nil {
		return OwnerReport{}, err
	}
	b.entries = append(b.entries, entry)
	if known != nil {
		b.next.Owners[at].States = slices.Concat(b.next.Owners[at].States, p.States)
	} else {
		b.next.Owners = slices.Insert(b.next.Owners, at, member{p.Owner, p.Recipient, p.States})
	}
	return report, nil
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
	if _, err := age.ParseX25519Recipient(p.Recipient); err != nil || !ownerSigned(l.SignerOf(p.Owner), plain) {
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
	if err := t.plain(); err != nil {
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
	if err := t.forgetDeferred(o.Owner); err != nil {
		return OwnerReport{}, err
	}
	// After a crash here, her request is passed over, and goes with the next round's.
	return OwnerReport{Key: fmt.Sprintf("%x", o.Owner), Rows: o.Rows(), Blocks: len(o.Blocks)}, os.RemoveAll(t.requestFile(o.Owner))
}
