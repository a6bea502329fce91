// Package ledger is the public record of a project: its encoding, its storage, and the rules by
// which each entry must follow from those before. docs/protocol.md specifies it.
package ledger

import (
	"crypto/ed25519"
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const (
	formatVersion = 1
	// dismissalVersion marks a dismissal, which readers of version 1 do not know.
	dismissalVersion = 2
	// endorsedVersion marks an enrolment with a registrar's signature.
	endorsedVersion = 3
	// upkeepVersion marks an amendment, or a change of an owner's keys.
	upkeepVersion = 4
)

// Hash names an entry. That of the genesis names the project.
type Hash = [32]byte

// Genesis fixes the spec, the keys of its circuits, and the trainer's keys.
type Genesis struct {
	Spec           string
	CircuitVersion int
	System         int      // the proof system, by its number in the table of targets
	Bits           bool     // ranges are checked bit by bit
	Keys           [][]byte // verifying keys, in the order of round.Names
	SigningKey     [ed25519.PublicKeySize]byte
	VRFKey         [32]byte
	Recipient      string // the trainer's age key
}

// IsKeyless reports whether the ledger is of version 2.
func (g *Genesis) IsKeyless() bool { return g.CircuitVersion > 1 }

func (g *Genesis) describe(c *codec.Codec) {
	c.String(&g.Spec)
	c.Int(&g.CircuitVersion, math.MaxInt32)
	c.Int(&g.System, math.MaxInt32)
	c.Bool(&g.Bits)
	codec.List(c, &g.Keys, c.Blob)
	c.Fixed(g.SigningKey[:])
	c.Fixed(g.VRFKey[:])
	c.String(&g.Recipient)
}

// EnrolledBlock is a block's own number, its row count and its first commitment.
type EnrolledBlock struct {
	Number, Rows int
	State        field.Element
}

// Enrolment is signed by its owner.
type Enrolment struct {
	Owner     eddsa.PublicKey
	Nonce     [32]byte
	Exchange  [32]byte // her X25519 key, for the masks of federation
	Pulse     int
	Blocks    []EnrolledBlock
	Signature eddsa.Signature
	// Endorsement is the registrar's signature, if the project has one. It is no part of Describe.
	Endorsement *Endorsement
}

func (e *Enrolment) describeSigned(c *codec.Codec) {
	c.Fixed(e.Owner[:])
	c.Fixed(e.Nonce[:])
	c.Fixed(e.Exchange[:])
	c.Int(&e.Pulse, math.MaxInt32)
	codec.List(c, &e.Blocks, func(b *EnrolledBlock) {
		c.Int(&b.Number, math.MaxInt32)
		c.Int(&b.Rows, math.MaxInt32)
		c.Element(&b.State)
	})
}

// Describe is its encoding.
func (e *Enrolment) Describe(c *codec.Codec) {
	e.describeSigned(c)
	c.Fixed(e.Signature[:])
}

// Message is what the owner signs.
func (e *Enrolment) Message(project Hash) field.Element {
	return domain.Element("zkuc/enrolment/1", project[:], codec.Encode(e.describeSigned))
}

// Rows counts the owner's rows.
func (e *Enrolment) Rows() (n int) {
	for _, b := range e.Blocks {
		n += b.Rows
	}
	return n
}

// Confirmation is an owner's countersignature on a round.
type Confirmation struct {
	Owner     eddsa.PublicKey
	Round     int
	Signature eddsa.Signature
}

// Describe is its encoding.
func (m *Confirmation) Describe(c *codec.Codec) {
	c.Fixed(m.Owner[:])
	c.Int(&m.Round, math.MaxInt32)
	c.Fixed(m.Signature[:])
}

// ConfirmationMessage is what she signs.
func ConfirmationMessage(project, roundEntry Hash) field.Element {
	return domain.Element("zkuc/confirmation/1", project[:], roundEntry[:])
}

// Dismissal takes an owner off the ledger before any round has used her rows.
type Dismissal struct{ Owner eddsa.PublicKey }

// Body is one of the kinds of entry; exactly one field is set.
type Body struct {
	Genesis      *Genesis
	Enrolment    *Enrolment
	Round        scheme.Record
	Confirmation *Confirmation
	Dismissal    *Dismissal
	Amendment    *Amendment
	Rekey        *Rekey
}

const (
	genesisKind = iota
	enrolmentKind
	roundKind
	confirmationKind
	dismissalKind
	endorsedKind
	amendmentKind
	rekeyKind
)

func ensure[T Genesis | Enrolment | Confirmation | Dismissal | Endorsement | Amendment | Rekey](p **T) *T {
	if *p == nil {
		*p = new(T)
	}
	return *p
}

// describe needs a scheme only to read a round.
func (b *Body) describe(c *codec.Codec, s Scheme) {
	kind := genesisKind
	switch {
	case b.endorsed():
		kind = endorsedKind
	case b.Enrolment != nil:
		kind = enrolmentKind
	case b.Round != nil:
		kind = roundKind
	case b.Confirmation != nil:
		kind = confirmationKind
	case b.Dismissal != nil:
		kind = dismissalKind
	case b.Amendment != nil:
		kind = amendmentKind
	case b.Rekey != nil:
		kind = rekeyKind
	}
	c.Int(&kind, rekeyKind)
	switch kind {
	case genesisKind:
		ensure(&b.Genesis).describe(c)
	case enrolmentKind:
		ensure(&b.Enrolment).Describe(c)
	case endorsedKind:
		ensure(&b.Enrolment).Describe(c)
		c.Fixed(ensure(&b.Enrolment.Endorsement)[:])
	case roundKind:
		if b.Round == nil && s == nil {
			c.Failf("the genesis must be the first entry")
			return
		}
		if b.Round == nil {
			b.Round = s.NewRecord()
		}
		b.Round.Describe(c)
	case confirmationKind:
		ensure(&b.Confirmation).Describe(c)
	case dismissalKind:
		c.Fixed(ensure(&b.Dismissal).Owner[:])
	case amendmentKind:
		c.String(&ensure(&b.Amendment).Spec)
	case rekeyKind:
		ensure(&b.Rekey).Describe(c)
	}
}

func (b *Body) endorsed() bool { return b.Enrolment != nil && b.Enrolment.Endorsement != nil }

// version is the lowest that holds the body, so that older auditors can read all that they know.
func (b *Body) version() int {
	switch {
	case b.Amendment != nil || b.Rekey != nil:
		return upkeepVersion
	case b.endorsed():
		return endorsedVersion
	case b.Dismissal != nil:
		return dismissalVersion
	}
	return formatVersion
}

// Entry is a body at its place in the chain.
type Entry struct {
	Index    int
	Previous Hash
	Body
	signature [ed25519.SignatureSize]byte
}

func (e *Entry) describer(s Scheme) func(*codec.Codec) {
	return func(c *codec.Codec) {
		version := e.version()
		c.Versioned("ledger entry", &version, upkeepVersion)
		c.Int(&e.Index, math.MaxInt32)
		c.Fixed(e.Previous[:])
		e.describe(c, s)
		if version != e.version() {
			c.Failf("its version does not fit its kind")
		}
		c.Fixed(e.signature[:])
	}
}

// ParseEntry checks the encoding alone.
func (l *Ledger) ParseEntry(data []byte) (*Entry, error) {
	e := new(Entry)
	err := codec.Decode(data, e.describer(l.Scheme))
	return e, err
}

// Head says how long the ledger is, so that a copy with its last entries missing shows.
type Head struct {
	Entries   int
	Last      Hash
	signature [ed25519.SignatureSize]byte
}

func (h *Head) describe(c *codec.Codec) {
	c.Header("ledger head", formatVersion)
	c.Int(&h.Entries, math.MaxInt32)
	c.Fixed(h.Last[:])
	c.Fixed(h.signature[:])
}

// Sign replaces the last 64 bytes of an encoding with the trainer's signature on the rest.
func Sign(key ed25519.PrivateKey, tag string, project Hash, data []byte) []byte {
	n := len(data) - ed25519.SignatureSize
	digest := domain.Hash(tag, project[:], data[:n])
	return append(data[:n], ed25519.Sign(key, digest[:])...)
}

// Signed is the check that goes with Sign.
func (l *Ledger) Signed(tag string, data []byte) bool {
	n := len(data) - ed25519.SignatureSize
	if n < 0 {
		return false
	}
	digest := domain.Hash(tag, l.Project[:], data[:n])
	return ed25519.Verify(l.Genesis.SigningKey[:], digest[:], data[n:])
}

const entryTag, headTag = "zkuc/entry/1", "zkuc/head/1"

// Next encodes and signs the entry that would follow.
func (l *Ledger) Next(key ed25519.PrivateKey, body Body) []byte {
	e := Entry{Index: len(l.Hashes), Previous: l.Last(), Body: body}
	return Sign(key, entryTag, l.Project, codec.Encode(e.describer(l.Scheme)))
}

// Head encodes and signs the head.
func (l *Ledger) Head(key ed25519.PrivateKey) []byte {
	h := Head{Entries: len(l.Hashes), Last: l.Last()}
	return Sign(key, headTag, l.Project, codec.Encode(h.describe))
}

// DescribeProject follows the header of whatever belongs to this project.
func (l *Ledger) DescribeProject(c *codec.Codec) {
	stored := l.Project
	c.Fixed(stored[:])
	if stored != l.Project {
		c.Failf("it belongs to another project")
	}
}
