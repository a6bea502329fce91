package table

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/zkuc/zkuc/internal/table/grid"
)

// Numbers is a column read as numbers, with NaN for a missing value.
type Numbers struct {
	Column *Column
	// Values has one number for each of the column's codes.
	Values []float64
	// Percent means that the cells have percent signs, and that the values are fractions.
	Percent bool
}

// At returns a row's number.
func (n Numbers) At(row int) float64 { return n.Values[n.Column.Code(row)] }

// NumberColumns reads columns in the one notation that fits them all. If both do and they
// disagree, the one whose every value is plausible wins.
func (t *Table) NumberColumns(columns []int, plausible func(i int, v float64) bool) ([]Numbers, error) {
	r, err := t.inOneNotation(columns, plausible)
	if err != nil {
		return nil, err
	}
	if r.failure != nil {
		return nil, t.notANumber(*r.failure)
	}
	out := make([]Numbers, len(columns))
	for i, column := range columns {
		if err := t.checkDateCells(column); err != nil {
			return nil, err
		}
		percentages, err := t.checkUnits(column, r.values[i])
		if err != nil {
			return nil, err
		}
		out[i] = Numbers{t.columns[column], r.values[i], percentages}
	}
	if t.endsInTotals(out) {
		return nil, t.CellErrorf(t.Len()-1, columns[0], "this row holds the totals of the rows above it; remove it")
	}
	return out, nil
}

type place struct{ row, column int }

// earlier returns whichever comes first, the place of a code or one that may be nil.
func (t *Table) earlier(p *place, column, code int) *place {
	if row := t.columns[column].FirstRow(code); p == nil || row < p.row {
		return &place{row, column}
	}
	return p
}

// reading is the table's numbers in one notation, and the first cell that it cannot read.
type reading struct {
	values  [][]float64
	failure *place
}

func (t *Table) readAs(n notation, columns []int) reading {
	var r reading
	for _, column := range columns {
		c := t.columns[column]
		values := make([]float64, len(c.Texts))
		for code := range values {
			var ok bool
			values[code], ok = c.number(code, n)
			if !ok {
				r.failure = t.earlier(r.failure, column, code)
				break
			}
		}
		r.values = append(r.values, values)
	}
	return r
}

func (c *Column) number(code int, n notation) (float64, bool) {
	cell := c.Texts[code]
	if stored, isDate := c.StoredDate(code); isDate {
		cell = stored
	}
	if c.kinds[code] != grid.Text {
		n = point
	}
	if IsMissing(cell) {
		return math.NaN(), true
	}
	return n.parse(cell)
}

func (t *Table) inOneNotation(columns []int, plausible func(i int, v float64) bool) (reading, error) {
	switch t.options.Decimal {
	case ".":
		return t.readAs(point, columns), nil
	case ",":
		return t.readAs(comma, columns), nil
	}
	a, b := t.readAs(point, columns), t.readAs(comma, columns)
	switch {
	case a.failure != nil && (b.failure == nil || b.failure.row > a.failure.row):
		return b, nil
	case a.failure != nil || b.failure != nil:
		return a, nil
	}
	var doubt *place
	aFits, bFits := true, true
	for i, column := range columns {
		doubted := false
		for code, v := range a.values[i] {
			w := b.values[i][code]
			if v == w || math.IsNaN(v) {
				continue
			}
			aFits, bFits = aFits && plausible(i, v), bFits && plausible(i, w)
			if !doubted && (!t.pointIsDecimal || strings.Contains(t.columns[column].Texts[code], ",")) {
				doubt, doubted = t.earlier(doubt, column, code), true
			}
		}
	}
	switch {
	case doubt == nil, aFits && !bFits:
		return a, nil
	case bFits && !aFits:
		return b, nil
	}
	return reading{}, t.CellErrorf(doubt.row, doubt.column,
		"%.40q could have a decimal mark or a thousands separator; name the decimal mark with --decimal . or --decimal ,",
		t.columns[doubt.column].Cell(doubt.row))
}

var otherNegative = regexp.MustCompile(`^\([\d.,]+\)$|^[\d.,]+-$`)

// checkNegatives refuses numbers among which the negative ones are written (5) or 5-.
func (t *Table) checkNegatives(column int) error {
	const mostGrades = 20 // such as 1, 1-, 2 and 2-
	c := t.columns[column]
	isWord := func(cell string) bool {
		return !IsNumeric(cell) && !IsMissing(cell) && !otherNegative.MatchString(cell)
	}
	code := slices.IndexFunc(c.Texts, otherNegative.MatchString)
	if code < 0 || len(c.Texts) <= mostGrades || slices.ContainsFunc(c.Texts, isWord) || !slices.ContainsFunc(c.Texts, IsNumeric) {
		return nil
	}
	return t.notANumber(place{c.FirstRow(code), column})
}

func (t *Table) notANumber(p place) error {
	cell := t.columns[p.column].Cell(p.row)
	cause := "is not a number; write a plain number, or leave the cell empty"
	switch {
	case IsNumeric(cell):
		cause = "does not use the decimal mark of the rest of the table; use one mark throughout"
	case IsDate(cell):
		cause = "is a date, and not a number; correct it, or give the column a date order in the spec"
	case otherNegative.MatchString(cell):
		cause = "is not a number; if it is negative, write it with a minus sign in front"
	case IsNumeric(width.Narrow.String(cell)):
		cause = "is not a number, since its digits are full-width; type ordinary ones"
	case p.row == 0 && t.Len() > 1 && t.hasNoNumber(0):
		cause = "is not a number, and nor is any cell of this row; if it holds units or notes, remove it"
	case cell == t.Header.Cells[p.column]:
		cause = "is not a number, but the header again; remove this line"
	}
	return t.CellErrorf(p.row, p.column, "%.40q %s", cell, cause)
}

func (t *Table) hasNoNumber(row int) bool {
	return !slices.ContainsFunc(t.columns, func(c *Column) bool { return IsNumeric(c.Cell(row)) })
}

// checkDateCells refuses dates among numbers, which is what a spreadsheet makes of 1.5 or 3/4.
func (t *Table) checkDateCells(column int) error {
	c := t.columns[column]
	date, number := -1, -1
	for code, cell := range slices.Backward(c.Texts) {
		if _, isDate := c.StoredDate(code); isDate {
			date = code
		} else if !IsMissing(cell) {
			number = code
		}
	}
	if date < 0 || number < 0 {
		return nil
	}
	return t.codeErrorf(date, column, "this cell is the date %s, and others such as %.40q are plain numbers; "+
		"correct it, or give the whole column one format", c.Texts[date], c.Texts[number])
}

// endsInTotals needs two sums that match, or one beside the word, since one alone may be chance.
func (t *Table) endsInTotals(columns []Numbers) bool {
	last := t.Len() - 1
	if last < 3 {
		return false
	}
	signs := 0
	for _, n := range columns {
		if n.isTotal(last) {
			signs++
		}
	}
	named := func(c *Column) bool { return strings.Contains(strings.ToLower(c.Cell(last)), "total") }
	return signs > 1 || signs == 1 && slices.ContainsFunc(t.columns, named)
}

// isTotal reports whether a row's number is larger than each above it, and is their sum.
func (n Numbers) isTotal(last int) bool {
	total, sum := n.At(last), 0.0
	for row := range last {
		v := n.At(row)
		if math.Abs(v) >= math.Abs(total) {
			return false
		}
		if !math.IsNaN(v) {
			sum += v
		}
	}
	return total != 0 && math.Abs(total-sum) <= 1e-4*math.Abs(sum)
}
