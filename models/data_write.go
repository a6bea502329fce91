package models

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zkuc/zkuc/internal/table"
)

// CSV writes the rows under their masks, in the table's own units: a dropped row is left out, and a
// forgotten cell is empty. The spec reads from it the values that these rows are stored as. Text
// that a spreadsheet would take for a formula gets a zero-width space, which the reader drops.
func (d *Data) CSV() []byte {
	w := csvWriter{spec: d.spec, spelled: map[spelledValue]string{}}
	var header []string
	for _, c := range slices.Concat(d.spec.Features, d.spec.Labels) {
		header = append(header, table.TextCell(c.Name))
	}
	w.line(d.spec.ID, header)
	for _, row := range d.All() {
		if !row.isDropped() {
			w.line(row.ID, append(w.features(row), w.labels(row)...))
		}
	}
	if bytes.ContainsFunc(w.out, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return append([]byte("\ufeff"), w.out...) // or Excel would guess a code page
	}
	return w.out
}

func (r *Row) isDropped() bool {
	known := r.Masks[FeatureMask]
	return r.Absent || slices.Contains(r.Masks[SampleMask], false) || known != nil && !slices.Contains(known, true)
}

type csvWriter struct {
	spec    *Spec
	out     []byte
	spelled map[spelledValue]string
}

type spelledValue struct {
	column *Column
	value  float64
}

// mostSpelled bounds the memory of a table whose values hardly repeat.
const mostSpelled = 1 << 20

func (w *csvWriter) line(id string, cells []string) {
	if w.spec.ID != "" {
		cells = slices.Insert(cells, 0, table.TextCell(id))
	}
	w.out = append(append(w.out, strings.Join(cells, ",")...), '\n')
}

func (w *csvWriter) features(row Row) []string {
	cells, rest, known := make([]string, len(w.spec.Features)), row.Features, row.Masks[FeatureMask]
	for i := range cells {
		c := &w.spec.Features[i]
		values := rest[:c.Width()]
		rest = rest[c.Width():]
		switch category := slices.Index(values, 1); {
		case known != nil && !known[i]:
		case c.Bits > 0:
			cells[i] = w.number(c, values[0])
		case category >= 0:
			cells[i] = table.TextCell(c.Categories[category])
		}
	}
	return cells
}

func (w *csvWriter) labels(row Row) (cells []string) {
	label := &w.spec.Labels[0]
	if label.Bits > 0 {
		return []string{w.number(label, row.Labels[0])}
	}
	bits := slices.Clone(row.Labels)
	for i, flipped := range row.Masks[ClassMask] {
		if flipped {
			bits[i] = 1 - bits[i]
		}
	}
	if label.Categories != nil {
		return []string{table.TextCell(w.spec.DescribeOutputs(bits))}
	}
	for _, bit := range bits {
		cells = append(cells, label.show(bit))
	}
	return cells
}

func (w *csvWriter) number(c *Column, v float64) string {
	cell, seen := w.spelled[spelledValue{c, v}]
	if seen {
		return cell
	}
	cell, exact := c.spell(v)
	// Without a feature mask an empty cell is stored as 0, which perhaps no value of the column is.
	if !exact && v == 0 && c != &w.spec.Labels[0] && !w.spec.hasMask(FeatureMask) {
		cell = ""
	}
	if len(w.spelled) < mostSpelled {
		w.spelled[spelledValue{c, v}] = cell
	}
	return cell
}
