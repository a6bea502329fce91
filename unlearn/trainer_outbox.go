package unlearn

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const outboxVersion = 2

// outbox makes entries and their state one atomic step: once it is on disk, all will follow.
type outbox struct {
	Index              int
	Entry, Head, State []byte
	EndsRound          bool
	// Later holds the entries after the first. Version 1 has none.
	Later [][]byte
}

func (o *outbox) describe(c *codec.Codec) {
	version := formatVersion
	if len(o.Later) > 0 {
		version = outboxVersion
	}
	c.Versioned("outbox", &version, outboxVersion)
	count(c, &o.Index)
	c.Blob(&o.Entry)
	c.Blob(&o.Head)
	c.Blob(&o.State)
	c.Bool(&o.EndsRound)
	if version > formatVersion {
		codec.List(c, &o.Later, c.Blob)
		if len(o.Later) == 0 {
			c.Failf("its version does not fit its entries")
		}
	}
}

var errRefusedOwn = errors.New("nothing was published, because the entry would fail an audit")

func (t *Trainer) publish(body ledger.Body, next trainerState) error {
	entry, err := t.stage(body)
	if err != nil {
		return err
	}
	return t.commit([][]byte{entry}, next, body.Round != nil)
}

// stage audits an entry before anyone else sees it, and appends it to the ledger in memory.
func (t *Trainer) stage(body ledger.Body) ([]byte, error) {
	entry := t.ledger.Next(t.signingKey(), body)
	if len(entry) > ledger.MaxEntryBytes {
		return nil, errors.Join(errRefusedOwn, files.ErrTooLarge)
	}
	if err := t.ledger.Append(entry); err != nil {
		return nil, errors.Join(errRefusedOwn, err)
	}
	return entry, nil
}

// commit stores the staged entries, and the state that follows the last of them.
func (t *Trainer) commit(entries [][]byte, next trainerState, endsRound bool) error {
	o := &outbox{Index: len(t.ledger.Hashes) - len(entries), Entry: entries[0], Later: entries[1:], EndsRound: endsRound}
	t.state = next
	t.state.Head = t.ledger.Last()
	o.Head, o.State = t.ledger.Head(t.signingKey()), codec.Seal(codec.Encode(t.state.describer(t.ledger)))
	if err := save(t.path(outboxFile), o.describe); err != nil {
		t.ledger = nil // it is ahead of the disk
		return err
	}
	if err := t.deliver(o); err != nil || !endsRound {
		return err
	}
	return t.eraseDeferred()
}

// deliver can be repeated from any point.
func (t *Trainer) deliver(o *outbox) error {
	steps := []func() error{
		func() error { return o.writeEntries(t.ledgerDir) },
		func() error { return files.Write(filepath.Join(t.ledgerDir, ledger.HeadName), o.Head, files.Public) },
		func() error { return files.Write(t.path(stateFile), o.State, files.Secret) },
	}
	if o.EndsRound {
		steps = append(steps, t.discardWork, func() error { return os.RemoveAll(t.path(requestsDir)) })
	}
	for _, step := range steps {
		if err := step(); err != nil {
			t.ledger = nil
			return fmt.Errorf("%w; nothing is lost, and the next command finishes the work", err)
		}
	}
	return files.Remove(t.path(outboxFile))
}

func (o *outbox) writeEntries(dir string) error {
	for i, entry := range append([][]byte{o.Entry}, o.Later...) {
		if err := files.Write(filepath.Join(dir, ledger.EntryName(o.Index+i)), entry, files.Public); err != nil {
			return err
		}
	}
	return nil
}
