package ledger

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
)

// maxRows limits all owners' rows together.
const maxRows = 1 << 22

// Endorsement is a registrar's signature on an enrolment.
type Endorsement [ed25519.SignatureSize]byte

// EndorsementMessage is what a registrar signs.
func (e *Enrolment) EndorsementMessage(project Hash) []byte {
	digest := domain.Hash("zkuc/endorsement/1", project[:], codec.Encode(e.Describe))
	return digest[:]
}

// CheckRegistrar refuses a registrar whose signature would not be required, or could be forged.
func (g *Genesis) CheckRegistrar(spec *models.Spec) error {
	switch key := spec.Enrolment.Registrar; {
	case key == nil:
		return nil
	case !g.IsKeyless():
		return errors.New("a registrar needs ledger version 2; start the project from the spec, without keys, or remove protocol.enrolment")
	case !ecvrf.ValidKey([ed25519.PublicKeySize]byte(key)):
		return errors.New("protocol.enrolment is no usable Ed25519 key; give the one that `zkuc registrar init` prints")
	}
	return nil
}

// CheckEnrolment applies the rules for a new owner or for more rows, without taking them in.
func (l *Ledger) CheckEnrolment(e *Enrolment) error {
	if err := l.CheckUnendorsed(e); err != nil {
		return err
	}
	return l.CheckEndorsement(e)
}

// CheckEndorsement requires the registrar's signature, or none if there is no registrar.
func (l *Ledger) CheckEndorsement(e *Enrolment) error {
	switch key := l.Spec.Enrolment.Registrar; {
	case key == nil && e.Endorsement != nil:
		return errors.New("the enrolment is endorsed, and the project has no registrar")
	case key != nil && (e.Endorsement == nil || !ed25519.Verify(key, e.EndorsementMessage(l.Project), e.Endorsement[:])):
		return errors.New("the enrolment does not carry the signature of this project's registrar")
	}
	return nil
}

// CheckUnendorsed applies every rule but the registrar's.
func (l *Ledger) CheckUnendorsed(e *Enrolment) error {
	known, _ := l.Owner(e.Owner)
	switch {
	case !l.SkipProofs && !l.SignerOf(e.Owner).Verify(e.Message(l.Project), e.Signature):
		return errors.New("the enrolment does not carry its owner's signature for this project")
	case known != nil && !l.Genesis.IsKeyless():
		return errors.New("this owner is enrolled already")
	case l.WasDismissed(e.Owner):
		return errors.New("this owner was dismissed, and can join again only from a new folder")
	}
	if err := l.checkMoment(e); err != nil {
		return err
	}
	return l.checkBlocks(e, known)
}

// ErrClosed marks an enrolment that comes after the first round of a project that takes none then.
var ErrClosed = errors.New("enrolment has closed")

// CheckOpen reports whether the project still takes rows.
func (l *Ledger) CheckOpen() error {
	open, setting := l.Spec.Protocol.Beacon, "protocol.beacon"
	if l.Genesis.IsKeyless() {
		open, setting = l.Spec.Enrolment.Open || l.Spec.Enrolment.Registrar != nil, "protocol.enrolment"
	}
	if open || len(l.Rounds) == 0 {
		return nil
	}
	return fmt.Errorf("%w: in this project it closes at the first round, which has run; "+
		"more rows need a new project, whose %s can keep it open", ErrClosed, setting)
}

func (l *Ledger) checkMoment(e *Enrolment) error {
	if err := l.CheckOpen(); err != nil {
		return err
	}
	switch beacon := l.Spec.Protocol.Beacon; {
	case !beacon && e.Pulse != 0:
		return errors.New("without a beacon, an enrolment names no pulse")
	case beacon && e.Pulse <= l.Latest().Pulse:
		return fmt.Errorf("the enrolment must name a beacon pulse after %d, which is public already", l.Latest().Pulse)
	}
	return nil
}

// checkBlocks gets the owner whom the enrolment adds to, or nil.
func (l *Ledger) checkBlocks(e *Enrolment, known *Owner) error {
	if len(e.Blocks) == 0 {
		return errors.New("the enrolment has no block")
	}
	spec, seen, last := l.Spec, map[int]bool{}, -1
	if known != nil {
		last = known.LastBlock()
	}
	for _, b := range e.Blocks {
		if seen[b.Number] || b.Rows < 1 || b.Rows > spec.Protocol.BlockRows {
			return fmt.Errorf("block %d is enrolled twice, or does not have 1 to %d rows", b.Number, spec.Protocol.BlockRows)
		}
		if b.Number <= last {
			return fmt.Errorf("its owner has enrolled block %d, so block %d comes too late; she can run `zkuc owner add` again", last, b.Number)
		}
		seen[b.Number] = true
	}
	limit := maxRows
	if spec.Optimizer == models.BGD {
		limit = spec.MaxRows
	}
	if total := l.Rows() + e.Rows(); total > limit {
		return fmt.Errorf("the project would have %d rows, and its limit is %d (with bgd, the spec's max_rows)", total, limit)
	}
	return nil
}

// LastBlock is the highest of its blocks' numbers.
func (e *Enrolment) LastBlock() (number int) {
	for _, b := range e.Blocks {
		number = max(number, b.Number)
	}
	return number
}

func (l *Ledger) enrol(e *Enrolment) error {
	if err := l.CheckEnrolment(e); err != nil {
		return err
	}
	part := NewOwner(e)
	part.Entry, part.Joined = len(l.Hashes), len(l.Rounds)
	o, at := l.Owner(e.Owner)
	if o == nil {
		whole := *e
		whole.Blocks = nil
		o = &Owner{Enrolment: &whole, Signer: e.Owner, Entry: part.Entry, Joined: part.Joined}
		l.Owners = slices.Insert(l.Owners, at, o)
	}
	o.Blocks, o.States = append(o.Blocks, e.Blocks...), append(o.States, part.States...)
	o.Pulse, o.Parts = max(o.Pulse, e.Pulse), append(o.Parts, part)
	return nil
}

// Has reports whether this is one of her enrolments on the ledger.
func (o *Owner) Has(e *Enrolment) bool {
	return slices.ContainsFunc(o.Parts, func(part *Owner) bool { return part.Same(e) })
}

// Same compares two enrolments by their owner's signature and their blocks.
func (e *Enrolment) Same(other *Enrolment) bool {
	return e.Signature == other.Signature && slices.Equal(e.Blocks, other.Blocks)
}

// Enrolments returns every owner's parts.
func (l *Ledger) Enrolments() (parts []*Owner) {
	for _, o := range l.Owners {
		parts = append(parts, o.Parts...)
	}
	return parts
}
