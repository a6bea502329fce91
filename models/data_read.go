package models

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/packed"
)

// ReadOptions settles what a table does not say itself. The zero value suits nearly all.
type ReadOptions struct {
	Encoding  string // for text that is neither UTF-8, UTF-16 nor Windows-1252
	Decimal   string // "." or ","
	Sheet     string
	Unlabeled bool // read features only, for prediction
	// HeldOut reads a table that is only scored. What lies outside the spec is then counted, and is
	// no error: see Data.Clipped and Data.Unseen.
	HeldOut bool
	// NoHeader says that the first line is a row. The columns are named 1, 2, and so on.
	NoHeader bool
	// Columns names the columns of a table without a header, as one line of CSV.
	Columns string
	// Dates is "dmy", "mdy" or "ymd": the order in dates such as 01/02/2024, if not the spec's.
	Dates string
}

// LoadData is OpenData with Rows filled in, at 8 bytes for each input of each row. It refuses a
// table for which the machine lacks that memory.
func (s *Spec) LoadData(path string, options ReadOptions) (*Data, error) {
	d, err := s.OpenData(path, options)
	if err != nil {
		return nil, err
	}
	work := fmt.Sprintf("holding all %d rows of %d inputs at once", d.Len(), s.Inputs())
	if _, err := (memory.Need{Work: work, Peak: d.compact.expandedSize()}).Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", d.path, err)
	}
	d.Rows = make([]Row, d.Len())
	for i := range d.Rows {
		d.Rows[i] = d.compact.row(i)
	}
	d.compact = nil
	return d, nil
}

// OpenData reads a CSV, TSV, ARFF, xlsx or Parquet table of at most 256 MiB, which may be gzipped.
// The path "-" is standard input. The table is kept compactly, and Rows stays nil: use [Data.Len],
// [Data.Row] and [Data.All].
func (s *Spec) OpenData(path string, options ReadOptions) (*Data, error) {
	columns := s.Features
	if !options.Unlabeled {
		columns = slices.Concat(s.Features, s.Labels)
	}
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	t, err := table.Read(path, names, table.Options(options))
	if err != nil {
		return nil, err
	}
	lenient := *s
	lenient.Clip = s.Clip || options.HeldOut
	r := &dataReader{Data: &Data{spec: s, path: t.Path}, spec: &lenient, options: options, table: t, columns: columns}
	if err := r.locate(names); err != nil {
		return nil, err
	}
	if err := r.readNumbers(); err != nil {
		return nil, err
	}
	if err := r.store(); err != nil {
		return nil, err
	}
	return r.Data, nil
}

type dataReader struct {
	*Data
	// spec is the data's, but clips if the table is held out.
	spec    *Spec
	options ReadOptions
	table   *table.Table
	columns []Column
	// These have an entry for each of columns.
	at         []int
	numbers    []table.Numbers
	categories []categorySet
}

func (r *dataReader) locate(names []string) (err error) {
	if r.at, err = r.table.DeclaredColumns(names); err != nil {
		return err
	}
	if r.table.Len() == 0 {
		return r.table.Errorf(r.table.Header, 0, "the table has a header and no rows")
	}
	for _, c := range r.columns {
		r.categories = append(r.categories, newCategorySet(c.Categories))
	}
	return nil
}

// cellError is a cell that the spec does not allow.
type cellError struct {
	row int
	err error
}

func (r *dataReader) store() error {
	s := r.spec
	columns := make([]compactColumn, len(r.columns))
	codes := make([]packed.List, len(r.columns))
	var earliest *cellError
	first := 0
	for i, c := range r.columns {
		if i == len(s.Features) {
			first = min(s.Outputs()-c.Width(), 0)
		}
		cells, bad := r.scaleColumn(i)
		if bad != nil && (earliest == nil || bad.row < earliest.row) {
			earliest = bad
		}
		columns[i], codes[i] = compactColumn{cells: cells, first: first}, r.table.Column(r.at[i]).Codes()
		first += c.Width()
	}
	if earliest != nil {
		return earliest.err
	}
	rows := &compactRows{
		features: columns[:len(s.Features)], labels: columns[len(s.Features):],
		inputs: s.Inputs(), outputs: s.Outputs(), masksFeatures: s.hasMask(FeatureMask),
		codes: packed.NewMatrix(codes, r.table.Len()), lines: r.table.Lines(),
	}
	// The id is needed only by requests that use it.
	if s.ID != "" && r.table.Has(s.ID) {
		at, err := r.table.Columns([]string{s.ID})
		if err != nil {
			return err
		}
		rows.ids = r.table.Column(at[0])
	}
	for i := range r.table.Len() {
		switch {
		case len(rows.labels) > 0 && rows.label(i, 0).unseen:
			r.UnseenLabels++
		case rows.lacksLabel(i) || rows.lacksFeatures(i):
			r.Dropped++
		}
	}
	r.compact = rows
	return nil
}

// scaleColumn scales each distinct cell once, and counts it as often as it occurs.
func (r *dataReader) scaleColumn(i int) ([]scaledCell, *cellError) {
	column, isFeature := r.table.Column(r.at[i]), i < len(r.spec.Features)
	cells := make([]scaledCell, len(column.Texts))
	for code, count := range column.Counts() {
		clipped := r.Clipped
		cell, err := r.scaleCell(i, code)
		if err != nil {
			row := column.FirstRow(code)
			return nil, &cellError{row, r.table.CellErrorf(row, r.at[i], "%v", err)}
		}
		cells[code] = cell
		r.Clipped += (r.Clipped - clipped) * (count - 1)
		switch {
		case isFeature && cell.unseen:
			r.Unseen += count
		case isFeature && cell.missing:
			r.EmptyCells += count
		}
	}
	return cells, nil
}

func (r *dataReader) scaleCell(i, code int) (scaledCell, error) {
	var values []float64
	var err error
	switch c := r.columns[i]; {
	case c.Categories != nil:
		return r.category(i, r.categoryText(i, code))
	case c.Bits > 0:
		values, err = r.scale(c, r.numbers[i].Values[code])
	default:
		values, err = r.oneHot(i, r.table.Column(r.at[i]).Texts[code])
	}
	if values == nil {
		return scaledCell{missing: true}, err
	}
	return scaledCell{value: values[0]}, nil
}

// category settles the common cases without building a column's every input.
func (r *dataReader) category(i int, cell string) (scaledCell, error) {
	if at, listed := r.categories[i].find(cell); listed {
		return scaledCell{value: 1, at: int32(at)}, nil
	}
	if r.options.HeldOut && !r.columns[i].Other && !table.IsMissing(cell) {
		return scaledCell{missing: true, unseen: true}, nil
	}
	values, err := r.oneHot(i, cell)
	if values == nil {
		return scaledCell{missing: true}, err
	}
	return scaledCell{value: 1, at: int32(slices.Index(values, 1))}, nil
}

// categoryText is a cell's text, or for a workbook's date its number, if the spec lists that.
func (r *dataReader) categoryText(i, code int) string {
	column := r.table.Column(r.at[i])
	if stored, isDate := column.StoredDate(code); isDate {
		if _, listed := r.categories[i].find(stored); listed {
			return stored
		}
	}
	return column.Texts[code]
}
