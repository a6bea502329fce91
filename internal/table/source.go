package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/table/grid"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// lastPipe keeps what a pipe gave, since it gives it once and a command may read a table again.
var lastPipe struct {
	sync.Mutex
	info os.FileInfo
	data []byte
}

// content leaves a regular file on the disk, where each pass reads it again.
func content(name string, f *os.File) (*io.SectionReader, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, files.Describe(name, "cannot be read", err)
	}
	if info.Mode().IsRegular() {
		start, err := f.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, files.Describe(name, "cannot be read", err)
		}
		return io.NewSectionReader(f, start, info.Size()-start), files.CheckSize(name, info.Size()-start, MaxBytes)
	}
	data, err := files.ReadAll(name, f, MaxBytes)
	if err != nil {
		return nil, err
	}
	lastPipe.Lock()
	defer lastPipe.Unlock()
	if len(data) > 0 || !os.SameFile(info, lastPipe.info) {
		lastPipe.info, lastPipe.data = info, data
	}
	return inMemory(lastPipe.data), nil
}

// source is a file's content, which can be read from the start any number of times.
type source struct {
	file    *io.SectionReader
	gzipped bool
}

func newSource(file *io.SectionReader) source {
	s := source{file: file}
	s.gzipped = strings.HasPrefix(s.head(), "\x1f\x8b")
	return s
}

func (s source) open() io.Reader {
	raw := io.NewSectionReader(s.file, 0, s.file.Size())
	if !s.gzipped {
		return raw
	}
	r, err := gzip.NewReader(raw)
	return &unpacker{gzip: r, err: err}
}

func (s source) head() string {
	head, _ := io.ReadAll(io.LimitReader(s.open(), 16)) // a fault shows again when the rest is read
	return string(head)
}

// seekable is for the formats that are not read from front to back.
func (s source) seekable() (*io.SectionReader, error) {
	if !s.gzipped {
		return s.file, nil
	}
	data, err := io.ReadAll(s.open())
	return inMemory(data), err
}

// unpacker stops at the limit, and words gzip's errors.
type unpacker struct {
	gzip *gzip.Reader
	err  error
	size int
}

func (u *unpacker) Read(p []byte) (n int, err error) {
	if u.err == nil {
		n, u.err = u.gzip.Read(p)
	}
	u.size += n
	switch {
	case u.size > MaxBytes:
		return 0, fmt.Errorf("%w: %w", files.ErrTooLarge, grid.ErrBytes)
	case u.err == nil, errors.Is(u.err, io.EOF):
		return n, u.err
	}
	return n, fmt.Errorf("is a damaged gzip file (%s); fetch or pack it again", u.err.Error())
}

func refuse(cause string) grid.Opener {
	return func(*io.SectionReader) ([]grid.Sheet, error) { return nil, errors.New(cause) }
}

// binaryFormat returns nil for what may be text.
func binaryFormat(head string) grid.Opener {
	starts := func(mark string) bool { return strings.HasPrefix(head, mark) }
	switch {
	case starts("PK\x03\x04"):
		return openWorkbook
	// A header may start with a column named PAR1. In Parquet a control character follows.
	case starts("PAR1") && len(head) > 4 && head[4] < ' ' && !strings.ContainsAny(head[4:5], "\t\r\n"):
		return openParquet
	case starts("\xd0\xcf\x11\xe0"):
		return refuse("is an old or password-protected Excel file; save it as .xlsx or CSV")
	case starts("ARROW1\x00"):
		return refuse("is an Arrow or Feather file; save it as Parquet or CSV")
	case starts("\x28\xb5\x2f\xfd"), starts("\xfd7zXZ"), starts("7z\xbc\xaf"), starts("BZh") && strings.Contains(head, "1AY&SY"):
		return refuse("is compressed, and not with gzip; unpack it first")
	}
	return nil
}
