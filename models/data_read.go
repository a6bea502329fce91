package models

import (
	"slices"

	"github.com/zkuc/zkuc/internal/table"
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

// LoadData is OpenData with Rows filled in, at 8 bytes for each input of each row.
func (s *Spec) LoadData(path string, options ReadOptions) (*Data, error) {
	d, err := s.OpenData(path, options)
	if err != nil {
		return nil, err
	}
	d.Rows = make([]Row, d.Len())
	for i := range d.Rows {
		d.Rows[i] = d.compact.row(i)
	}
	d.compact = nil
	return d, nil
}

// OpenData reads a table of at most 256 MiB, and keeps it compactly. Rows stays nil: use
// [Data.Len], [Data.Row] and [Data.All].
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
	r := &dataReader{Data: &Data{spec: s, path: path}, spec: &lenient, options: options, table: t, columns: columns}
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
	if r.at, err = r.table.Columns(names); err != nil {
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

func (r *dataReader) readNumbers() error {
	r.numbers = make([]table.Numbers, len(r.columns))
	var numeric, numericAt []int
	for i, c := range r.columns {
		var err error
		switch {
		case c.Date != "":
			r.numbers[i], err = r.table.Dates(r.at[i], c.Date)
		case c.Bits > 0:
			numeric, numericAt = append(numeric, i), append(numericAt, r.at[i])
		}
		if err != nil {
			return err
		}
	}
	numbers, err := r.table.NumberColumns(numericAt, func(i int, v float64) bool {
		// With clipping, a value out of range is no sign of a misreading.
		c := &r.columns[numeric[i]]
		return r.Data.spec.Clip || c.Lo <= v && v <= c.Hi
	})
	for i, n := range numbers {
		r.numbers[numeric[i]] = n
	}
	return err
}

// cellError is a cell that the spec does not allow.
type cellError struct {
	row int
	err error
}

func (r *dataReader) store() error {
	s := r.spec
	columns := make([]compactColumn, len(r.columns))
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
		columns[i] = compactColumn{codes: r.table.Column(r.at[i]).Codes(), cells: cells, first: first}
		first += c.Width()
	}
	if earliest != nil {
		return earliest.err
	}
	rows := &compactRows{
		features: columns[:len(s.Features)], labels: columns[len(s.Features):],
		inputs: s.Inputs(), outputs: s.Outputs(), masksFeatures: s.hasMask(FeatureMask),
	}
	// The id is needed only by requests that use it.
	if at, err := r.table.Columns([]string{s.ID}); err == nil && s.ID != "" {
		rows.ids = r.table.Column(at[0])
	}
	for i := range r.table.Len() {
		rows.lines.Append(r.table.Line(i))
		switch {
		case len(rows.labels) > 0 && rows.labels[0].cell(i).unseen:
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
	c := r.columns[i]
	if c.Bits > 0 {
		values, err = r.scale(c, r.numbers[i].Values[code])
	} else {
		values, err = r.oneHot(i, r.table.Column(r.at[i]).Texts[code])
	}
	switch {
	case err != nil && r.options.HeldOut && c.Categories != nil:
		return scaledCell{missing: true, unseen: true}, nil
	case values == nil:
		return scaledCell{missing: true}, err
	}
	at := max(slices.Index(values, 1), 0)
	return scaledCell{value: values[at], at: int32(at)}, nil
}
