package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
)

// readFolder takes the folder for the ledger itself, so a changed or missing byte is a verdict.
func readFolder(ctx context.Context, dir string, rules Rules, progress Progress) error {
	headBytes, err := readFile(dir, HeadName, maxHeadBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return errNoHead(dir)
	} else if err != nil {
		return err
	}
	head, err := rules.ParseHead(headBytes)
	if err != nil {
		return verdict.Refusef("%s: %w", HeadName, err)
	}
	// The listing comes first, or an entry published just after the last one was read would look like a stray.
	listing, err := os.ReadDir(dir)
	if err != nil {
		return files.Describe(dir, "cannot be listed", err)
	}
	known := map[string]bool{HeadName: true}
	for i := 0; ; i++ {
		data, err := readFile(dir, EntryName(i), MaxEntryBytes)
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

// readFile counts an oversized file against the ledger. Other faults in reading say nothing about it.
func readFile(dir, name string, limit int64) ([]byte, error) {
	data, err := files.Read(filepath.Join(dir, name), limit)
	if errors.Is(err, files.ErrTooLarge) {
		return nil, verdict.Refuse(err)
	}
	return data, err
}

func errIncomplete(name string) error {
	return verdict.Refusef("%s: is missing, so the ledger is incomplete", name)
}

func errNoHead(dir string) error {
	if files.Exists(filepath.Join(dir, EntryName(0))) {
		return errIncomplete(HeadName)
	}
	return fmt.Errorf("%s: holds no ledger; give the folder or URL that has the file %s", dir, EntryName(0))
}

func refuseStrays(listing []fs.DirEntry, known map[string]bool) error {
	for _, file := range listing {
		if !known[file.Name()] && !files.IsClutter(file.Name()) {
			return verdict.Refusef("%q: is no part of the ledger, and nothing vouches for it; remove it", file.Name())
		}
	}
	return nil
}
