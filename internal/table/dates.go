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
	var fitting []string
	furthest, closest := -1, ""
	for _, order := range orders {
		if _, bad := c.dates(order); bad < 0 {
			fitting = append(fitting, order)
		} else if bad > furthest {
			furthest, closest = bad, order
		}
	}
	open := slices.IndexFunc(c.Texts, func(cell string) bool {
		d, ok := cutDate(cell)
		return ok && d.ownOrder() == ""
	})
	switch {
	case len(fitting) == 0:
		return "", t.notADate(column, furthest, closest)
	case open < 0:
		return YMD, nil
	case len(fitting) == 1:
		return fitting[0], nil
	case slices.Contains(fitting, t.options.Dates):
		return t.options.Dates, nil
	}
	// Even 01/01/2024 leaves the order open, and later tables would be read by the guess.
	return "", t.codeErrorf(open, column, "%.40q is ambiguous, since its day, month and year fit more than one order; "+
		"say which with --dates %s", c.Texts[open], strings.Join(fitting, " or --dates "))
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
	return Numbers{Column: c, Values: values}, -1
}

// Dates reads a column as days since 1970-01-01. Options.Dates goes before the order, if it fits.
func (t *Table) Dates(column int, order string) (Numbers, error) {
	c := t.Column(column)
	if t.options.Dates != "" {
		if dates, bad := c.dates(t.options.Dates); bad < 0 {
			return dates, nil
		}
	}
	dates, bad := c.dates(order)
	if bad < 0 {
		return dates, nil
	}
	if order == YMD && IsDate(c.Texts[bad]) {
		// A spec for ISO dates says nothing about day and month in others, but the column may.
		own, err := t.DateOrder(column)
		if err != nil {
			return Numbers{}, err
		}
		if own == DMY || own == MDY {
			return t.Dates(column, own)
		}
	}
	return Numbers{}, t.notADate(column, bad, order)
}

func (t *Table) notADate(column, code int, order string) error {
	cell := t.Column(column).Texts[code]
	d, ok := cutDate(cell)
	switch {
	case ok && d.lacksCentury(order):
		return t.codeErrorf(code, column, "%.40q could be in either century; write the year with four digits", cell)
	case IsNumeric(cell):
		return t.codeErrorf(code, column, "%.40q is not a date but a number; if it is a spreadsheet's count of days, format the column as dates", cell)
	case IsDate(cell):
		return t.codeErrorf(code, column, "%.40q is not a date in the order %s; write it like %s, or give the whole table's order with --dates",
			cell, order, dateSpellings[order])
	}
	return t.codeErrorf(code, column, "%.40q is not a date; write it like %s, or leave the cell empty", cell, dateSpellings[YMD])
}
