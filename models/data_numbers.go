package models

import (
	"cmp"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/table"
)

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
	if err != nil {
		return err
	}
	for i, n := range numbers {
		r.numbers[numeric[i]] = n
		if err := cmp.Or(r.checkPercent(numeric[i]), r.checkDateCells(numeric[i])); err != nil {
			return err
		}
	}
	return nil
}

// checkPercent refuses percentages under a range such as [0, 100], where they would all pass for
// next to nothing.
func (r *dataReader) checkPercent(i int) error {
	c, n := r.columns[i], r.numbers[i]
	const largestFraction = 2
	outsideAsPoints := func(v float64) bool { return 100*v < c.Lo || 100*v > c.Hi }
	if !n.Percent || max(-c.Lo, c.Hi) <= largestFraction || slices.ContainsFunc(n.Values, outsideAsPoints) {
		return nil
	}
	code := slices.IndexFunc(n.Values, func(v float64) bool { return math.Abs(v) > 0 })
	if code < 0 {
		return nil
	}
	return r.table.CellErrorf(n.Column.FirstRow(code), r.at[i],
		"%.40q is read as %v, but the range [%v, %v] seems to be in percent; write the range as fractions, or the cells without the sign",
		n.Column.Texts[code], n.Values[code], c.Lo, c.Hi)
}

// checkDateCells lets a plain range take a workbook's dates only if it was made for their numbers.
func (r *dataReader) checkDateCells(i int) error {
	c, n := r.columns[i], r.numbers[i]
	first := -1
	for code, v := range slices.Backward(n.Values) {
		if _, isDate := n.Column.StoredDate(code); isDate {
			if c.Lo <= v && v <= c.Hi {
				return nil
			}
			first = code
		}
	}
	if first < 0 {
		return nil
	}
	return r.table.CellErrorf(n.Column.FirstRow(first), r.at[i],
		"this cell is the date %s, and the spec expects a number; correct it, or give the column a date order in the spec",
		n.Column.Texts[first])
}
