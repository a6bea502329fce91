package ledger

import (
	"context"
	"errors"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

// HeadName is the file that gives the ledger's length.
const HeadName = storage.HeadName

// EntryName is the file of one entry.
func EntryName(index int) string { return storage.EntryName(index) }

// IsURL tells a web address from a folder. What is read from one may lag behind the trainer's ledger.
func IsURL(location string) bool { return storage.IsURL(location) }

// Load reads a folder or a static URL into an empty ledger, and checks every byte. The error is
// verdict.ErrInvalid for a folder that is wrong in any way, and at a URL only for what the trainer signed.
func (l *Ledger) Load(ctx context.Context, location string, progress func(done, total int)) error {
	return storage.Read(ctx, location, rules{l}, progress)
}

// LoadFolder is Load for a folder that has no path, such as one picked in a browser.
func (l *Ledger) LoadFolder(ctx context.Context, folder storage.Folder, progress func(done, total int)) error {
	return folder.Read(ctx, rules{l}, progress)
}

// LoadAfter is Load for a reader who has verified that many entries before, and skips their proofs.
// The caller must believe nothing until it has found the hash that it remembers at the last of them.
func (l *Ledger) LoadAfter(ctx context.Context, location string, verified int) error {
	return storage.Read(ctx, location, resumed{rules{l}, verified}, nil)
}

type resumed struct {
	rules
	verified int
}

func (r resumed) Append(data []byte) error {
	r.SkipProofs = len(r.Hashes) < r.verified
	defer func() { r.SkipProofs = false }()
	return r.rules.Append(data)
}

// rules is this version of the ledger, as storage needs it.
type rules struct{ *Ledger }

func (r rules) SignedNext(data []byte) bool {
	e, err := r.parseSigned(data)
	if len(r.Hashes) == 0 {
		return err == nil && e.Index == 0 && e.Genesis != nil
	}
	// The signature counts even if the rest is malformed, for which Append then blames the trainer.
	return e != nil && e.Index == len(r.Hashes)
}

func (r rules) SignedHead(data []byte) bool { return r.Signed(headTag, data) }

func (r rules) ParseHead(data []byte) (storage.Head, error) {
	var head Head
	if err := codec.Decode(data, head.describe); err != nil || head.Entries == 0 {
		return storage.Head{}, errors.New("is damaged, or of a newer zkuc")
	}
	return storage.Head{Entries: head.Entries, Last: head.Last}, nil
}

func (r rules) Hash(index int) Hash { return r.Hashes[index] }
