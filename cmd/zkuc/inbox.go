package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

// batchBytes is the size at which no more messages are read before those in memory are stored.
const batchBytes = 256 << 20

// inbox is the messages that a command was given. One that fails is kept, and stops no other.
type inbox struct {
	console *console
	paths   []string
	// single means that one file was named, and no folder.
	single bool
	failed []failedFile
	first  error
}

type failedFile struct {
	File  string `json:"file"`
	Error string `json:"error"`
}

// inboxFailures is part of the JSON if any message failed.
type inboxFailures struct {
	outcome
	Failed []failedFile `json:"failed"`
}

// openInbox puts each folder's files in its place, by name. It takes no file twice.
func openInbox(c *console, args []string) (*inbox, error) {
	in, seen := &inbox{console: c, single: len(args) == 1}, map[string]bool{}
	add := func(path string) {
		if !seen[filepath.Clean(path)] {
			seen[filepath.Clean(path)] = true
			in.paths = append(in.paths, path)
		}
	}
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			add(arg)
			continue
		}
		in.single = false
		listing, err := os.ReadDir(arg)
		if err != nil {
			return nil, files.Describe(arg, "cannot be listed", err)
		}
		for _, file := range listing {
			if !file.IsDir() && !files.IsClutter(file.Name()) {
				add(filepath.Join(arg, file.Name()))
			}
		}
	}
	if len(in.paths) == 0 {
		c.say("There is no file to take.\n")
	}
	return in, nil
}

func (in *inbox) batches(yield func(paths []string, messages [][]byte) bool) {
	for rest := in.paths; len(rest) > 0; {
		var paths []string
		var messages [][]byte
		for size := 0; len(rest) > 0 && size < batchBytes; rest = rest[1:] {
			message, err := files.Read(rest[0], unlearn.MaxMessageBytes)
			if err != nil {
				in.fail(rest[0], err)
				continue
			}
			paths, messages, size = append(paths, rest[0]), append(messages, message), size+len(message)
		}
		if !yield(paths, messages) {
			return
		}
	}
}

// consume deletes a message once it is stored. It is encrypted to a key that lasts, so a copy left
// behind would defeat the erasure.
func (in *inbox) consume(path string) bool {
	err := files.Describe(path, "is stored, but cannot be deleted; delete it yourself", files.Remove(path))
	if err != nil {
		in.fail(path, err)
	}
	return err == nil
}

func (in *inbox) fail(path string, err error) {
	if in.first == nil {
		in.first = err
	}
	in.failed = append(in.failed, failedFile{path, err.Error()})
	if !in.single {
		in.console.warn("%s", text.ErrorLine(err))
	}
}

// err wraps the first failure, which so decides the exit status.
func (in *inbox) err() error {
	if in.first == nil || in.single {
		return in.first
	}
	return fmt.Errorf("%d of %s failed, and none of those was deleted; the first: %w", len(in.failed), text.Count(len(in.paths), "file"), in.first)
}

func (in *inbox) report() *inboxFailures {
	if in.first == nil {
		return nil
	}
	return &inboxFailures{outcomeOf(in.err()), in.failed}
}
