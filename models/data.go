package models

import (
	"slices"

	"github.com/zkuc/zkuc/internal/table"
)

// Row is one sample in scaled units.
type Row struct {
	Features []float64 // one for each model input; 0 where a cell was empty
	Labels   []float64 // one for each model output
	// Absent marks a row that takes no part, whatever its masks: it has no label or no feature.
	Absent bool
	// Masks holds the bits of each rule, by its name. A rule without an entry changes nothing.
	Masks map[string][]bool
	ID    string
	Line  int
}

// Data is a table read under a spec. Row n of a request is Rows[n-1].
type Data struct {
	Rows []Row
	// EmptyCells, Dropped and Clipped count empty feature cells, absent rows, and values moved
	// into their range.
	EmptyCells, Dropped, Clipped int

	spec *Spec
	path string
}

// NewData wraps rows that are already in scaled units. The name stands for them in errors.
func (s *Spec) NewData(name string, rows []Row) *Data { return &Data{Rows: rows, spec: s, path: name} }

// ReadOptions settles what a table does not say itself. The zero value suits nearly all.
type ReadOptions struct {
	Encoding  string // for text that is neither UTF-8, UTF-16 nor Windows-1252
	Decimal   string // "." or ","
	Sheet     string
	Unlabeled bool // read features only, for prediction
}

// LoadData reads a CSV, TSV or xlsx table of at most 256 MiB, which may be gzipped.
func (s *Spec) LoadData(path string, options ReadOptions) (*Data, error) {
	columns := s.Features
	if !options.Unlabeled {
		columns = slices.Concat(s.Features, s.Labels)
	}
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	t, err := table.Read(path, names, table.Options{Encoding: options.Encoding, Decimal: options.Decimal, Sheet: options.Sheet})
	if err != nil {
		return nil, err
	}
	r := &dataReader{Data: &Data{spec: s, path: path}, table: t, columns: columns}
	if err := r.locate(names); err != nil {
		return nil, err
	}
	for i := range t.Rows {
		row, err := r.row(i)
		if err != nil {
			return nil, err
		}
		r.Rows = append(r.Rows, row)
	}
	return r.Data, nil
}

type dataReader struct {
	*Data
	table      *table.Table
	columns    []Column
	at         []int // the table's column for each of columns
	idAt       int
	numbers    [][]float64
	categories []categorySet
}

func (r *dataReader) locate(names []string) (err error) {
	if r.at, err = r.table.Columns(names); err != nil {
		return err
	}
	if len(r.table.Rows) == 0 {
		return r.table.Errorf(r.table.Header, 0, "the table has a header and no rows")
	}
	// The id is needed only by requests that use it.
	if at, err := r.table.Columns([]string{r.spec.ID}); err == nil && r.spec.ID != "" {
		r.idAt = at[0] + 1
	}
	var numeric []Column
	var numericAt []int
	for i, c := range r.columns {
		if r.categories = append(r.categories, newCategorySet(c.Categories)); c.Bits > 0 {
			numeric, numericAt = append(numeric, c), append(numericAt, r.at[i])
		}
	}
	r.numbers, err = r.table.Numbers(numericAt, func(i int, v float64) bool {
		// With clipping, a value out of range is no sign of a misreading.
		return r.spec.Clip || numeric[i].Lo <= v && v <= numeric[i].Hi
	})
	return err
}

func (r *dataReader) row(index int) (Row, error) {
	s, record, numbers := r.spec, r.table.Rows[index], r.numbers[index]
	row := Row{Line: record.Line, Features: make([]float64, 0, s.Inputs())}
	if r.idAt > 0 {
		row.ID = record.Cells[r.idAt-1]
	}
	empty := 0
	for i, c := range r.columns {
		var values []float64
		var err error
		if c.Bits > 0 {
			values, err = r.scale(c, numbers[0])
			numbers = numbers[1:]
		} else {
			values, err = r.oneHot(i, record.Cells[r.at[i]])
		}
		if err != nil {
			return Row{}, r.table.Errorf(record, r.at[i], "%v", err)
		}
		if i >= len(s.Features) {
			row.Labels, row.Absent = append(row.Labels, values...), row.Absent || values == nil
			continue
		}
		if values == nil {
			values, empty = make([]float64, c.Width()), empty+1
			if s.hasMask(FeatureMask) {
				row.mask(FeatureMask, len(s.Features), true)[i] = false
			}
		}
		row.Features = append(row.Features, values...)
	}
	r.EmptyCells += empty
	if row.Absent = row.Absent || empty == len(s.Features); row.Absent {
		r.Dropped++
		row.Labels = nil
	}
	if row.Labels == nil {
		row.Labels = make([]float64, s.Outputs())
	}
	// A logistic model keeps only the second class's bit.
	row.Labels = row.Labels[len(row.Labels)-s.Outputs():]
	return row, nil
}

// mask returns a rule's bits, which start out all alike.
func (r *Row) mask(rule string, width int, initial bool) []bool {
	if r.Masks == nil {
		r.Masks = map[string][]bool{}
	}
	if r.Masks[rule] == nil {
		r.Masks[rule] = slices.Repeat([]bool{initial}, width)
	}
	return r.Masks[rule]
}
