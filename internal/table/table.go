// Package table reads CSV, TSV and xlsx files as people save them. Where a file could be read in
// two ways, it stops and says so.
package table

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	// MaxBytes limits a table, both packed and unpacked.
	MaxBytes = 256 << 20
	// maxCells and maxColumns bound the memory that a file of separators can claim.
	maxCells   = 1 << 26
	maxColumns = 1 << 15
	// headerSearch is how many records may stand above the header.
	headerSearch = 50
)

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

// Record is one line of cells, which are trimmed.
type Record struct {
	Line  int
	Cells []string
}

// Table is a header and the records below it. Blank records are left out, and have no row number.
type Table struct {
	Path   string
	Header Record
	// Rows is giving way to Len, Column, Line and CellErrorf, which need no string for each cell.
	Rows []Record

	columns []*Column
	options Options
	decimal string
	// pointIsDecimal is set for formats whose own numbers never use a point for thousands.
	pointIsDecimal  bool
	guessedEncoding bool
}

// Read finds the header by the names that it must hold.
func Read(path string, names []string, options Options) (*Table, error) {
	data, err := files.Read(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, names, options)
}

// Parse is Read for bytes in memory.
func Parse(path string, data []byte, names []string, options Options) (*Table, error) {
	if options.Decimal != "" && options.Decimal != "." && options.Decimal != "," {
		return nil, fmt.Errorf(`the decimal mark must be "." or ",", not %q`, options.Decimal)
	}
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, files.Describe(path, "is a damaged gzip file", err)
		}
		if data, err = files.ReadAll(path, r, MaxBytes); err != nil {
			return nil, err
		}
	}
	t := &Table{Path: path, options: options, decimal: options.Decimal}
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[text.Key(name)] = true
	}
	var err error
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		err = t.readWorkbook(data, wanted, options.Sheet)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = fmt.Errorf("%s: is an old or password-protected Excel file; save it as .xlsx or CSV", path)
	default:
		err = t.readSeparated(data, wanted, options.Encoding)
	}
	if err != nil {
		return nil, err
	}
	return t, t.checkShape()
}

func isBlank(cells []string) bool { return filled(cells) == 0 }

// filled is the length without trailing empty cells.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// candidate is a possible header. More wanted names win, then more cells.
type candidate struct{ index, names, cells int }

func (c candidate) beats(other candidate) bool {
	return c.names > other.names || c.names == other.names && c.cells > other.cells
}

func findHeader(records []Record, wanted map[string]bool) (best candidate) {
	for i, r := range records[:min(len(records), headerSearch)] {
		found, cells := map[string]bool{}, 0
		for _, cell := range r.Cells {
			if key := text.Key(cell); wanted[key] {
				found[key] = true
			}
			if cell != "" {
				cells++
			}
		}
		if c := (candidate{i, len(found), cells}); c.beats(best) {
			best = c
		}
	}
	return best
}

func (t *Table) split(records []Record, wanted map[string]bool) error {
	if len(records) == 0 {
		return fmt.Errorf("%s:1:1: the table is empty; it needs a header and at least one row", t.Path)
	}
	at := findHeader(records, wanted).index
	t.Header, t.Rows = records[at], records[at+1:]
	return nil
}

// checkShape refuses rows whose cells could have slipped under the wrong names.
func (t *Table) checkShape() error {
	if t.hasUnnamedIndex() {
		t.Header.Cells = append([]string{""}, t.Header.Cells...)
	}
	named := filled(t.Header.Cells)
	for _, r := range t.Rows {
		if len(r.Cells) < named {
			return t.Errorf(r, len(r.Cells), "this row has %s, and the header has %d; complete the row or remove it",
				text.Count(len(r.Cells), "cell"), named)
		}
		if n := filled(r.Cells); n > named {
			return t.Errorf(r, n-1, "this row has %d cells, and the header has %d; quote any cell that holds the separator, or name the column", n, named)
		}
	}
	return nil
}

// hasUnnamedIndex recognises R's write.table, which gives the row numbers no header cell.
func (t *Table) hasUnnamedIndex() bool {
	width, seen, spills := len(t.Header.Cells), map[int]bool{}, false
	for _, r := range t.Rows {
		n, err := strconv.Atoi(r.Cells[0])
		if len(r.Cells) != width+1 || err != nil || n < 1 || seen[n] {
			return false
		}
		seen[n], spills = true, spills || r.Cells[width] != ""
	}
	// Anything but 1..n could be a real first column beside a number split at its comma.
	return spills && !slices.ContainsFunc(t.Rows, func(r Record) bool {
		n, _ := strconv.Atoi(r.Cells[0])
		return n > len(t.Rows)
	})
}

// Columns finds each name, in any case and spacing unless that is ambiguous.
func (t *Table) Columns(names []string) ([]int, error) {
	byKey := map[string][]int{}
	for i, cell := range t.Header.Cells {
		byKey[text.Key(cell)] = append(byKey[text.Key(cell)], i)
	}
	out := make([]int, len(names))
	for i, name := range names {
		matches := byKey[text.Key(name)]
		switch len(matches) {
		case 0:
			return nil, t.missing(name)
		case 1:
			out[i] = matches[0]
		default:
			return nil, t.Errorf(t.Header, matches[1], "the header has %q twice, first as column %d; rename or remove one", name, matches[0]+1)
		}
	}
	return out, nil
}

func (t *Table) missing(name string) error {
	next := "add it, or correct its name; the header has " + text.List(t.Header.Cells)
	at := 0
	if closest := text.Closest(name, t.Header.Cells); closest != "" {
		at = slices.Index(t.Header.Cells, closest)
		next = fmt.Sprintf("add it, or rename %q if that is meant", closest)
	}
	return fmt.Errorf("%s:%d:%d: the column %q is missing; %s%s", t.Path, t.Header.Line, at+1, name, next, t.EncodingHint())
}

// EncodingHint ends a message about text that may have been decoded wrongly.
func (t *Table) EncodingHint() string {
	if t.guessedEncoding {
		return " (the file is not UTF-8 and was read as windows-1252; name another encoding with --encoding)"
	}
	return ""
}

// CheckEncoding refuses a doubtful guess at a column's code page, where no spec can show it up.
func (t *Table) CheckEncoding(column int) error {
	if !t.guessedEncoding {
		return nil
	}
	for _, r := range slices.Concat([]Record{t.Header}, t.Rows) {
		if text.GarbledLine(r.Cells[column]) > 0 {
			return t.Errorf(r, column, "%.40q looks garbled%s", r.Cells[column], t.EncodingHint())
		}
	}
	return nil
}

// Errorf names the file, line and column of a cell.
func (t *Table) Errorf(r Record, column int, format string, args ...any) error {
	cause := fmt.Sprintf(format, args...)
	if r.Line != t.Header.Line && column < filled(t.Header.Cells) {
		cause = fmt.Sprintf("column %.60q: %s", t.Header.Cells[column], cause)
	}
	return fmt.Errorf("%s:%d:%d: %s", t.Path, r.Line, column+1, cause)
}
