package table

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

// Columns finds names that a user typed, in any case and spacing unless that is ambiguous.
func (t *Table) Columns(names []string) ([]int, error) {
	return t.find(names, "did you mean %q?")
}

// DeclaredColumns is Columns for the names of a spec, to which the table must be suited.
func (t *Table) DeclaredColumns(names []string) ([]int, error) {
	return t.find(names, "add it, or rename %q if that is meant")
}

// Has reports whether exactly one column has the name.
func (t *Table) Has(name string) bool { return len(t.byKey()[text.Key(name)]) == 1 }

func (t *Table) byKey() map[string][]int {
	if t.keys == nil {
		t.keys = map[string][]int{}
		for i, cell := range t.Header.Cells {
			key := text.Key(cell)
			t.keys[key] = append(t.keys[key], i)
		}
	}
	return t.keys
}

func (t *Table) find(names []string, ifClose string) ([]int, error) {
	out := make([]int, len(names))
	for i, name := range names {
		matches := t.byKey()[text.Key(name)]
		if len(matches) == 0 {
			return nil, t.missing(name, ifClose)
		}
		if len(matches) > 1 {
			return nil, t.Errorf(t.Header, matches[1], "the header has %q twice, first as column %d; rename or remove one", name, matches[0]+1)
		}
		if err := t.checkCells(matches[0]); err != nil {
			return nil, err
		}
		out[i] = matches[0]
	}
	return out, nil
}

func (t *Table) missing(name, ifClose string) error {
	if slices.ContainsFunc(t.unread, func(unread string) bool { return text.Key(unread) == text.Key(name) }) {
		return t.Errorf(t.Header, 0, "the column %q holds lists or records; give each value a column of its own", name)
	}
	// A column that is wanted under its own name is not the one that was mistyped.
	spare := slices.DeleteFunc(slices.Clone(t.Header.Cells), func(cell string) bool {
		return cell == "" || t.wanted[text.Key(cell)]
	})
	at, next := 0, "add it, or correct its name; the header has "+text.List(t.Header.Cells)
	switch closest := text.Closest(name, spare); {
	case t.options.NoHeader && t.given == nil:
		next = fmt.Sprintf("without a header the columns are named 1 to %d, unless --columns names them", len(t.Header.Cells))
	case closest != "":
		at, next = slices.Index(t.Header.Cells, closest), fmt.Sprintf(ifClose, closest)
	case t.given != nil:
		next = "add it to --columns, which has " + text.List(t.given)
	}
	return t.Errorf(t.Header, at, "the column %q is missing; %s%s%s", name, next, t.elsewhere, t.EncodingHint())
}

// checkCells refuses a column with a cell that has no usable value. Such a cell does no harm in a
// column that nobody reads.
func (t *Table) checkCells(column int) error {
	c := t.columns[column]
	if code := slices.Index(c.kinds, grid.Fault); code >= 0 {
		return t.codeErrorf(code, column, "%s", c.stored[code])
	}
	return nil
}

// EncodingHint ends a message about text that may have been decoded wrongly.
func (t *Table) EncodingHint() string {
	if t.guessedEncoding {
		return " (the file is not UTF-8 and was read as windows-1252; name another encoding with --encoding)"
	}
	return ""
}

// CheckEncoding refuses what no spec can show up in a column: a doubtful guess at its code page, a
// cell that has no usable value, or numbers that would pass for text.
func (t *Table) CheckEncoding(column int) error {
	err := cmp.Or(t.checkCells(column), t.checkNegatives(column))
	if err != nil || !t.guessedEncoding {
		return err
	}
	garbled := func(cell string) bool { return text.GarbledLine(cell) > 0 }
	if name := t.Header.Cells[column]; t.Header.Line > 0 && garbled(name) {
		return t.Errorf(t.Header, column, "%.40q looks garbled%s", name, t.EncodingHint())
	}
	texts := t.columns[column].Texts
	if code := slices.IndexFunc(texts, garbled); code >= 0 {
		return t.codeErrorf(code, column, "%.40q looks garbled%s", texts[code], t.EncodingHint())
	}
	return nil
}

// givenNames reads the list of --columns.
func givenNames(list string) ([]string, error) {
	if list == "" {
		return nil, nil
	}
	lines, err := sample(delimited(func() io.Reader { return strings.NewReader(list) }, ','))
	if err != nil || len(lines) != 1 {
		return nil, fmt.Errorf("--columns must be one line of names with commas between them, not %.60q", list)
	}
	return lines[0].Cells, nil
}
