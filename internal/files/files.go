// Package files reads within a size limit and writes atomically.
package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/zkuc/zkuc/internal/memory"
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

// Open opens a file for reading.
func Open(path string) (*os.File, error) {
	f, err := open(path)
	return f, Describe(path, "cannot be read", err)
}

// Read returns a file of at most limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, Describe(path, "cannot be read", err)
	}
	if err := CheckSize(path, info.Size(), limit); err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return ReadAll(path, f, limit)
	}
	data := memory.Large[byte](int(info.Size()))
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
	if err := CheckSize(name, int64(len(data)), limit); err != nil {
		return nil, err
	}
	return data, nil
}

// CheckSize refuses a size beyond the limit.
func CheckSize(name string, size, limit int64) error {
	if size <= limit {
		return nil
	}
	return fmt.Errorf("%s: %w of %d bytes for this kind of file; check that it is the right file", name, ErrTooLarge, limit)
}

// Describe names the path once, where the standard errors would repeat it.
func Describe(path, what string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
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
	return Stream(path, mode, whole(data))
}

// Stream is Write for content that is produced in pieces.
func Stream(path string, mode fs.FileMode, produce func(io.Writer) error) error {
	return Describe(path, "cannot be written", place(path, mode, produce, system.rename))
}

// Create is Write for a file that must not exist, even if two processes try at once.
func Create(path string, data []byte, mode fs.FileMode) error {
	return Describe(path, "cannot be written", place(path, mode, whole(data), system.link))
}

func whole(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func place(path string, mode fs.FileMode, produce func(io.Writer) error, move func(from, to string) error) error {
	dir := filepath.Dir(path)
	staged, err := stage(dir, mode, produce)
	if err != nil {
		return err
	}
	defer discard(staged)
	if err := patiently(func() error { return move(staged, path) }); err != nil {
		return err
	}
	return syncDir(dir)
}

// stage returns a temporary file whose content is on the disk.
func stage(dir string, mode fs.FileMode, produce func(io.Writer) error) (string, error) {
	dirMode := fs.FileMode(0o755)
	if mode == Secret {
		dirMode = 0o700
	}
	if err := os.MkdirAll(dir, dirMode); err != nil {
		return "", err
	}
	f, err := os.CreateTemp(dir, TempPrefix)
	if err != nil {
		return "", err
	}
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err := errors.Join(produce(buffered), buffered.Flush(), f.Chmod(mode), f.Sync(), f.Close()); err != nil {
		discard(f.Name())
		return "", err
	}
	return f.Name(), nil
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

// Size is 0 for a file that is not there.
func Size(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// Parse reads a file and puts its name before the parser's error.
func Parse[T any](path string, limit int64, parse func([]byte) (T, error)) (parsed T, err error) {
	data, err := Read(path, limit)
	if err != nil {
		return parsed, err
	}
	if parsed, err = parse(data); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return parsed, err
}

// ParseAt is Parse for a parser that reads the pieces it needs. A pipe is read into memory first.
func ParseAt[T any](path string, limit int64, parse func(file io.ReaderAt, size int64) (T, error)) (parsed T, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > limit {
		return Parse(path, limit, func(data []byte) (T, error) { return parse(bytes.NewReader(data), int64(len(data))) })
	}
	f, err := Open(path)
	if err != nil {
		return parsed, err
	}
	defer f.Close()
	parsed, err = parse(f, info.Size())
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return parsed, err
}

// Copy is Write for the content of a public file.
func Copy(from, to string) error {
	f, err := open(from)
	if err != nil {
		return Describe(from, "cannot be read", err)
	}
	defer f.Close()
	return Stream(to, Public, func(w io.Writer) error {
		_, err := io.Copy(w, f)
		return err
	})
}
