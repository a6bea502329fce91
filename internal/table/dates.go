package table

import (
	"math"
	"slices"
	"strings"
)

var dateSpellings = map[string]string{YMD: "2024-12-31", DMY: "31/12/2024", MDY: "12/31/2024"}

// DateOrder returns YMD, DMY or MDY for a column of dates, and "" for any other. It fails if the
// day and the month could be either way round and Options.Dates does not say, or if a few cells
// of a column of dates are none.
func (t *Table) DateOrder(column int) (string, error) {
	c := t.Column(column)
	if !c.mostlyDates() {
		return "", nil
	}
	open := slices.IndexFunc(c.Texts, func(cell string) bool {
		d, ok := cutDate(cell)
		return ok && d.ownOrder() == ""
	})
	orders := []string{DMY, MDY}
	switch {
	case open < 0:
		orders = []string{YMD}
	case t.options.Dates != "":
		orders = []string{t.options.Dates}
	}
	var fitting []Numbers
	var order string
	var failure error
	furthest := -1
	for _, o := range orders {
		dates, bad := c.dates(o)
		if bad < 0 {
			fitting, order = append(fitting, dates), o
		} else if bad > furthest {
			furthest, failure = bad, t.notADate(column, bad, o)
		}
	}
	switch len(fitting) {
	case 0:
		return "", failure
	case 1:
		return order, nil
	}
	// Even 01/01/2024 leaves the order open, and later tables would be read by the guess.
	return "", t.CellErrorf(c.FirstRow(open), column,
		"%.40q is ambiguous, since the day or the month could come first; say which with --dates dmy or --dates mdy",
		c.Texts[open])
}

// mostlyDates asks for four rows in five. Version numbers such as 1.2.10 would pass for dates with
// short years, so with points those need two digits in each part.
func (c *Column) mostlyDates() bool {
	dates, others := 0, 0
	for code, count := range c.Counts() {
		cell := c.Texts[code]
		if IsMissing(cell) {
			continue
		}
		if IsDate(cell) && (strings.Count(cell, ".") != 2 || len(cell) >= len("01.02.10")) {
			dates += count
		} else {
			others += count
		}
		if 5*others > c.codes.Len() {
			return false
		}
	}
	return dates > 0 && dates >= 4*others
}

// dates also returns the first code that it cannot read, or -1.
func (c *Column) dates(order string) (Numbers, int) {
	values := make([]float64, len(c.Texts))
	for code, cell := range c.Texts {
		days, ok := Date(cell, order)
		switch {
		case ok:
			values[code] = days
		case IsMissing(cell):
			values[code] = math.NaN()
		default:
			return Numbers{}, code
		}
	}
	return Numbers{c, values}, -1
}

// Dates reads a column as days since 1970-01-01.
func (t *Table) Dates(column int, order string) (Numbers, error) {
	dates, bad := t.Column(column).dates(order)
	if bad >= 0 {
		return Numbers{}, t.notADate(column, bad, order)
	}
	return dates, nil
}

func (t *Table) notADate(column, code int, order string) error {
	c := t.Column(column)
	return t.CellErrorf(c.FirstRow(code), column, "%.40q is not a date in the order %s; write it like %s, or leave the cell empty",
		c.Texts[code], order, dateSpellings[order])
}
