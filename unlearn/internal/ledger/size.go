package ledger

import (
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

const (
	// MaxEntryBytes is the largest entry that is read.
	MaxEntryBytes = storage.MaxEntryBytes
	// PortableEntryBytes is the largest that every release reads.
	PortableEntryBytes = 256 << 20
)

// RoundBytes is the size of a round's entry with these contents, or a little more if a circuit
// needs no lookups.
func (l *Ledger) RoundBytes(c round.Census) int {
	const element, lengths, commitment = 32, 4 + 4, 64
	proof := map[gnark.System]int{gnark.Groth16: 128, gnark.PLONK: 512}[l.Genesis.Options.System]
	if !l.Genesis.Options.Bits {
		proof += commitment
	}
	empty := Entry{Body: Body{Round: &Round{Header: round.Header{From: make([]int, l.Model.Spec.Protocol.Shards)}}}}
	return len(codec.Encode(empty.describe)) + (c.Commitments+c.Results)*element + c.Proofs*(lengths+proof)
}
