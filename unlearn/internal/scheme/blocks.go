// Package scheme is the seam between the roles and the cryptography of one ledger version.
//
// The roles own folders, messages, receipts, locking, resuming and erasure, and see rows and masks
// in the clear. A scheme owns how rows are committed, how a request is signed, and how a round is
// proved. [Blocks] is its part for owners and trainers, ledger.Scheme adds the auditor's, and
// [Prover] the trainer's, which an audit does not link.
package scheme

import (
	"crypto/rand"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
)

// Block is what the ledger says of one block of an owner's rows.
type Block struct {
	// Owner is her first key, which names her, and Signer the one that signs for her now.
	Owner, Signer eddsa.PublicKey
	Number, Rows  int
	// State commits to the block as it now stands.
	State field.Element
}

// State is a block as it now stands. A row's only mask is its feature bits.
type State struct {
	Rows []models.Row
	// Secret is what opens its commitment. Only the scheme reads it.
	Secret []byte
}

// Request holds the masks for a block's rows, by rule. The zero Request is the empty one.
type Request struct {
	Round int
	Masks []map[string][]bool
	// Seal is the owner's signature. Only the scheme reads it.
	Seal []byte
}

// HasFlips reports whether the request changes a label.
func (r Request) HasFlips() bool {
	return slices.ContainsFunc(r.Masks, func(m map[string][]bool) bool { return slices.Contains(m[models.ClassMask], true) })
}

// Transition is a request's effect.
type Transition struct {
	State
	// Mark is what the ledger shows for the block if the next round applies the request. A receipt
	// promises it, so it must bind the round to the request, and must hide the rows.
	Mark field.Element
}

// Blocks commits to rows and changes them.
type Blocks interface {
	// Commit rounds the rows, erases the absent ones, and returns their first commitment.
	Commit(b Block, rows []models.Row) (State, field.Element, error)
	// Check refuses a state that does not open the block's commitment, or that no round could prove.
	Check(b Block, s State) error

	// Apply gives a request's effect, and does not look at its seal.
	Apply(b Block, s State, r Request) (Transition, error)
	// Sign is Apply for the owner, and seals the request. If it comes with its twin's seal, the two
	// share what they can, so that they count as one.
	Sign(owner eddsa.Secret, b Block, s State, r *Request) (Transition, error)
	// Verify is Apply for the trainer, and refuses a request without the owner's seal.
	Verify(b Block, s State, r Request) (Transition, error)

	DescribeState(c *codec.Codec, s *State)
	DescribeRequest(c *codec.Codec, r *Request)
}

// Dropped returns the rows of before that after no longer keeps.
func Dropped(before, after []models.Row) (rows []models.Row) {
	for i, row := range before {
		if !row.Absent && after[i].Absent {
			rows = append(rows, row)
		}
	}
	return rows
}

// NewSeed draws a secret from crypto/rand.
func NewSeed() (seed [32]byte) {
	_, _ = rand.Read(seed[:]) // never fails since Go 1.24
	return seed
}
