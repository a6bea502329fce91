package table

import (
	"strings"

	"github.com/zkuc/zkuc/internal/table/packed"
)

// indexedTexts bounds the short texts that a column remembers in order to share them. A column
// with more rarely repeats itself.
const indexedTexts = 1 << 15

// Column holds each row's cell as a code, which is an index into Texts. Whatever is worked out from
// a cell is worked out once for each code.
type Column struct {
	// Texts stand in the order of their first rows. In a very varied column, one may stand twice.
	Texts []string
	codes packed.List
	index map[string]int
}

// Code returns a row's index into Texts.
func (c *Column) Code(row int) int { return c.codes.At(row) }

// Codes returns every row's code.
func (c *Column) Codes() packed.List { return c.codes }

// Cell returns a row's text.
func (c *Column) Cell(row int) string { return c.Texts[c.codes.At(row)] }

// Counts returns how many rows have each code.
func (c *Column) Counts() []int {
	counts := make([]int, len(c.Texts))
	for row := range c.codes.Len() {
		counts[c.codes.At(row)]++
	}
	return counts
}

// FirstRow returns the first row that has a code.
func (c *Column) FirstRow(code int) int {
	row := 0
	for c.codes.At(row) != code {
		row++
	}
	return row
}

func (c *Column) add(cell string) {
	code, known := c.index[cell]
	if !known {
		code, cell = len(c.Texts), strings.Clone(cell)
		c.Texts = append(c.Texts, cell)
		if len(c.index) < indexedTexts {
			c.index[cell] = code
		}
	}
	c.codes.Append(code)
}

// Numbers is a column read as numbers, with NaN for a missing value.
type Numbers struct {
	Column *Column
	// Values has one number for each of the column's codes.
	Values []float64
}

// At returns a row's number.
func (n Numbers) At(row int) float64 { return n.Values[n.Column.Code(row)] }

// Len counts the rows.
func (t *Table) Len() int { return len(t.Rows) }

// Line returns the line of the file on which a row starts.
func (t *Table) Line(row int) int { return t.Rows[row].Line }

// Column returns the cells below Header.Cells[at].
func (t *Table) Column(at int) *Column {
	if t.columns == nil {
		t.columns = make([]*Column, len(t.Header.Cells))
	}
	if t.columns[at] == nil {
		t.columns[at] = &Column{index: map[string]int{}}
		for _, r := range t.Rows {
			t.columns[at].add(r.Cells[at])
		}
	}
	return t.columns[at]
}

// CellErrorf names the file, line and column of a row's cell.
func (t *Table) CellErrorf(row, column int, format string, args ...any) error {
	return t.Errorf(Record{Line: t.Line(row)}, column, format, args...)
}

// NumberColumns reads columns in the one notation that fits them all. If both do and they
// disagree, the one whose every value is plausible wins.
func (t *Table) NumberColumns(columns []int, plausible func(i int, v float64) bool) ([]Numbers, error) {
	rows, err := t.Numbers(columns, plausible)
	if err != nil {
		return nil, err
	}
	out := make([]Numbers, len(columns))
	for i, at := range columns {
		c := t.Column(at)
		out[i] = Numbers{c, make([]float64, len(c.Texts))}
		for row, values := range rows {
			out[i].Values[c.Code(row)] = values[i]
		}
	}
	return out, nil
}
