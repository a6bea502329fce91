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
	// Warnings says how the requests that made this data may have missed rows. Show them to the user.
	Warnings []string

	spec    *Spec
	path    string
	compact *compactRows
	// edits holds, for each request on compact rows, each row's edit.
	edits [][]*edit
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
	for _, edits := range d.edits {
		edits[i].apply(d.spec, &row)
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

func (d *Data) isAbsent(i int) bool {
	if d.compact == nil {
		return d.Rows[i].Absent
	}
	return d.compact.lacksLabel(i) || d.compact.lacksFeatures(i)
}

// withEdits returns a copy in which each row has its edit, if that is not nil.
func (d *Data) withEdits(edits []*edit) *Data {
	out := *d
	if d.compact != nil {
		out.edits = append(slices.Clip(d.edits), edits)
		return &out
	}
	out.Rows = slices.Clone(d.Rows)
	for i := range out.Rows {
		row := &out.Rows[i]
		row.Masks = maps.Clone(row.Masks)
		for name, bits := range row.Masks {
			row.Masks[name] = slices.Clone(bits)
		}
		edits[i].apply(d.spec, row)
	}
	return &out
}

// edit is what one entry of a request does to a row, after the entries before it. Rows that are
// treated alike share one, so a request on a large table takes little memory.
type edit struct {
	previous *edit
	drop     bool
	features []int
	labels   []labelBit
}

// apply may go in any order, since the entries of one request never contradict each other.
func (e *edit) apply(s *Spec, row *Row) {
	for ; e != nil; e = e.previous {
		if e.drop {
			row.mask(SampleMask, 1, true)[0] = false
		}
		if len(e.features) > 0 {
			bits := row.mask(FeatureMask, len(s.Features), true)
			for _, f := range e.features {
				bits[f] = false
			}
		}
		for _, b := range e.labels {
			row.mask(ClassMask, len(row.Labels), false)[b.label] = (row.Labels[b.label] == 1) != b.on
		}
	}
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
