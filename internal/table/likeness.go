package table

import (
	"slices"
)

// likeness counts how the cells of one record compare with the columns of some rows.
type likeness struct {
	// Above numbers or dates: names counts words, and values holds the rest.
	names  int
	values []string
	// Above words: the cells that occur among them, and those that do not.
	recurring, single int
}

func isValue(cell string) bool { return IsNumeric(cell) || IsDate(cell) }

func compare(r Record, rows []Record) likeness {
	// A header may be repeated, where files were joined.
	rows = slices.DeleteFunc(slices.Clone(rows), func(row Record) bool {
		return slices.Equal(row.Cells, r.Cells) && !slices.ContainsFunc(r.Cells, isValue)
	})
	var l likeness
	for at, cell := range r.Cells {
		if IsEmpty(cell) {
			continue
		}
		values, words, recurs := columnSample(rows, at, cell)
		switch {
		case values+words == 0:
		case values > words && isValue(cell):
			l.values = append(l.values, cell)
		case values > words && !IsMissing(cell):
			l.names++
		case recurs:
			l.recurring++
		case values <= words:
			l.single++
		}
	}
	return l
}

func columnSample(rows []Record, at int, cell string) (values, words int, recurs bool) {
	for _, row := range rows {
		if at >= len(row.Cells) || IsMissing(row.Cells[at]) {
			continue
		}
		if isValue(row.Cells[at]) {
			values++
		} else {
			words++
		}
		recurs = recurs || row.Cells[at] == cell
	}
	return values, words, recurs
}

// onlyNames reports whether every column of numbers has a word above it.
func (l likeness) onlyNames() bool { return l.names > 0 && len(l.values) == 0 }

// isData reports whether a record is a row like those below it, and so no header.
func isData(top []Record, at int) bool {
	if at == len(top)-1 {
		l := compare(top[at], top[:at])
		return l.names == 0 && len(l.values)+l.recurring > 0
	}
	l := compare(top[at], top[at+1:])
	switch {
	case l.names > 0:
		return false
	case len(l.values) > 0 && !numbersColumns(l.values):
		return true
	}
	return l.recurring > l.single || hasRowsAbove(top, at, 1) && len(l.values) > 0
}

// numbersColumns recognises names such as 0, 1, 2, or years, dates and wavelengths in order.
func numbersColumns(cells []string) bool {
	values := make([]float64, len(cells))
	for i, cell := range cells {
		var ok bool
		if values[i], ok = point.parse(cell); !ok {
			values[i], _ = Date(cell, MDY) // any other cell counts as 0, which breaks the order
		}
	}
	rises, falls, byOne := 0, 0, 0
	for i := 1; i < len(values); i++ {
		switch step := values[i] - values[i-1]; {
		case step == 1:
			rises, byOne = rises+1, byOne+1
		case step > 0:
			rises++
		case step < 0:
			falls++
		}
	}
	steps := len(values) - 1
	years := !slices.ContainsFunc(values, func(v float64) bool { return v < 1900 || v > 2100 || v != float64(int(v)) })
	// Eight values of a row are in order once in 20,000 rows.
	const beyondChance = 7
	ordered := rises == steps || falls == steps
	return steps > 0 && (byOne == steps || ordered && (years || steps >= beyondChance))
}

// hasRowsAbove reports whether so many records just above one are like the rows of the table. Titles,
// notes and summaries are not.
func hasRowsAbove(top []Record, at, count int) bool {
	if at < count {
		return false
	}
	rows := top[at+1:]
	if len(rows) == 0 {
		rows = top[at:]
	}
	for _, r := range top[at-count : at] {
		l := compare(r, rows)
		alike := len(l.values) + l.recurring
		if l.names > 0 || l.single > 0 || alike < 2 || 2*alike <= filled(top[at].Cells) {
			return false
		}
	}
	return true
}
