// Package grid is all that the reader of one file format shares with package table.
package grid

import (
	"fmt"
	"io"
	"iter"
	"time"
)

// The limits of a table in any format.
const (
	// MaxBytes holds both packed and unpacked.
	MaxBytes   = 256 << 20
	MaxColumns = 1 << 15
	MaxCells   = 1 << 26
	// MaxCellBytes holds where one text can be shared by many cells.
	MaxCellBytes = 1 << 20
)

// The errors of those limits.
var (
	ErrBytes     = fmt.Errorf("it unpacks to more than the limit of %d bytes; split it", MaxBytes)
	ErrColumns   = fmt.Errorf("the table has too many columns, over the limit of %d; remove those that the model does not need", MaxColumns)
	ErrCells     = fmt.Errorf("the table has more than the limit of %d cells; split it", MaxCells)
	ErrCellBytes = fmt.Errorf("a cell is longer than the limit of %d bytes; remove its column", MaxCellBytes)
)

// Kind is what a file says of a cell.
type Kind uint8

// The kinds.
const (
	Text     Kind = iota
	Number        // written with a point, whatever the table's decimal mark
	Date1900      // a workbook's count of days
	Date1904
	Fault // the cell has no usable value, and its text says why
	Kinds
)

// Cell is a trimmed value.
type Cell struct {
	Text string
	Kind Kind
	// Spread marks a copy of the merged cell to its left.
	Spread bool
}

// Row is one line of cells.
type Row struct {
	Line  int
	Cells []Cell
}

// Rows starts from the top each time. A row's Cells are valid until the next row.
type Rows = iter.Seq2[Row, error]

// Sheet is one table of a file.
type Sheet struct {
	Name   string
	Hidden bool
	// Header is set if the format names the columns itself.
	Header *Row
	// Unread names the columns that hold no single value in a row, and are left out.
	Unread []string
	// Ragged means that rows leave out their last empty cells, and that no cell can slip sideways.
	Ragged bool
	Rows   Rows
}

// Opener returns the sheets of a file. Its errors, and those of the rows, do not name the file.
type Opener func(file *io.SectionReader) ([]Sheet, error)

// Produce makes Rows of a function that emits them until emit returns false.
func Produce(produce func(emit func(Row) bool) error) Rows {
	return func(yield func(Row, error) bool) {
		wanted := true
		err := produce(func(row Row) bool {
			wanted = yield(row, nil)
			return wanted
		})
		if err != nil && wanted {
			yield(Row{}, err)
		}
	}
}

// PlacedError is a fault at a line and column, both from 1.
type PlacedError struct {
	Line, Column int
	Err          error
}

func (e *PlacedError) Error() string { return fmt.Sprintf("%d:%d: %v", e.Line, e.Column, e.Err) }

func (e *PlacedError) Unwrap() error { return e.Err }

// Errorf returns a PlacedError.
func Errorf(line, column int, format string, args ...any) error {
	return &PlacedError{line, column, fmt.Errorf(format, args...)}
}

// DateText writes an instant as ISO 8601 in UTC, without the time if it is midnight.
func DateText(t time.Time) string {
	if t.Equal(t.Truncate(24 * time.Hour)) {
		return t.UTC().Format(time.DateOnly)
	}
	return t.UTC().Format("2006-01-02 15:04:05.999999999")
}
