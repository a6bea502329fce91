package ledger

import (
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

// The tests need a scheme, which imports this package, so they stand outside it.
const EntryTag, HeadTag = entryTag, headTag

func (l *Ledger) Rules() storage.Rules { return rules{l} }

func (e *Entry) Bytes() []byte { return codec.Encode(e.describer(nil)) }

func (h *Head) Bytes() []byte { return codec.Encode(h.describe) }
