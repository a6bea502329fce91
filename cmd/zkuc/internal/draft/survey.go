package draft

import (
	"math"
	"regexp"
	"slices"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
)

// column is what a table shows of one column.
type column struct {
	name  string
	at    int
	cells *table.Column
	// counts and values have an entry for each of the cells' codes. A text column has no values.
	counts []int
	values []float64
	date   string
	// present counts the rows that have a value, and distinct their values.
	present, distinct int
}

func (c *column) numeric() bool { return c.values != nil }

func survey(t *table.Table) ([]*column, error) {
	var columns, numeric []*column
	var numericAt []int
	for at, name := range t.Header.Cells {
		if name == "" {
			continue
		}
		c := &column{name: name, at: at, cells: t.Column(at), counts: t.Column(at).Counts()}
		isNumbers, err := c.classify(t)
		if err != nil {
			return nil, err
		}
		columns = append(columns, c)
		if isNumbers {
			numeric, numericAt = append(numeric, c), append(numericAt, at)
		}
	}
	numbers, err := t.NumberColumns(numericAt, func(int, float64) bool { return true })
	for i, n := range numbers {
		numeric[i].values = n.Values
	}
	return columns, err
}

// classify reads a column of dates, and reports a column of numbers, since those are read together.
func (c *column) classify(t *table.Table) (isNumbers bool, err error) {
	if err := t.CheckEncoding(c.at); err != nil {
		return false, err
	}
	keys, numbers, odd := map[string]bool{}, 0, -1
	for code, cell := range c.cells.Texts {
		if table.IsMissing(cell) {
			continue
		}
		c.present += c.counts[code]
		keys[text.Key(cell)] = true
		if table.IsNumeric(cell) {
			numbers += c.counts[code]
		} else if odd < 0 {
			odd = code
		}
	}
	c.distinct = len(keys)
	switch {
	case odd < 0:
		return numbers > 0, nil
	case idName.MatchString(c.name), personalName.MatchString(c.name):
		return false, nil
	case numbers*10 >= c.present*8:
		return false, t.CellErrorf(c.cells.FirstRow(odd), c.at,
			"%.40q is not a number, and most of this column is; correct it, or leave the cell empty", c.cells.Texts[odd])
	}
	c.date, err = t.DateOrder(c.at)
	if c.date == "" || err != nil {
		return false, err
	}
	dates, err := t.Dates(c.at, c.date)
	c.values = dates.Values
	return false, err
}

var (
	idName = regexp.MustCompile(
		`(?i:(^|[^a-z])(id|uuid|guid)$|^(index|idx|row|rownames|row[ _.]?(id|names?|num|number)|no\.?|#)$)|[a-z](Id|ID)$`)
	indexName = regexp.MustCompile(`^(Unnamed: \d+|\.\.\.\d+)$`)
	// serialName makes an id of whole numbers, if they hardly repeat.
	serialName = regexp.MustCompile(
		`(?i:(^|[^a-z])(code|number|num|no|nr|key|ref|reference|serial|identifier|account|mrn)\.?$|^id[^a-z])|[a-z](Code|Number|No|Key)$`)
)

// numbersRows reports whether the column counts up from row to row.
func (c *column) numbersRows() bool {
	if !c.numeric() || c.date != "" || c.present < 10 || c.distinct != c.present {
		return false
	}
	values := slices.DeleteFunc(slices.Clone(c.values), math.IsNaN)
	for i, v := range values {
		if v != values[0]+float64(i) {
			return false
		}
	}
	return true
}

func (c *column) whole() bool {
	fraction := func(v float64) bool { return !math.IsNaN(v) && v != math.Trunc(v) }
	return c.numeric() && c.date == "" && !slices.ContainsFunc(c.values, fraction)
}

// serial reports whole numbers of which nine in ten occur once.
func (c *column) serial() bool { return c.present >= 10 && 10*c.distinct >= 9*c.present && c.whole() }

// mayBeSerial adds that all have five digits or more, and equally many. So might prices.
func (c *column) mayBeSerial() bool {
	if !c.serial() {
		return false
	}
	values := slices.DeleteFunc(slices.Clone(c.values), math.IsNaN)
	least, most := slices.Min(values), slices.Max(values)
	return least >= 10_000 && math.Floor(math.Log10(least)) == math.Floor(math.Log10(most))
}

func (c *column) namedAsID() bool {
	return idName.MatchString(c.name) || serialName.MatchString(c.name) && c.serial()
}

func (c *column) identifiesRows() bool {
	if c.distinct < 2 || indexName.MatchString(c.name) {
		return false
	}
	return c.namedAsID() || c.numbersRows() || !c.numeric() && c.distinct == c.present && c.present >= 10
}
