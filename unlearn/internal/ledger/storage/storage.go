// Package storage finds a ledger's files in a folder or on a host, and decides who is to blame if
// they are wrong. It knows no encoding and no rule of an entry.
package storage

import (
	"context"
	"fmt"
	"strings"

	"github.com/zkuc/zkuc/internal/verdict"
)

const (
	// HeadName is the file that gives the ledger's length.
	HeadName = "head"
	// MaxEntryBytes limits an entry's file.
	MaxEntryBytes = 1 << 30
	maxHeadBytes  = 1 << 10
)

// EntryName is the file of one entry.
func EntryName(index int) string { return fmt.Sprintf("%06d.entry", index) }

// Head is the number of entries that a ledger has at least, and the hash of the last of them.
type Head struct {
	Entries int
	Last    [32]byte
}

// Rules is a ledger of some version, which starts empty.
type Rules interface {
	// Append checks the next entry, and takes it in.
	Append(entry []byte) error
	// Hash is that of an entry taken in.
	Hash(index int) [32]byte
	// ParseHead checks the encoding alone, and refuses a head of no entries.
	ParseHead(data []byte) (Head, error)
	// SignedNext reports whether the trainer signed these bytes as the next entry, valid or not.
	SignedNext(entry []byte) bool
	// SignedHead reports whether the trainer signed these bytes as a head. It needs the genesis.
	SignedHead(data []byte) bool
}

// Progress hears how many entries are checked. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done int, head Head) {
	if p != nil {
		p(done, max(head.Entries, done))
	}
}

// IsURL tells a web address from a folder.
func IsURL(location string) bool {
	location = strings.ToLower(location)
	return strings.HasPrefix(location, "http://") || strings.HasPrefix(location, "https://")
}

// Read gives the rules every entry of a folder or a static URL.
func Read(ctx context.Context, location string, rules Rules, progress Progress) error {
	if !IsURL(location) {
		return onDisk(location).Read(ctx, rules, progress)
	}
	host, err := NewHost(location)
	if err != nil {
		return err
	}
	return host.Read(ctx, rules, progress)
}

func errFalseHead() error {
	return verdict.Refusef("%s: is not the trainer's signed head of these entries", HeadName)
}
