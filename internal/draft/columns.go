package draft

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	maxCategories = 50
	// maxNumberedClasses is the most whole numbers that a label is taken to use as classes.
	maxNumberedClasses = 12
)

// column is what a table shows of one column.
type column struct {
	name    string
	at      int
	present int
	// distinct holds one spelling of each value.
	distinct []string
	numeric  bool
	values   []float64
}

func survey(t *table.Table) ([]*column, error) {
	var columns, numeric []*column
	var numericAt []int
	for at, name := range t.Header.Cells {
		if name == "" {
			continue
		}
		c, err := surveyColumn(t, at)
		if err != nil {
			return nil, err
		}
		if columns = append(columns, c); c.numeric {
			numeric, numericAt = append(numeric, c), append(numericAt, at)
		}
	}
	rows, err := t.Numbers(numericAt, func(int, float64) bool { return true })
	for _, row := range rows {
		for i, v := range row {
			if !math.IsNaN(v) {
				numeric[i].values = append(numeric[i].values, v)
			}
		}
	}
	return columns, err
}

func surveyColumn(t *table.Table, at int) (*column, error) {
	if err := t.CheckEncoding(at); err != nil {
		return nil, err
	}
	c := &column{name: t.Header.Cells[at], at: at}
	spellings, numbers := map[string]string{}, 0
	var odd table.Record
	for _, r := range t.Rows {
		cell := r.Cells[at]
		if table.IsMissing(cell) {
			continue
		}
		if c.present++; table.IsNumeric(cell) {
			numbers++
		} else if odd.Cells == nil {
			odd = r
		}
		if key := text.Key(cell); spellings[key] == "" {
			spellings[key] = cell
		}
	}
	c.distinct, c.numeric = slices.Sorted(maps.Values(spellings)), numbers == c.present && numbers > 0
	if !c.numeric && numbers*10 >= c.present*8 && numbers > 0 && !idName.MatchString(c.name) {
		return nil, t.Errorf(odd, at, "%.40q is not a number, and most of this column is; correct it, or leave the cell empty", odd.Cells[at])
	}
	return c, nil
}

var (
	idName    = regexp.MustCompile(`(?i:(^|[^a-z])(id|uuid|guid)$|^(index|idx|row|rownames|row[ _.]?(id|names?|num|number)|no\.?|#)$)|[a-z](Id|ID)$`)
	indexName = regexp.MustCompile(`^(Unnamed: \d+|\.\.\.\d+)$`)
)

// counts reports whether the column numbers the rows.
func (c *column) counts() bool {
	for i, v := range c.values {
		if v != c.values[0]+float64(i) {
			return false
		}
	}
	return len(c.values) > 9
}

// unusable says why the column should be no feature, and whether it could name rows.
func (c *column) unusable() (reason string, id bool) {
	switch {
	case indexName.MatchString(c.name):
		return "it is an index", false
	case len(c.distinct) < 2 || c.numeric && slices.Min(c.values) == slices.Max(c.values):
		return "it never changes", false
	case idName.MatchString(c.name), c.counts(), !c.numeric && len(c.distinct) == c.present && c.present > 9:
		return "it identifies rows", true
	case !c.numeric && len(c.distinct) > maxCategories:
		return fmt.Sprintf("it is text with more than %d values", maxCategories), false
	}
	return "", false
}

// bounds rounds outwards, to about a tenth of the span, so that the public range does not give
// away the extreme rows.
func (c *column) bounds() string {
	lo, hi := slices.Min(c.values), slices.Max(c.values)
	exponent := int(math.Floor(math.Log10((hi - lo) / 2.5)))
	step := math.Pow10(exponent)
	format := func(steps float64) float64 {
		v, _ := strconv.ParseFloat(strconv.FormatFloat(steps*step, 'f', max(-exponent, 0), 64), 64)
		return v + 0 // not -0
	}
	below, above := math.Floor(lo/step+1e-9), math.Ceil(hi/step-1e-9)
	if format(below) > lo {
		below--
	}
	if format(above) < hi {
		above++
	}
	return fmt.Sprintf("[%s, %s]", strconv.FormatFloat(format(below), 'f', -1, 64), strconv.FormatFloat(format(above), 'f', -1, 64))
}

// classes orders numbers by size, and a no before a yes.
func (c *column) classes() []string {
	if c.numeric {
		var names []string
		for _, v := range slices.Compact(slices.Sorted(slices.Values(c.values))) {
			names = append(names, strconv.FormatFloat(v, 'f', -1, 64))
		}
		return names
	}
	return slices.SortedStableFunc(slices.Values(c.distinct), func(a, b string) int { return cmp.Compare(text.Key(a), text.Key(b)) })
}

func (c *column) looksLikeClasses() bool {
	if !c.numeric {
		return true
	}
	n := len(c.classes())
	return n == 2 || n <= maxNumberedClasses && 3*n <= c.present && !slices.ContainsFunc(c.values, func(v float64) bool { return v != math.Trunc(v) })
}
