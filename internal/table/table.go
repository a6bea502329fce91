// Package table reads separated text, ARFF, xlsx and Parquet files as people save them. Where a file
// could be read in two ways, it stops and says so.
package table

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/table/packed"
	"github.com/zkuc/zkuc/internal/text"
)

// MaxBytes limits a table, both packed and unpacked.
const MaxBytes = grid.MaxBytes

// Options settles what a file does not say itself. It has the fields of models.ReadOptions, so that
// table.Options(options) converts one and can leave nothing out.
type Options struct {
	Encoding  string
	Decimal   string // ".", "," or "" to work it out
	Sheet     string
	Unlabeled bool // not used here
	HeldOut   bool // not used here
	NoHeader  bool
	Columns   string
	Dates     string
}

func (o Options) check() error {
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return fmt.Errorf(`the decimal mark must be "." or ",", not %q`, o.Decimal)
	}
	if o.Dates != "" && dateSpellings[o.Dates] == "" {
		return fmt.Errorf("the order of dates must be dmy, mdy or ymd, not %q", o.Dates)
	}
	return nil
}

// Record is one line of cells, which are trimmed.
type Record struct {
	Line  int
	Cells []string
}

// Table is a header and the rows below it, kept by column. Blank rows are left out, and have no number.
type Table struct {
	Path string
	// Header has line 0 if the file has none.
	Header Record

	columns []*Column
	lines   packed.List
	options Options
	// wanted holds the keys of the names that the header should have, and given the names of --columns.
	wanted map[string]bool
	given  []string
	unread []string
	keys   map[string][]int
	// elsewhere ends the message about a missing column, if there is a likely reason.
	elsewhere string
	// pointIsDecimal is set for formats whose own numbers never use a point for thousands.
	pointIsDecimal  bool
	guessedEncoding bool
}

// Read finds the header by the names that it must hold.
func Read(path string, names []string, options Options) (*Table, error) {
	name, f := "standard input", os.Stdin
	if path != Stdin {
		opened, err := files.Open(path)
		if err != nil {
			return nil, err
		}
		defer opened.Close()
		name, f = path, opened
	}
	file, err := content(name, f)
	if err != nil {
		return nil, err
	}
	return parse(name, file, names, options)
}

// Parse is Read for bytes in memory.
func Parse(path string, data []byte, names []string, options Options) (*Table, error) {
	return parse(path, inMemory(data), names, options)
}

func parse(path string, file *io.SectionReader, names []string, options Options) (*Table, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	given, err := givenNames(options.Columns)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path, options: options, wanted: map[string]bool{}, given: given}
	for _, name := range names {
		t.wanted[text.Key(name)] = true
	}
	if err := t.read(newSource(file)); err != nil {
		return nil, t.named(err)
	}
	return t, nil
}

func (t *Table) read(s source) error {
	sheet, err := t.findSheet(s)
	if err != nil {
		return err
	}
	t.unread = sheet.Unread
	skip, err := t.settleHeader(sheet)
	if err != nil {
		return err
	}
	return t.store(sheet, skip)
}

func (t *Table) findSheet(s source) (grid.Sheet, error) {
	open := binaryFormat(s.head())
	if open == nil {
		return t.textSheet(s)
	}
	file, err := s.seekable()
	if err != nil {
		return grid.Sheet{}, err
	}
	sheets, err := open(file)
	if err != nil {
		return grid.Sheet{}, err
	}
	t.pointIsDecimal = true
	return t.chooseSheet(sheets)
}

// named puts the file's name before an error.
func (t *Table) named(err error) error {
	if placed, ok := errors.AsType[*grid.PlacedError](err); ok {
		return fmt.Errorf("%s:%w", t.Path, placed)
	}
	return fmt.Errorf("%s: %w", t.Path, err)
}

// Len counts the rows.
func (t *Table) Len() int { return t.lines.Len() }

// Line returns the line of the file on which a row starts.
func (t *Table) Line(row int) int { return t.lines.At(row) }

// Lines returns every row's line.
func (t *Table) Lines() packed.List { return t.lines }

// Column returns the cells below Header.Cells[at].
func (t *Table) Column(at int) *Column { return t.columns[at] }

// Errorf names the file, line and column of a cell.
func (t *Table) Errorf(r Record, column int, format string, args ...any) error {
	return t.named(t.placed(r.Line, column, fmt.Sprintf(format, args...)))
}

// CellErrorf is Errorf for a row.
func (t *Table) CellErrorf(row, column int, format string, args ...any) error {
	return t.Errorf(Record{Line: t.Line(row)}, column, format, args...)
}

// codeErrorf is Errorf for the first row that has a code.
func (t *Table) codeErrorf(code, column int, format string, args ...any) error {
	return t.CellErrorf(t.columns[column].FirstRow(code), column, format, args...)
}

func (t *Table) placed(line, column int, cause string) error {
	if line != t.Header.Line && column < len(t.Header.Cells) {
		cause = fmt.Sprintf("column %.60q: %s", t.Header.Cells[column], cause)
	}
	return grid.Errorf(max(line, 1), column+1, "%s", cause)
}
