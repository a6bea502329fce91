package models

import (
	"iter"
	"maps"
	"slices"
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

// Data is a table read under a spec. Row n of a request is Row(n-1).
type Data struct {
	// Rows is nil in data from [Spec.OpenData]. Len, Row and All work on either kind.
	Rows []Row
	// EmptyCells, Dropped and Clipped count empty feature cells, absent rows, and values moved
	// into their range.
	EmptyCells, Dropped, Clipped int
	// Unseen and UnseenLabels count the cells of a held-out table whose category, or class, the spec
	// lacks. The first are masked, and the rows of the second are absent. Neither is counted above.
	Unseen, UnseenLabels int

	spec    *Spec
	path    string
	compact *compactRows
	// edited holds the masks that requests have given to compact rows.
	edited map[int]*Row
}

// NewData wraps rows that are already in scaled units. The name stands for them in errors.
func (s *Spec) NewData(name string, rows []Row) *Data { return &Data{Rows: rows, spec: s, path: name} }

// Len counts the rows.
func (d *Data) Len() int {
	if d.compact == nil {
		return len(d.Rows)
	}
	return d.compact.lines.Len()
}

// Row returns the row at an index from 0, with its masks. It is safe for concurrent use. The
// caller may keep the row, and must not change what its slices and masks hold.
func (d *Data) Row(i int) Row {
	if d.compact == nil {
		return d.Rows[i]
	}
	row := d.compact.row(i)
	if edited := d.edited[i]; edited != nil {
		row.Masks = edited.Masks
	}
	return row
}

// All yields the rows in order, each with its index.
func (d *Data) All() iter.Seq2[int, Row] {
	return func(yield func(int, Row) bool) {
		for i := range d.Len() {
			if !yield(i, d.Row(i)) {
				return
			}
		}
	}
}

func (d *Data) id(i int) string {
	if d.compact == nil {
		return d.Rows[i].ID
	}
	return d.compact.id(i)
}

func cloneMasks(masks map[string][]bool) map[string][]bool {
	masks = maps.Clone(masks)
	for name, bits := range masks {
		masks[name] = slices.Clone(bits)
	}
	return masks
}

// withOwnMasks returns a copy whose masks can change.
func (d *Data) withOwnMasks() *Data {
	out := *d
	out.Rows, out.edited = slices.Clone(d.Rows), map[int]*Row{}
	for i := range out.Rows {
		out.Rows[i].Masks = cloneMasks(out.Rows[i].Masks)
	}
	for i, row := range d.edited {
		out.edited[i] = &Row{Masks: cloneMasks(row.Masks)}
	}
	return &out
}

func (d *Data) editable(i int) *Row {
	if d.compact == nil {
		return &d.Rows[i]
	}
	if d.edited[i] == nil {
		d.edited[i] = &Row{Masks: d.compact.row(i).Masks}
	}
	return d.edited[i]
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
