package unlearn

import (
	"errors"
	"fmt"
	"slices"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/drand"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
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
	next := t.state
	next.Owners = slices.Insert(slices.Clone(next.Owners), at, member{p.Owner, p.Recipient, p.States})
	if err := t.discardWork(); err != nil {
		return OwnerReport{}, err
	}
	return report, t.publish(ledger.Body{Enrolment: &p.Enrolment}, next)
}

// checkPackage runs each block through the apply circuit, so that no owner's data can make a
// round unprovable.
func (t *Trainer) checkPackage(p *enrolmentPackage, plain []byte) error {
	l := t.ledger
	if err := l.CheckEnrolment(&p.Enrolment); err != nil {
		return err
	}
	if _, err := age.ParseX25519Recipient(p.Recipient); err != nil || !ownerSigned(p.Owner, plain) {
		return errors.New("the package lacks its owner's signature or her age key")
	}
	if p.Pulse > 0 && !drand.Time(p.Pulse).After(t.now()) {
		return fmt.Errorf("the beacon pulse that she names, %d, is public already; she must join again with a later one", p.Pulse)
	}
	blocks := len(p.Blocks)
	if l.Model.Spec.Protocol.Federated {
		blocks = 0
	}
	if len(p.States) != blocks {
		return fmt.Errorf("the package holds the rows of %d blocks, and must hold %d", len(p.States), blocks)
	}
	for i, state := range p.States {
		b := p.Blocks[i]
		moved, err := l.Model.Advance(l.Project, round.Block{Number: b.Number, Rows: b.Rows}, state, round.Request{})
		if err != nil {
			return fmt.Errorf("block %d cannot be proved: %w", b.Number, err)
		}
		if len(state.Rows) != b.Rows || moved.Before != b.State {
			return fmt.Errorf("the rows of block %d are not those that she committed to", b.Number)
		}
	}
	return nil
}
