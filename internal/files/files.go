// Package files reads within a size limit and writes atomically.
package files

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Modes of written files.
const (
	Public fs.FileMode = 0o644
	Secret fs.FileMode = 0o600
)

// TempPrefix starts the name of a file that is still being written.
const TempPrefix = ".zkuc-tmp-"

// ErrTooLarge marks a file beyond its limit.
var ErrTooLarge = errors.New("is larger than the limit")

// Read returns a file of at most limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Describe(path, "cannot be read", err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, Describe(path, "cannot be read", err)
	}
	if info.Size() > limit {
		return nil, tooLarge(path, limit)
	}
	if !info.Mode().IsRegular() {
		return ReadAll(path, f, limit)
	}
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(f, data); err != nil {
		return nil, Describe(path, "cannot be read", err)
	}
	return data, nil
}

// ReadAll is Read for a stream.
func ReadAll(name string, r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, Describe(name, "cannot be read", err)
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(name, limit)
	}
	return data, nil
}

func tooLarge(name string, limit int64) error {
	return fmt.Errorf("%s: %w of %d bytes for this kind of file; check that it is the right file", name, ErrTooLarge, limit)
}

// Describe names the path once, where the standard errors would repeat it.
func Describe(path, what string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %s: %w", path, what, err)
}

// Exists reports whether anything is at the path.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Write replaces a file so that a reader, or a crash, sees all of the old or all of the new.
func Write(path string, data []byte, mode fs.FileMode) error {
	return Stream(path, mode, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream is Write for content that is produced in pieces.
func Stream(path string, mode fs.FileMode, produce func(io.Writer) error) error {
	if err := replace(path, mode, produce); err != nil {
		return Describe(path, "cannot be written", err)
	}
	return nil
}

func replace(path string, mode fs.FileMode, produce func(io.Writer) error) error {
	dir := filepath.Dir(path)
	dirMode := fs.FileMode(0o755)
	if mode == Secret {
		dirMode = 0o700
	}
	if err := os.MkdirAll(dir, dirMode); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, TempPrefix)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := errors.Join(produce(buffered), buffered.Flush(), f.Chmod(mode), f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	return syncDir(dir)
}

// syncDir makes a rename survive a power cut. Windows cannot sync a folder, and journals renames.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}
