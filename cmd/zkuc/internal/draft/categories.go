package draft

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	maxCategories = 50
	// fewCategories is the most values that a column has before each needs a double crowd, and the
	// most whole numbers that a label is taken to use as classes.
	fewCategories = 12
	// rarestShare is the part of the people below which a feature's category is not worth an input.
	rarestShare = 200
)

// category is one value of a column, in all its spellings.
type category struct {
	// name is the commonest spelling, since a rare one could be one person's.
	name         string
	number       float64
	rows, people int
}

// categories orders numbers by size and words by the alphabet, and never by count or by first row.
func (c *column) categories(p people) []category {
	spellings, keys := map[string]int{}, make([]string, len(c.counts))
	byKey, isValue := map[string]*category{}, c.valueTest()
	for code, cell := range c.cells.Texts {
		if !isValue(cell) {
			continue
		}
		number := 0.0
		if c.numeric() {
			number = c.values[code] + 0
			cell = plainNumber(number)
		}
		keys[code] = text.Key(cell)
		found := cmp.Or(byKey[keys[code]], &category{name: cell, number: number})
		byKey[keys[code]] = found
		found.rows += c.counts[code]
		spellings[cell] += c.counts[code]
		if cmp.Or(cmp.Compare(spellings[cell], spellings[found.name]), cmp.Compare(cell, found.name)) > 0 {
			found.name = cell
		}
	}
	holders := c.holders(keys, p)
	var out []category
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		byKey[key].people = cmp.Or(len(holders[key]), byKey[key].rows)
		out = append(out, *byKey[key])
	}
	slices.SortStableFunc(out, func(a, b category) int { return cmp.Compare(a.number, b.number) })
	return out
}

// holders returns the people who have each key, if people are known.
func (c *column) holders(keys []string, p people) map[string]map[int]bool {
	holders := map[string]map[int]bool{}
	for row, person := range p.ofRow {
		key := keys[c.cells.Code(row)]
		if holders[key] == nil {
			holders[key] = map[int]bool{}
		}
		holders[key][person] = true
	}
	return holders
}

var shortCode = regexp.MustCompile(`^[A-Z]{2,4}$`)

// valueTest settles None, NA and N/A. Among numbers they are missing. Among words None is a value,
// unless the words are a yes and a no, and NA is one among codes such as EU. Beside a single word
// all three are values, or the column would say nothing.
func (c *column) valueTest() func(cell string) bool {
	codes, truths := true, map[bool]bool{}
	for _, cell := range c.cells.Texts {
		if table.IsMissing(cell) {
			continue
		}
		codes = codes && shortCode.MatchString(cell)
		if on, ok := table.Truth(cell); ok {
			truths[on] = true
		}
	}
	yesOrNo := c.distinct == 2 && len(truths) == 2
	return func(cell string) bool {
		switch {
		case !table.IsMissingWord(cell):
			return !table.IsEmpty(cell)
		case c.numeric() || yesOrNo:
			return false
		}
		return text.Key(cell) == "none" || cell == "NA" && codes || c.distinct == 1
	}
}

// listing is the categories that a spec may name, and what is left for "other".
type listing struct {
	names                []string
	rows                 int
	pooled, pooledValues int
}

// listCommon names the commonest categories that at least so many people have.
func listCommon(all []category, least int) (l listing) {
	sizes := make([]int, len(all))
	for i, c := range all {
		sizes[i] = c.people
	}
	slices.Sort(sizes)
	if len(sizes) > maxCategories {
		least = max(least, sizes[len(sizes)-maxCategories-1]+1)
	}
	for _, c := range all {
		switch {
		case c.people >= least && !personalValue.MatchString(c.name):
			l.names, l.rows = append(l.names, c.name), l.rows+c.rows
		case !table.IsMissing(c.name): // which is read as missing where it is not listed
			l.pooled, l.pooledValues = l.pooled+c.rows, l.pooledValues+1
		}
	}
	return l
}

// featureListing also says why the column should be no feature, if so.
func (c *column) featureListing(p people) (l listing, reason string) {
	all, least := c.categories(p), max(crowd, p.count/rarestShare)
	if len(all) > fewCategories {
		least = max(least, 2*crowd)
	}
	l = listCommon(all, least)
	switch {
	case len(all) < 2:
		reason = neverChanges
	case l.rows <= l.pooled:
		reason = "its values are rare, and would point at people"
	case len(l.names) == 1 && l.pooled < crowd:
		reason = hardlyChanges
	}
	return l, reason
}

// isYesOrNo reports whether all the categories spell a yes or a no, which name nobody.
func isYesOrNo(all []category) bool {
	return !slices.ContainsFunc(all, func(c category) bool {
		_, ok := table.Truth(c.name)
		return !ok
	})
}

func (c *column) looksLikeClasses(p people) bool {
	if !c.numeric() || c.date != "" {
		return !c.numeric()
	}
	values := slices.DeleteFunc(slices.Clone(c.values), math.IsNaN)
	slices.Sort(values)
	n := len(slices.Compact(values))
	if n == 2 || n > fewCategories {
		return n == 2
	}
	return 3*n <= c.present && c.whole() && 10*listCommon(c.categories(p), crowdAmong(p.count)).pooled <= c.present
}
