package table

import (
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	// headerSearch is how many records may stand above the header.
	headerSearch = 50
	// sampled is how many records are read to tell the header and the separator.
	sampled = 2 * headerSearch
	// longestName spares the search for a header the work of comparing long texts.
	longestName = 1 << 12
)

// sample returns the first records that are not blank, up to a fault if there is one.
func sample(rows grid.Rows) ([]Record, error) {
	var top []Record
	for row, err := range rows {
		if err != nil {
			return top, err
		}
		if filledCells(row.Cells) == 0 {
			continue
		}
		top = append(top, record(row))
		if len(top) == sampled {
			break
		}
	}
	return top, nil
}

// record counts a cell that is merged across columns once, so that a title is no header.
func record(row grid.Row) Record {
	r := Record{row.Line, make([]string, len(row.Cells))}
	for i, cell := range row.Cells {
		if !cell.Spread && cell.Kind != grid.Fault {
			r.Cells[i] = cell.Text
		}
	}
	return r
}

// filled is the length without trailing empty cells.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func filledCells(cells []grid.Cell) int {
	n := len(cells)
	for n > 0 && cells[n-1].Text == "" {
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
			if cell == "" {
				continue
			}
			cells++
			if len(cell) <= longestName && wanted[text.Key(cell)] {
				found[text.Key(cell)] = true
			}
		}
		if c := (candidate{i, len(found), cells}); c.beats(best) {
			best = c
		}
	}
	return best
}

func (t *Table) headerless() bool { return t.options.NoHeader || t.given != nil }

// settleHeader names the columns, and returns how many records stand above the first row.
func (t *Table) settleHeader(sheet grid.Sheet) (skip int, err error) {
	if sheet.Header != nil {
		// The options may be meant for another table of the same command.
		t.Header, t.given, t.options.NoHeader = record(*sheet.Header), nil, false
		return 0, nil
	}
	top, fault := sample(sheet.Rows)
	switch {
	case fault != nil:
		return 0, fault
	case len(top) == 0:
		return 0, grid.Errorf(1, 1, "the table is empty; it needs a header and at least one row%s", t.elsewhere)
	case t.headerless():
		return t.nameColumns(top, sheet.Ragged)
	}
	c := findHeader(top, t.wanted)
	// A row can hold one wanted name by chance, and hardly all of several.
	allNames := c.names > 1 && c.names == len(t.wanted)
	if isData(top, c.index) && (!allNames || hasRowsAbove(top, c.index, 1)) {
		c = findHeader(top, nil)
		if first := firstOfItsWidth(top, c.index); isData(top, c.index) || isData(top, first) {
			return 0, grid.Errorf(top[first].Line, 1, "the table has no header, since its first line is like the rows below it; "+
				"name the columns with --columns a,b,c, or number them from 1 with --no-header")
		}
	}
	if hasRowsAbove(top, c.index, 2) {
		return 0, grid.Errorf(top[c.index].Line, 1, "the header stands below rows of the table, which would be lost; move it to the top")
	}
	t.Header = top[c.index]
	return c.index + 1, nil
}

func firstOfItsWidth(top []Record, at int) int {
	return slices.IndexFunc(top, func(r Record) bool { return len(r.Cells) == len(top[at].Cells) })
}

// nameColumns names the columns of a table that the user says has no header.
func (t *Table) nameColumns(top []Record, ragged bool) (skip int, err error) {
	first := top[0]
	sameName := func(a, b string) bool { return text.Key(a) == text.Key(b) }
	if t.given != nil && slices.EqualFunc(first.Cells[:filled(first.Cells)], t.given, sameName) {
		t.Header = first
		return 1, nil
	}
	if len(top) > 2 && compare(first, top[1:]).onlyNames() {
		return 0, grid.Errorf(first.Line, 1, "this line is a header or a title, since it has words above columns of numbers; "+
			"remove it, or leave out --no-header and --columns")
	}
	least, width := filled(first.Cells), len(first.Cells)
	if ragged {
		for _, r := range top {
			least = max(least, filled(r.Cells))
		}
		width = least
	}
	if t.given == nil {
		for i := range width {
			t.Header.Cells = append(t.Header.Cells, strconv.Itoa(i+1))
		}
		return 0, nil
	}
	if len(t.given) < least || len(t.given) > width {
		return 0, grid.Errorf(first.Line, 1, "the table has %s, and --columns names %d; give one name for each, in order",
			text.Count(width, "column"), len(t.given))
	}
	t.Header.Cells = t.given
	return 0, nil
}
