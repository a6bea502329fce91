package ledger

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
)

const (
	// HeadName is the file that gives the ledger's length.
	HeadName      = "head"
	maxHeadBytes  = 1 << 10
	maxEntryBytes = 256 << 20
	fetchTimeout  = 10 * time.Minute
)

// EntryName is the file of one entry.
func EntryName(index int) string { return fmt.Sprintf("%06d.entry", index) }

// source reads one of the ledger's files. A file that is not there is fs.ErrNotExist.
type source func(name string, limit int64) ([]byte, error)

func isURL(location string) bool {
	return strings.HasPrefix(location, "http://") || strings.HasPrefix(location, "https://")
}

func fromURL(ctx context.Context, base string) source {
	client := &http.Client{Timeout: fetchTimeout, CheckRedirect: func(next *http.Request, before []*http.Request) error {
		if len(before) > 5 || next.URL.Hostname() != before[0].URL.Hostname() {
			return errors.New("the server redirects too often, or to another host; give the final address")
		}
		return nil
	}}
	return func(name string, limit int64) ([]byte, error) {
		address, err := url.JoinPath(base, name)
		if err != nil {
			return nil, errors.New("the ledger's address is not a valid URL")
		}
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
		if err != nil {
			return nil, err
		}
		response, err := client.Do(request)
		if err != nil {
			return nil, err
		}
		defer response.Body.Close()
		switch shown := request.URL.Redacted(); response.StatusCode {
		case http.StatusOK:
			return files.ReadAll(shown, response.Body, limit)
		case http.StatusNotFound:
			return nil, fmt.Errorf("%s: %w", shown, fs.ErrNotExist)
		default:
			return nil, fmt.Errorf("%s: the server answered %s", shown, response.Status)
		}
	}
}

// Load reads a folder or a static URL into an empty ledger, and checks every byte. A ledger
// that is there and wrong gives an error that is verdict.ErrInvalid.
func (l *Ledger) Load(ctx context.Context, location string, progress func(done, total int)) error {
	read := source(func(name string, limit int64) ([]byte, error) {
		return files.Read(filepath.Join(location, name), limit)
	})
	if isURL(location) {
		read = fromURL(ctx, location)
	}
	headBytes, err := read(HeadName, maxHeadBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return notALedger(location, read)
	} else if err != nil {
		return refuseOversized(err)
	}
	var head Head
	if err := codec.Decode(headBytes, head.describe); err != nil || head.Entries == 0 {
		return verdict.Refusef("%s: is damaged, or of a newer zkuc", HeadName)
	}
	// In a folder, an entry beyond the head is one whose head is about to be written.
	for i := 0; i < head.Entries || !isURL(location) && files.Exists(filepath.Join(location, EntryName(i))); i++ {
		data, err := read(EntryName(i), maxEntryBytes)
		if errors.Is(err, fs.ErrNotExist) {
			return verdict.Refusef("%s: is missing, so the ledger is incomplete", EntryName(i))
		} else if err = errors.Join(refuseOversized(err), ctx.Err()); err != nil {
			return err
		}
		if err := l.Append(data); err != nil {
			return verdict.Refuse(err)
		}
		if progress != nil {
			progress(i+1, max(head.Entries, i+1))
		}
	}
	if !l.Signed(headTag, headBytes) || l.Hashes[head.Entries-1] != head.Last {
		return verdict.Refusef("%s: is not the trainer's signed head of these entries", HeadName)
	}
	if isURL(location) {
		return nil
	}
	return l.checkNoStrays(location)
}

// refuseOversized counts an oversized file against the ledger. Other faults in reading say nothing about it.
func refuseOversized(err error) error {
	if errors.Is(err, files.ErrTooLarge) {
		return verdict.Refuse(err)
	}
	return err
}

func notALedger(location string, read source) error {
	if _, err := read(EntryName(0), maxEntryBytes); err == nil {
		return verdict.Refusef("%s: is missing, so the ledger is incomplete", HeadName)
	}
	if isURL(location) {
		location = "that address"
	}
	return fmt.Errorf("%s: holds no ledger; give the folder or URL that has the file %s", location, EntryName(0))
}

func (l *Ledger) checkNoStrays(dir string) error {
	listing, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	expected := map[string]bool{HeadName: true}
	for i := range l.Hashes {
		expected[EntryName(i)] = true
	}
	for _, file := range listing {
		// Hidden files are a half-written entry's, or a file manager's.
		if !expected[file.Name()] && !strings.HasPrefix(file.Name(), ".") {
			return verdict.Refusef("%q: is no part of the ledger, and nothing vouches for it; remove it", file.Name())
		}
	}
	return nil
}
