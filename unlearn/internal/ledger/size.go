package ledger

import (
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const (
	// MaxEntryBytes is the largest entry that is read.
	MaxEntryBytes = storage.MaxEntryBytes
	// PortableEntryBytes is the largest that every release reads.
	PortableEntryBytes = 256 << 20
)

// EntryBytes is the size of the entry that holds a round.
func EntryBytes(r scheme.Record) int {
	e := Entry{Body: Body{Round: r}}
	return len(codec.Encode(e.describer(nil)))
}
