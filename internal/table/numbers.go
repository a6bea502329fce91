package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Truth reads yes and no in their usual spellings.
func Truth(cell string) (value, ok bool) {
	switch strings.ToLower(cell) {
	case "1", "1.0", "1,0", "true", "t", "yes", "y":
		return true, true
	case "0", "0.0", "0,0", "false", "f", "no", "n":
		return false, true
	}
	return false, false
}

// notation is a way to write numbers.
type notation struct {
	decimal, thousands string
	grouped            *regexp.Regexp
}

func newNotation(decimal, thousands string) notation {
	// Groups of two before the last are Indian usage.
	return notation{decimal, thousands, regexp.MustCompile(
		`^[+-]?[1-9]\d{0,2}(([ '` + thousands + `]\d{3})+|([` + thousands + `]\d{2})+[` + thousands + `]\d{3})([` + decimal + `]\d*)?$`)}
}

var (
	point, comma = newNotation(".", ","), newNotation(",", ".")
	lookalikes   = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
)

func (n notation) parse(cell string) (float64, bool) {
	unusual := func(r rune) bool { return (r < '0' || r > '9') && !strings.ContainsRune("+-eE"+n.decimal, r) }
	if strings.ContainsFunc(cell, unusual) {
		if cell = lookalikes.Replace(cell); n.grouped.MatchString(cell) {
			cell = strings.NewReplacer(n.thousands, "", " ", "", "'", "").Replace(cell)
		}
		if strings.ContainsFunc(cell, unusual) {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, n.decimal, ".", 1), 64)
	return v, err == nil
}

// Number reads a cell that means the same number in every notation that can read it.
func Number(cell string) (float64, bool) {
	a, aOK := point.parse(cell)
	b, bOK := comma.parse(cell)
	if !aOK {
		return b, bOK
	}
	return a, !bOK || a == b
}

// IsNumeric reports whether some notation reads the cell.
func IsNumeric(cell string) bool {
	if _, ok := point.parse(cell); ok {
		return true
	}
	_, ok := comma.parse(cell)
	return ok
}

// reading is the table's numbers in one notation, up to the first cell that it cannot read.
type reading struct {
	values      [][]float64
	failed      bool
	row, column int
}

func (t *Table) read(n notation, columns []int) reading {
	var r reading
	for i, row := range t.Rows {
		values := make([]float64, len(columns))
		for j, column := range columns {
			var ok bool
			if values[j], ok = n.parse(row.Cells[column]); ok {
				continue
			}
			if values[j] = math.NaN(); !IsMissing(row.Cells[column]) {
				r.failed, r.row, r.column = true, i, column
				return r
			}
		}
		r.values = append(r.values, values)
	}
	return r
}

// Numbers reads columns row by row, with NaN for a missing value. One notation must fit them all.
// It spends 8 bytes a cell, and is giving way to NumberColumns.
func (t *Table) Numbers(columns []int, plausible func(i int, v float64) bool) ([][]float64, error) {
	values, err := t.inOneNotation(columns, plausible)
	if err == nil && t.endsInTotals(values) {
		return nil, t.Errorf(t.Rows[len(t.Rows)-1], columns[0], "this row holds the totals of the rows above it; remove it")
	}
	return values, err
}

// endsInTotals needs two sums that match, or one beside the word, since one alone may be chance.
func (t *Table) endsInTotals(values [][]float64) bool {
	last := len(values) - 1
	if last < 3 {
		return false
	}
	signs := 0
	for j, total := range values[last] {
		sum, largest := 0.0, 0.0
		for _, row := range values[:last] {
			if !math.IsNaN(row[j]) {
				sum, largest = sum+row[j], max(largest, math.Abs(row[j]))
			}
		}
		if math.Abs(total) > largest && math.Abs(total-sum) <= 1e-4*math.Abs(sum) {
			signs++
		}
	}
	named := slices.ContainsFunc(t.Rows[last].Cells, func(cell string) bool { return strings.Contains(strings.ToLower(cell), "total") })
	return signs > 1 || signs == 1 && named
}

func (t *Table) inOneNotation(columns []int, plausible func(i int, v float64) bool) ([][]float64, error) {
	switch t.decimal {
	case ".":
		return t.result(t.read(point, columns))
	case ",":
		return t.result(t.read(comma, columns))
	}
	a, b := t.read(point, columns), t.read(comma, columns)
	switch {
	case a.failed && (!b.failed || b.row > a.row):
		return t.result(b)
	case a.failed || b.failed:
		return t.result(a)
	}
	var doubt *reading
	aFits, bFits := true, true
	for i := range a.values {
		for j, v := range a.values[i] {
			if w := b.values[i][j]; v != w && !math.IsNaN(v) {
				aFits, bFits = aFits && plausible(j, v), bFits && plausible(j, w)
				if doubt == nil && (!t.pointIsDecimal || strings.Contains(t.Rows[i].Cells[columns[j]], ",")) {
					doubt = &reading{row: i, column: columns[j]}
				}
			}
		}
	}
	switch {
	case doubt == nil, aFits && !bFits:
		return a.values, nil
	case bFits && !aFits:
		return b.values, nil
	}
	row := t.Rows[doubt.row]
	return nil, t.Errorf(row, doubt.column, `%.40q could have a decimal mark or a thousands separator; name the decimal mark with --decimal . or --decimal ,`, row.Cells[doubt.column])
}

func (t *Table) result(r reading) ([][]float64, error) {
	if !r.failed {
		return r.values, nil
	}
	row := t.Rows[r.row]
	if IsNumeric(row.Cells[r.column]) {
		return nil, t.Errorf(row, r.column, "%.40q does not use the decimal mark of the rest of the table; use one mark throughout", row.Cells[r.column])
	}
	return nil, t.Errorf(row, r.column, "%.40q is not a number; write a plain number, or leave the cell empty", row.Cells[r.column])
}
