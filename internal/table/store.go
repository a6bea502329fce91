package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	// textCost is about what one distinct text takes by the time that it is scaled, beyond its
	// letters and with the collector's slack.
	textCost = 160
	// costBetweenChecks is how much a table grows before the machine is asked again.
	costBetweenChecks = 64 * memory.MiB
	// Rows are stored a batch at a time, since one cell for each column in turn would miss the cache.
	batchCells = 1 << 15
	batchBytes = 1 << 20
)

// builder fills a table's columns, and refuses rows whose cells could have slipped under the wrong names.
type builder struct {
	*Table
	ragged bool
	// indexed holds while every row has one cell more than the header, as R's write.table gives the
	// row numbers no header cell. Until that is settled, misshapen keeps the first error.
	indexed       bool
	misshapen     error
	cells         int
	cost, checked memory.Bytes
	// batch holds rows that are not stored yet, each with a cell for every column.
	batch      []grid.Cell
	batchBytes int
}

func (t *Table) store(sheet grid.Sheet, skip int) error {
	named := filled(t.Header.Cells)
	b := builder{Table: t, ragged: sheet.Ragged}
	b.indexed = !sheet.Ragged && sheet.Header == nil && t.Header.Line > 0 && named == len(t.Header.Cells)
	t.Header.Cells = t.Header.Cells[:named]
	for range named + 1 {
		t.columns = append(t.columns, &Column{})
	}
	for row, err := range sheet.Rows {
		switch {
		case err != nil:
			return err
		case filledCells(row.Cells) == 0:
		case skip > 0:
			skip--
		default:
			if err := b.add(row); err != nil {
				return err
			}
		}
	}
	return b.finish()
}

func (b *builder) add(row grid.Row) error {
	width := len(b.Header.Cells)
	b.cells += width + 1
	if b.cells > grid.MaxCells {
		return grid.Errorf(row.Line, 1, "%w", grid.ErrCells)
	}
	if b.misshapen == nil {
		b.misshapen = b.checkShape(row)
	}
	b.indexed = b.indexed && len(row.Cells) == width+1
	if !b.indexed && b.misshapen != nil {
		return b.misshapen
	}
	cells := row.Cells[:min(len(row.Cells), len(b.columns))]
	b.batch = append(append(b.batch, cells...), make([]grid.Cell, len(b.columns)-len(cells))...)
	for i := range cells {
		b.batchBytes += len(cells[i].Text)
	}
	b.lines.Append(row.Line)
	if len(b.batch) < batchCells && b.batchBytes < batchBytes {
		return nil
	}
	b.flush()
	return b.checkMemory(row.Line)
}

func (b *builder) flush() {
	for at, c := range b.columns {
		for i := at; i < len(b.batch); i += len(b.columns) {
			if c.add(b.batch[i]) {
				b.cost += textCost + memory.Bytes(min(len(b.batch[i].Text), longText))
			}
		}
	}
	b.batch, b.batchBytes = b.batch[:0], 0
}

func (b *builder) checkShape(row grid.Row) error {
	width, n := len(b.Header.Cells), filledCells(row.Cells)
	model := "the header has"
	if b.Header.Line == 0 {
		model = "the first row has"
	}
	switch {
	case b.ragged && b.Header.Line > 0:
		return nil // a note beside the table
	case n == 1 && strings.HasPrefix(row.Cells[0].Text, "```"):
		return grid.Errorf(row.Line, 1, "this line is a Markdown code fence; keep only what stands between the fences")
	case len(row.Cells) < width && !b.ragged:
		return b.placed(row.Line, len(row.Cells), fmt.Sprintf("this row has %s, and %s %d; complete the row or remove it",
			text.Count(len(row.Cells), "cell"), model, width))
	case n > width:
		return b.placed(row.Line, n-1, fmt.Sprintf(
			"this row has %d cells, and %s %d; quote any cell that holds the separator, or name the column", n, model, width))
	}
	return nil
}

func (b *builder) checkMemory(line int) error {
	if b.cost < b.checked+costBetweenChecks {
		return nil
	}
	b.checked = b.cost
	need := memory.Need{Work: fmt.Sprintf("reading the table as far as line %d", line), Peak: b.cost + costBetweenChecks}
	_, err := need.Check()
	return err
}

func (b *builder) finish() error {
	b.flush()
	if b.misshapen != nil {
		if !b.numbersRows(b.columns[0]) {
			return b.misshapen
		}
		b.Header.Cells = slices.Insert(b.Header.Cells, 0, "")
	}
	b.columns = b.columns[:len(b.Header.Cells)]
	for _, c := range b.columns {
		c.seal()
	}
	return nil
}

// numbersRows asks for 1 to n in any order. Anything else could be a real first column, beside a
// number that was split at its comma.
func (b *builder) numbersRows(c *Column) bool {
	seen := make([]bool, b.Len()+1)
	for row := range b.Len() {
		n, err := strconv.Atoi(c.Cell(row))
		if err != nil || n < 1 || n > b.Len() || seen[n] {
			return false
		}
		seen[n] = true
	}
	return true
}
