// Package parquet reads the flat columns of a Parquet file.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	maxFooterBytes = 32 << 20
	maxDepth       = 32
)

// pandas stores an index that has no name under this one.
var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

func damaged(err error) error {
	for _, limit := range []error{grid.ErrBytes, grid.ErrCells, grid.ErrColumns, grid.ErrCellBytes} {
		if errors.Is(err, limit) {
			return limit
		}
	}
	return fmt.Errorf("is not a readable Parquet file (%w); write it again, or as CSV", err)
}

// guarded turns a panic into an error, since the library indexes by numbers that the file supplies.
func guarded(read func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = damaged(errors.New("its parts are inconsistent"))
		}
	}()
	if err := read(); err != nil {
		return damaged(err)
	}
	return nil
}

type reader struct {
	file    *parquet.File
	columns []*parquet.Column
}

// Open is a grid.Opener. Row n has line n+1, as in a CSV file.
func Open(file *io.SectionReader) ([]grid.Sheet, error) {
	var r reader
	sheet := grid.Sheet{Header: &grid.Row{Line: 1}, Rows: grid.Produce(r.rows)}
	err := guarded(func() (err error) {
		if err := checkFooter(file); err != nil {
			return err
		}
		r.file, err = parquet.OpenFile(file, file.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		if err != nil {
			return err
		}
		for _, c := range r.file.Root().Columns() {
			if !c.Leaf() || c.Repeated() {
				sheet.Unread = append(sheet.Unread, c.Name())
				continue
			}
			r.columns = append(r.columns, c)
			name := unnamedIndex.ReplaceAllString(text.Trim(c.Name()), "")
			sheet.Header.Cells = append(sheet.Header.Cells, grid.Cell{Text: name})
		}
		return r.checkPages(file)
	})
	sheet.Ragged = true // an unnamed last column is no sign of a slip
	return []grid.Sheet{sheet}, err
}

// checkFooter bounds the schema, before the library builds a tree of it.
func checkFooter(file *io.SectionReader) error {
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], file.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return errors.New("its end is missing")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > min(file.Size()-8, maxFooterBytes) {
		return fmt.Errorf("its footer is larger than the file, or than the limit of %d bytes", maxFooterBytes)
	}
	footer := make([]byte, size)
	if _, err := file.ReadAt(footer, file.Size()-8-size); err != nil {
		return err
	}
	var metadata format.FileMetaData
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReaderFromBytes(footer)).Decode(&metadata); err != nil {
		return err
	}
	if len(metadata.Schema) > grid.MaxColumns+1 {
		return grid.ErrColumns
	}
	var unseen []int32 // the children still to come, at each depth
	for _, element := range metadata.Schema {
		for len(unseen) > 0 && unseen[len(unseen)-1] == 0 {
			unseen = unseen[:len(unseen)-1]
		}
		if len(unseen) > 0 {
			unseen[len(unseen)-1]--
		}
		children := element.NumChildren.V
		if children < 0 || int(children) >= len(metadata.Schema) || len(unseen) > maxDepth {
			return errors.New("its schema is inconsistent, or nested too deeply")
		}
		unseen = append(unseen, children)
	}
	return nil
}

func (r *reader) rows(emit func(grid.Row) bool) error {
	row := grid.Row{Line: 1, Cells: make([]grid.Cell, len(r.columns))}
	cursors := make([]cursor, len(r.columns))
	for _, group := range r.file.RowGroups() {
		open := func() error {
			for i, c := range r.columns {
				cursors[i] = cursor{pages: group.ColumnChunks()[c.Index()].Pages(), spell: speller(c.Type())}
			}
			return nil
		}
		next := func() (err error) {
			for i := 0; i < len(cursors) && err == nil; i++ {
				row.Cells[i], err = cursors[i].next()
			}
			return err
		}
		if err := guarded(open); err != nil {
			return err
		}
		for range group.NumRows() {
			if err := guarded(next); err != nil {
				return err
			}
			row.Line++
			if !emit(row) {
				return nil
			}
		}
		for i := range cursors {
			cursors[i].close()
		}
	}
	return nil
}

// cursor reads one column of one row group.
type cursor struct {
	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
	buffer [16]parquet.Value
	ready  []parquet.Value
	spell  func(parquet.Value) grid.Cell
	// shared holds the long entries of a dictionary by their place in it, so that each is copied once.
	shared map[*byte]grid.Cell
}

func (c *cursor) next() (grid.Cell, error) {
	for len(c.ready) == 0 {
		if err := c.refill(); err != nil {
			return grid.Cell{}, err
		}
	}
	v := c.ready[0]
	c.ready = c.ready[1:]
	const long = 64
	switch {
	case v.IsNull():
		return grid.Cell{}, nil
	case v.Kind() != parquet.ByteArray && v.Kind() != parquet.FixedLenByteArray, len(v.ByteArray()) < long:
		return c.spell(v), nil
	case len(v.ByteArray()) > grid.MaxCellBytes:
		return grid.Cell{}, grid.ErrCellBytes
	case c.page.Dictionary() == nil:
		return c.spell(v), nil
	}
	if c.shared == nil {
		c.shared = map[*byte]grid.Cell{}
	}
	place := &v.ByteArray()[0]
	if _, known := c.shared[place]; !known {
		c.shared[place] = c.spell(v)
	}
	return c.shared[place], nil
}

func (c *cursor) refill() error {
	if c.values == nil {
		parquet.Release(c.page)
		page, err := c.pages.ReadPage()
		if err != nil {
			return err
		}
		c.page, c.values = page, page.Values()
	}
	n, err := c.values.ReadValues(c.buffer[:])
	c.ready = c.buffer[:n]
	switch {
	case errors.Is(err, io.EOF):
		c.values = nil
	case err == nil && n == 0:
		return io.ErrNoProgress
	default:
		return err
	}
	return nil
}

// close only returns buffers to the library's pool.
func (c *cursor) close() {
	parquet.Release(c.page)
	_ = c.pages.Close()
}
