package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/zkuc/zkuc/internal/verdict"
)

// maxPause limits how long a host can ask a reader to wait.
const maxPause = 30 * time.Second

// Host is a copy of a ledger that others serve, and that may lag or be wrong through no fault of the trainer.
type Host struct {
	// Get asks once for a file of at most limit bytes. Its error is a [*Failure] if asking again may help.
	Get func(ctx context.Context, name string, limit int64) ([]byte, error)
	// Pauses has the wait before each further try at one file.
	Pauses []time.Duration
}

// Failure is an answer other than the file.
type Failure struct {
	Reason string
	// Absent is set if the host has no such file to give, and not if it failed in giving it.
	Absent bool
	// Wait is how long the host asked to be left alone.
	Wait time.Duration
}

func (f *Failure) Error() string { return f.Reason }

func isAbsent(err error) bool {
	failure, ok := errors.AsType[*Failure](err)
	return ok && failure.Absent
}

// Read gives the rules every entry on the host. Only bytes that the trainer signed for their place
// reach the rules, so no host or cache can bring about a verdict. Nor can it bring about a pass of
// anything but a ledger that the trainer signed, up to a signed head at least.
func (h *Host) Read(ctx context.Context, rules Rules, progress Progress) error {
	entry := func(index int, optional bool) error {
		data, err := h.fetch(ctx, wanted{EntryName(index), MaxEntryBytes, rules.SignedNext, optional})
		if err != nil {
			return err
		}
		return verdict.Refuse(rules.Append(data))
	}
	// The genesis comes first, since it has the key that signs the head.
	if err := entry(0, false); isAbsent(err) {
		return fmt.Errorf("that address holds no ledger, or does not show it to you: %w", err)
	} else if err != nil {
		return err
	}
	headBytes, err := h.fetch(ctx, wanted{name: HeadName, limit: maxHeadBytes, signed: rules.SignedHead})
	if err != nil {
		return err
	}
	head, err := rules.ParseHead(headBytes)
	if err != nil {
		return verdict.Refusef("%s: %w", HeadName, err)
	}
	for i := 1; ; i++ {
		progress.report(i, head)
		// The head may be stale, so the ledger ends only where an entry beyond it is absent.
		beyondHead := i >= head.Entries
		if err := entry(i, beyondHead); beyondHead && isAbsent(err) {
			break
		} else if err != nil {
			return err
		}
	}
	if rules.Hash(head.Entries-1) != head.Last {
		return errFalseHead()
	}
	return nil
}

// wanted is a file to fetch. An optional one is not asked for again once it is absent.
type wanted struct {
	name     string
	limit    int64
	signed   func([]byte) bool
	optional bool
}

func (h *Host) fetch(ctx context.Context, file wanted) ([]byte, error) {
	for try := 0; ; try++ {
		data, err := h.fetchOnce(ctx, file)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err == nil {
			return data, nil
		}
		failure, mayPass := errors.AsType[*Failure](err)
		if !mayPass || try == len(h.Pauses) || file.optional && failure.Absent {
			return nil, fmt.Errorf("%s: could not be read: %w; this says nothing about the trainer, so check the address, "+
				"try again later, or use another copy", file.name, err)
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(max(h.Pauses[try], min(failure.Wait, maxPause))):
		}
	}
}

func (h *Host) fetchOnce(ctx context.Context, file wanted) ([]byte, error) {
	data, err := h.Get(ctx, file.name, file.limit)
	switch {
	case err != nil:
		return nil, err
	case !startsLikeOurs(data):
		return nil, &Failure{Reason: "the host sent something else, such as a login or index page", Absent: true}
	case !file.signed(data):
		return nil, &Failure{Reason: "the host's copy lacks the trainer's signature for this place: " +
			"it is cut short, changed, of another project, or of a newer zkuc"}
	}
	return data, nil
}

// startsLikeOurs tells a file of zkuc's, even a cut one, from a page that a host sends for any name.
func startsLikeOurs(data []byte) bool {
	mark := []byte("zkuc ")
	return len(data) > 0 && bytes.HasPrefix(mark, data[:min(len(data), len(mark))])
}
