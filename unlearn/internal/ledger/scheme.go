package ledger

import (
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Scheme is the part of a ledger's rules that depends on its version. It reads the ledger that it
// was opened for, and needs no prover.
type Scheme interface {
	scheme.Blocks

	NewRecord() scheme.Record
	NewModel() scheme.Model
	// CheckRound says what the next round establishes, and changes nothing. The ledger fills in the
	// outcome's number, hash and counts.
	CheckRound(r scheme.Record) (*Outcome, error)
	// CheckPrediction verifies a proof against the latest round's models, and returns what it says
	// in scaled units.
	CheckPrediction(proof []byte, signals []field.Element) (features, outputs []float64, err error)
	// RoundBytes bounds the next round's entry, if it drops that many rows and, unless it is nil,
	// another owner enrols first.
	RoundBytes(dropped int, joining *Enrolment) int

	// System names the proof system. Keys are its verifying keys, if it has any.
	System() string
	Keys() []backend.VerifyingKey
}

// Opener returns the scheme that a ledger's genesis names.
type Opener func(l *Ledger) (Scheme, error)
