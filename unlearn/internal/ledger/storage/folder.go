package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
)

// Folder is taken for the ledger itself, so a changed or missing byte is a verdict.
type Folder struct {
	Name string
	// Get returns a file of at most limit bytes. Its error is fs.ErrNotExist or files.ErrTooLarge where that is so.
	Get func(name string, limit int64) ([]byte, error)
	// List names all that is directly in the folder.
	List func() ([]string, error)
}

func onDisk(dir string) Folder {
	get := func(name string, limit int64) ([]byte, error) { return files.Read(filepath.Join(dir, name), limit) }
	list := func() (names []string, err error) {
		listing, err := os.ReadDir(dir)
		for _, file := range listing {
			names = append(names, file.Name())
		}
		return names, files.Describe(dir, "cannot be listed", err)
	}
	return Folder{Name: dir, Get: get, List: list}
}

// Read gives the rules every entry in the folder.
func (f Folder) Read(ctx context.Context, rules Rules, progress Progress) error {
	headBytes, err := f.file(HeadName, maxHeadBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return f.errNoHead()
	} else if err != nil {
		return err
	}
	head, err := rules.ParseHead(headBytes)
	if err != nil {
		return verdict.Refusef("%s: %w", HeadName, err)
	}
	// The listing comes first, or an entry published just after the last one was read would look like a stray.
	listing, err := f.List()
	if err != nil {
		return err
	}
	known := map[string]bool{HeadName: true}
	for i := 0; ; i++ {
		data, err := f.file(EntryName(i), MaxEntryBytes)
		missing := errors.Is(err, fs.ErrNotExist)
		// An entry beyond the head is one whose head is about to be written.
		if missing && i >= head.Entries {
			break
		}
		if missing {
			return errIncomplete(EntryName(i))
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if err := rules.Append(data); err != nil {
			return verdict.Refuse(err)
		}
		known[EntryName(i)] = true
		progress.report(i+1, head)
	}
	if !rules.SignedHead(headBytes) || rules.Hash(head.Entries-1) != head.Last {
		return errFalseHead()
	}
	return refuseStrays(listing, known)
}

// file counts an oversized file against the ledger. Other faults in reading say nothing about it.
func (f Folder) file(name string, limit int64) ([]byte, error) {
	data, err := f.Get(name, limit)
	if errors.Is(err, files.ErrTooLarge) {
		return nil, verdict.Refuse(err)
	}
	return data, err
}

func errIncomplete(name string) error {
	return verdict.Refusef("%s: is missing, so the ledger is incomplete", name)
}

func (f Folder) errNoHead() error {
	listing, _ := f.List() // a folder that is not there holds no ledger either
	if slices.Contains(listing, EntryName(0)) {
		return errIncomplete(HeadName)
	}
	return fmt.Errorf("%s: holds no ledger; give the folder or URL that has the file %s", f.Name, EntryName(0))
}

func refuseStrays(listing []string, known map[string]bool) error {
	for _, name := range listing {
		if !known[name] && !files.IsClutter(name) {
			return verdict.Refusef("%q: is no part of the ledger, and nothing vouches for it; remove it", name)
		}
	}
	return nil
}
