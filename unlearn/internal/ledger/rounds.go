package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// BlockID is an owner's key and her own number for a block.
type BlockID struct {
	Owner  eddsa.PublicKey
	Number int
}

// Flag marks an owner's row, counted from 1 in her table, as a gradient replica in some steps.
type Flag struct {
	Owner      eddsa.PublicKey
	Row, Steps int
}

// Outcome is what a checked round established.
type Outcome struct {
	Number       int
	Hash         Hash
	Entry        int
	Pulse        int
	Owners, Rows int
	Confirmed    map[eddsa.PublicKey]bool

	// The scheme fills in the rest.
	Seed      []byte
	Proofs    map[string]int // by circuit
	Retrained int            // shards
	// Applied holds the mark of each block that was applied, and States its new commitment.
	Applied, States map[BlockID]field.Element
	// Checkpoints holds the commitment of each shard's weights after each slice.
	Checkpoints [][]field.Element
	// Watched holds the pages of dropped rows that later rounds go on watching.
	Watched []field.Element
	Flags   []Flag
}

// Models returns each shard's final commitment.
func (o *Outcome) Models() (models []field.Element) {
	for _, slices := range o.Checkpoints {
		models = append(models, slices[len(slices)-1])
	}
	return models
}

// Latest returns the last round's outcome, or an empty one before the first.
func (l *Ledger) Latest() *Outcome {
	if len(l.Rounds) == 0 {
		return new(Outcome)
	}
	return l.Rounds[len(l.Rounds)-1]
}

// BlockAfter is [Owner.Block] as it stood after so many rounds.
func (l *Ledger) BlockAfter(o *Owner, i, rounds int) scheme.Block {
	b := o.Block(i)
	b.State = o.Blocks[i].State
	for _, outcome := range l.Rounds[:rounds] {
		if state, changed := outcome.States[BlockID{Owner: b.Owner, Number: b.Number}]; changed {
			b.State = state
		}
	}
	return b
}

// EnrolledSinceRound reports whether anyone has enrolled since the last round, even if she was dismissed.
func (l *Ledger) EnrolledSinceRound() bool {
	isNew := func(o *Owner) bool { return o.Joined == len(l.Rounds) }
	return slices.ContainsFunc(l.Owners, isNew) || slices.ContainsFunc(l.Dismissed, isNew)
}

// Pulse is the latest beacon pulse that an enrolment names, or 0.
func (l *Ledger) Pulse() (pulse int) {
	for _, o := range l.Owners {
		pulse = max(pulse, o.Pulse)
	}
	return pulse
}

// CheckPulse requires the beacon's signature on that pulse, or none if there is no pulse.
func (l *Ledger) CheckPulse(signature drand.Signature) error {
	if l.Pulse() > 0 {
		return drand.Verify(l.Pulse(), signature)
	}
	if signature != (drand.Signature{}) {
		return errors.New("it has a pulse, and the project has no beacon")
	}
	return nil
}

// VRFInput holds nothing that the trainer can draw again: no round number, and no signature
// but the beacon's.
func (l *Ledger) VRFInput(pulse drand.Signature) []byte {
	parts := [][]byte{l.Project[:], pulse[:]}
	for _, o := range l.Owners {
		parts = append(parts, o.Owner[:], o.Nonce[:])
	}
	input := domain.Hash("zkuc/vrf-input/1", parts...)
	return input[:]
}

func (l *Ledger) addRound(r scheme.Record, hash Hash) error {
	out, err := l.Scheme.CheckRound(r)
	if err != nil {
		return fmt.Errorf("round %d: %w", len(l.Rounds)+1, err)
	}
	out.Number, out.Hash, out.Entry = len(l.Rounds)+1, hash, len(l.Hashes)
	out.Pulse, out.Owners, out.Rows = l.Pulse(), len(l.Owners), l.Rows()
	out.Confirmed = map[eddsa.PublicKey]bool{}
	for _, o := range l.Owners {
		for i, b := range o.Blocks {
			if state, changed := out.States[BlockID{Owner: o.Owner, Number: b.Number}]; changed {
				o.States[i] = state
			}
		}
	}
	l.Rounds = append(l.Rounds, out)
	return nil
}
