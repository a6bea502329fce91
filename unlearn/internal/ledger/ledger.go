package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Ledger is what the entries so far have established. One with only Open set awaits its genesis.
type Ledger struct {
	Open Opener
	// SkipProofs leaves out the proofs and the enrolments' signatures, for entries that the reader has verified before.
	SkipProofs bool
	// Watched names the blocks whose rows' commitments are kept after every round, and not only after the latest.
	Watched map[BlockID]bool

	Project Hash
	Hashes  []Hash
	Genesis *Genesis
	Spec    *models.Spec
	Learner *models.Learner
	Scheme  Scheme
	Owners  []*Owner // ordered by key
	Rounds  []*Outcome
	// Dismissed holds the owners who were taken off the ledger, in that order.
	Dismissed []*Owner
	// Amendments lists the changes that led from the genesis's spec to Spec.
	Amendments []Amended
}

// Owner is an enrolment, and the present commitment of each of its blocks.
type Owner struct {
	*Enrolment
	Entry  int
	Joined int // rounds before her enrolment
	States []field.Element
	// Parts holds her enrolments apart, in the ledger's order. If there are several, the owner has the
	// blocks of all and the latest pulse, and is otherwise the first.
	Parts []*Owner
	// Signer is the key that signs for her now, and Recovery, unless it is zero, one that can replace it.
	// Her first key stays her name.
	Signer, Recovery eddsa.PublicKey
	Rekeys           []Rekeyed
}

// NewOwner is an owner as she enrolled.
func NewOwner(e *Enrolment) *Owner {
	o := &Owner{Enrolment: e, Signer: e.Owner}
	for _, b := range e.Blocks {
		o.States = append(o.States, b.State)
	}
	return o
}

// Last is the hash of the last entry, and zero before the genesis.
func (l *Ledger) Last() Hash {
	if len(l.Hashes) == 0 {
		return Hash{}
	}
	return l.Hashes[len(l.Hashes)-1]
}

// Owner returns an enrolled owner and her position, or nil and where she would stand.
func (l *Ledger) Owner(key eddsa.PublicKey) (*Owner, int) {
	i, found := slices.BinarySearchFunc(l.Owners, key, func(o *Owner, key eddsa.PublicKey) int { return bytes.Compare(o.Owner[:], key[:]) })
	if !found {
		return nil, i
	}
	return l.Owners[i], i
}

// Block returns one of the owner's blocks as it now stands, by its place in her enrolment.
func (o *Owner) Block(i int) scheme.Block {
	return scheme.Block{Owner: o.Owner, Signer: o.Signer, Number: o.Blocks[i].Number, Rows: o.Blocks[i].Rows, State: o.States[i]}
}

// Append checks an entry and takes it in. After an error the ledger is as it was, or, if the
// entry was the genesis, unusable.
func (l *Ledger) Append(data []byte) error {
	if err := l.append(data); err != nil {
		return fmt.Errorf("%s: %w", EntryName(len(l.Hashes)), err)
	}
	return nil
}

// maxGenesisBytes holds the largest spec and keys.
const maxGenesisBytes = 16 << 20

var errUnsigned = errors.New("does not carry the trainer's signature")

// parseSigned decodes nothing large that the trainer has not signed. The genesis is signed under its own key.
func (l *Ledger) parseSigned(data []byte) (*Entry, error) {
	if len(l.Hashes) > 0 {
		if !l.Signed(entryTag, data) {
			return nil, errUnsigned
		}
		return l.ParseEntry(data)
	}
	if len(data) > maxGenesisBytes {
		return nil, fmt.Errorf("is larger than the %d bytes of a genesis", maxGenesisBytes)
	}
	e, err := l.ParseEntry(data)
	if err == nil && e.Genesis != nil && !(&Ledger{Genesis: e.Genesis}).Signed(entryTag, data) {
		err = errUnsigned
	}
	return e, err
}

func (l *Ledger) append(data []byte) error {
	e, err := l.parseSigned(data)
	switch {
	case err != nil:
		return err
	case e.Index != len(l.Hashes) || e.Previous != l.Last():
		return errors.New("does not follow from the entry before it")
	case (e.Genesis != nil) != (e.Index == 0):
		return errors.New("the genesis must be the first entry, and only that")
	case e.Genesis != nil:
		l.Genesis = e.Genesis
	}
	hash := domain.Hash("zkuc/entry-hash/1", l.Project[:], data)
	switch {
	case e.Genesis != nil:
		l.Project = hash
		err = l.begin()
	case e.Enrolment != nil:
		err = l.enrol(e.Enrolment)
	case e.Round != nil:
		err = l.addRound(e.Round, hash)
	case e.Dismissal != nil:
		err = l.dismiss(e.Dismissal.Owner)
	case e.Amendment != nil:
		err = l.amend(e.Amendment)
	case e.Rekey != nil:
		err = l.rekey(e.Rekey)
	default:
		err = l.confirm(e.Confirmation)
	}
	if err == nil {
		l.Hashes = append(l.Hashes, hash)
	}
	return err
}

func (l *Ledger) begin() (err error) {
	if !ecvrf.ValidKey(l.Genesis.VRFKey) {
		return errors.New("has a VRF key of small order")
	}
	if !ecvrf.ValidKey(l.Genesis.SigningKey) {
		return errors.New("has a signing key of small order, under which anyone can sign")
	}
	l.Spec, err = models.ParseSpec("its spec", []byte(l.Genesis.Spec))
	if err != nil {
		return err
	}
	if err := l.Genesis.CheckRegistrar(l.Spec); err != nil {
		return err
	}
	// An auditor has nothing but the spec, so the model must be built in.
	l.Learner, err = models.New(l.Spec, models.Options{CircuitVersion: min(l.Genesis.CircuitVersion, models.NewestCircuitVersion)})
	if err != nil {
		return err
	}
	l.Scheme, err = l.Open(l)
	return err
}

// Rows counts all enrolled rows.
func (l *Ledger) Rows() (n int) {
	for _, o := range l.Owners {
		n += o.Rows()
	}
	return n
}

// CheckDismissal applies the rule that keeps a dismissal from changing any model: no round has
// used her rows.
func (l *Ledger) CheckDismissal(key eddsa.PublicKey) error {
	if o, _ := l.Owner(key); o == nil || o.Joined < len(l.Rounds) {
		return errors.New("only an enrolled owner whose rows no round has used can be dismissed")
	}
	return nil
}

func (l *Ledger) dismiss(key eddsa.PublicKey) error {
	if err := l.CheckDismissal(key); err != nil {
		return err
	}
	o, at := l.Owner(key)
	l.Owners = slices.Delete(l.Owners, at, at+1)
	l.Dismissed = append(l.Dismissed, o)
	return nil
}

// WasDismissed reports whether an owner was taken off the ledger.
func (l *Ledger) WasDismissed(key eddsa.PublicKey) bool {
	return slices.ContainsFunc(l.Dismissed, func(o *Owner) bool { return o.Owner == key })
}

func (l *Ledger) confirm(m *Confirmation) error {
	o, _ := l.Owner(m.Owner)
	if o == nil || m.Round <= o.Joined || m.Round > len(l.Rounds) {
		return errors.New("the confirmation is not by an owner of a round on this ledger")
	}
	r := l.Rounds[m.Round-1]
	if r.Confirmed[m.Owner] || !o.Signer.Verify(ConfirmationMessage(l.Project, r.Hash), m.Signature) {
		return errors.New("the confirmation is there already, or lacks its owner's signature on that round")
	}
	r.Confirmed[m.Owner] = true
	return nil
}
