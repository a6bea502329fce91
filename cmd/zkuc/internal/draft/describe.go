package draft

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

const (
	neverChanges  = "it never changes"
	hardlyChanges = "too few rows differ from the rest"
)

// entry is a column as the spec will state it: with figures, with categories, or as one of several labels.
type entry struct {
	name       string
	date       string
	figures    *figures
	categories []string
	other      bool
}

// description is all that passes from the table's cells into the spec's data section.
type description struct {
	name             string
	features, labels []entry
	id               string
}

// describer chooses what the spec says, and tells the draft's author the rest.
type describer struct {
	*Draft
	table  *table.Table
	people people
}

func (d *Draft) describe(t *table.Table, labels []string, kind string) (out description, err error) {
	labelsAt, err := findLabels(t, labels)
	if err != nil {
		return out, err
	}
	if t.Len() == 0 {
		return out, t.Errorf(t.Header, 0, "the table has a header and no rows")
	}
	columns, err := survey(t)
	if err != nil {
		return out, err
	}
	isLabel := func(c *column) bool { return slices.Contains(labelsAt, c.at) }
	others := slices.DeleteFunc(slices.Clone(columns), isLabel)
	labelColumns := slices.DeleteFunc(columns, func(c *column) bool { return !isLabel(c) })
	w := describer{d, t, findPeople(others, t.Len())}
	if w.people.count < fewestRows {
		d.warn("a table of fewer than %d rows is too small to hide them: single rows may show in the spec", fewestRows)
	}
	var names []string
	for _, c := range others {
		e, reason := w.feature(c)
		if reason == "" {
			out.features, names = append(out.features, e), append(names, c.name)
		} else {
			d.SetAside[c.name] = reason
		}
	}
	if _, err := t.Columns(names); err != nil {
		return out, err
	}
	if len(out.features) == 0 || len(labelColumns) == 0 {
		return out, t.Errorf(t.Header, 0, "a model needs a named label and at least one column that can be a feature%s", d.firstSetAside(others))
	}
	out.id = chooseID(others)
	out.labels, err = w.labels(labelColumns, kind)
	return out, err
}

func (d *Draft) firstSetAside(columns []*column) string {
	if len(columns) == 0 || d.SetAside[columns[0].name] == "" {
		return ""
	}
	return fmt.Sprintf("; %.60q cannot, since %s", columns[0].name, d.SetAside[columns[0].name])
}

// findLabels blames the command line for a near miss, where a spec's reader would blame the table.
func findLabels(t *table.Table, labels []string) ([]int, error) {
	for _, label := range labels {
		found := slices.ContainsFunc(t.Header.Cells, func(name string) bool { return text.Key(name) == text.Key(label) })
		if closest := text.Closest(label, t.Header.Cells); !found && closest != "" {
			return nil, t.Errorf(t.Header, slices.Index(t.Header.Cells, closest),
				"--label names %.60q, which is not a column; did you mean %q?", label, closest)
		}
	}
	return t.Columns(labels)
}

// chooseID prefers a column whose name says so.
func chooseID(columns []*column) (id string) {
	for _, c := range columns {
		switch {
		case !c.identifiesRows():
		case c.namedAsID():
			return c.name
		case id == "":
			id = c.name
		}
	}
	return id
}

// feature returns a column's entry, or why it gets none.
func (w describer) feature(c *column) (e entry, reason string) {
	switch {
	case indexName.MatchString(c.name):
		return e, "it is an index"
	case c.identifiesRows():
		return e, "it identifies rows"
	case c.personal():
		return e, "it looks like people's names or contact details"
	case c.numeric() && c.distinct < 2:
		return e, neverChanges
	case c.numeric():
		f, ok := c.figures(w.people)
		if !ok {
			return e, hardlyChanges
		}
		if c.mayBeSerial() {
			w.warn("%q holds long whole numbers that hardly repeat; if they are ids, move it from features to id", c.name)
		}
		return entry{name: c.name, date: c.date, figures: &f}, ""
	}
	l, reason := c.featureListing(w.people)
	if reason == "" && l.pooled > 0 {
		w.note("%q has %s, in %s, pooled as other", c.name, text.Count(l.pooledValues, "rare value"), text.Count(l.pooled, "row"))
	}
	// Every text column has an other, or having one would show that somebody is unusual.
	return entry{name: c.name, categories: l.names, other: true}, reason
}

func (w describer) labels(columns []*column, kind string) (entries []entry, err error) {
	if len(columns) > 1 {
		for _, c := range columns {
			entries = append(entries, entry{name: c.name})
		}
		return entries, nil
	}
	c := columns[0]
	asClasses := kind != models.Linear && (kind == models.Softmax && c.date == "" || c.looksLikeClasses(w.people))
	if asClasses || !c.numeric() {
		e, err := w.classes(c)
		return []entry{e}, err
	}
	f, ok := c.figures(w.people)
	if !ok {
		return nil, w.table.Errorf(w.table.Header, c.at, "the label %q cannot be learnt, since %s; choose another --label", c.name, hardlyChanges)
	}
	return []entry{{name: c.name, date: c.date, figures: &f}}, nil
}

// classes pools the classes that no crowd has. Their rows still train, as one class without a name.
func (w describer) classes(c *column) (entry, error) {
	refuse := func(format string, args ...any) (entry, error) {
		return entry{}, w.table.Errorf(w.table.Header, c.at, "the label %q %s", c.name, fmt.Sprintf(format, args...))
	}
	all, least := c.categories(w.people), crowdAmong(w.people.count)
	if len(all) == 2 && isYesOrNo(all) {
		least = 1
	}
	l := listCommon(all, least)
	switch {
	case len(all) < 2 || len(all) > maxCategories:
		return refuse("has %s; it needs 2 to %d classes, or numbers", text.Count(len(all), "value"), maxCategories)
	case l.rows < l.pooled || len(l.names) == 0:
		return refuse("has mostly rare or personal values, which a public spec must not name; group them, or choose another --label")
	}
	// The reader takes any spelling of a yes or a no for the listed one.
	respelt := len(l.names) == 2 && isYesOrNo(all)
	e := entry{name: c.name, categories: l.names, other: l.pooled > 0 && !respelt || len(l.names) == 1}
	if e.other {
		w.warn("the label %q has %s with fewer than %d people, in %s. The spec pools them as the class other, and so shows "+
			"that there are some; correct or remove those rows, or list the classes yourself",
			c.name, text.Count(len(all)-len(l.names), "value"), least, text.Count(l.pooled, "row"))
	}
	for _, cell := range c.cells.Texts {
		listed := slices.ContainsFunc(l.names, func(name string) bool { return text.Key(name) == text.Key(cell) })
		if !c.numeric() && table.IsMissingWord(cell) && !listed {
			w.warn("rows whose label is %q count as unlabelled; if that is a class, add it to classes", cell)
		}
	}
	return e, nil
}
