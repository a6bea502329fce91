// Package certificate is a custodian's promise to one customer, and the rules by which anyone judges it
// against an audited ledger. docs/protocol.md specifies it.
package certificate

import (
	"crypto/ed25519"
	"fmt"
	"math"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	version = 1
	tag     = "zkuc/certificate/1"
	// MaxBytes limits a certificate's file.
	MaxBytes = 64 << 20
	// maxCells is more than any spec's row has.
	maxCells = 1 << 16
)

// Certificate opens a customer's rows as they stand, and as a later round will show them.
type Certificate struct {
	// Head is the last of the Entries that the ledger had when it was made.
	Entries int
	Head    ledger.Hash
	Owner   eddsa.PublicKey
	// ID is the custodian's word alone, since no commitment holds an id.
	ID    string
	Round int
	Due   time.Time
	Rows  []Row
}

// Row is one of her rows, by its block's number and its place there.
type Row struct {
	Block, Index int
	// First holds the block's commitments if no round has shown them yet.
	First         []keyless.Point
	Before, After Opening
}

// Opening is a row's integers and its blinder. Each row's blinder is a hash of its own, so it tells nothing of another's.
type Opening struct {
	Cells   []int64
	Blinder field.Element
}

func (o *Opening) describe(c *codec.Codec) {
	c.Varints(&o.Cells, maxCells)
	c.Element(&o.Blinder)
}

func (t *Certificate) describe(c *codec.Codec) {
	c.Int(&t.Entries, math.MaxInt32)
	c.Fixed(t.Head[:])
	c.Fixed(t.Owner[:])
	c.String(&t.ID)
	c.Int(&t.Round, math.MaxInt32)
	c.Time(&t.Due)
	codec.List(c, &t.Rows, func(r *Row) {
		c.Int(&r.Block, math.MaxInt32)
		c.Int(&r.Index, math.MaxInt32)
		codec.List(c, &r.First, func(p *keyless.Point) { c.Fixed(p[:]) })
		r.Before.describe(c)
		r.After.describe(c)
	})
}

// envelope is read apart from its body, so that a signed body that is malformed counts against its signer.
type envelope struct {
	project ledger.Hash
	body    []byte
}

func (e *envelope) describe(c *codec.Codec) {
	c.Header("certificate", version)
	c.Fixed(e.project[:])
	c.Blob(&e.body)
	c.Fixed(make([]byte, ed25519.SignatureSize)) // for Sign to fill
}

func open(file []byte) (e envelope, err error) {
	if err := files.CheckSize("the certificate", int64(len(file)), MaxBytes); err != nil {
		return e, err
	}
	if err := codec.Decode(file, e.describe); err != nil {
		return e, fmt.Errorf("the certificate: %w; check that it is the right file, and whole", err)
	}
	return e, nil
}

// Sign encodes the certificate under the trainer's key.
func (t *Certificate) Sign(l *ledger.Ledger, key ed25519.PrivateKey) []byte {
	e := envelope{project: l.Project, body: codec.Encode(t.describe)}
	return ledger.Sign(key, tag, l.Project, codec.Encode(e.describe))
}

// Parse checks the encoding alone.
func Parse(file []byte) (*Certificate, error) {
	e, err := open(file)
	if err != nil {
		return nil, err
	}
	t := new(Certificate)
	return t, codec.Decode(e.body, t.describe)
}

func (t *Certificate) blockOf(r Row) ledger.BlockID {
	return ledger.BlockID{Owner: t.Owner, Number: r.Block}
}

// Watch has an empty ledger keep what [Check] will need. It leaves every fault of the file to Check.
func Watch(l *ledger.Ledger, file []byte) {
	t, err := Parse(file)
	if err != nil {
		return
	}
	if l.Watched == nil {
		l.Watched = map[ledger.BlockID]bool{}
	}
	for _, r := range t.Rows {
		l.Watched[t.blockOf(r)] = true
	}
}
