package models

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

var awkwardTexts = []string{
	"=1+1", "+49 30", "-1", "@relation x", "＝A1", `=HYPERLINK("x","y")`, "a;=b", "a;\"=b", "a,b", `say "no"`, "two\n=lines",
	"tab\t-bed", "None", "NaN", "007", "grün", "a|b", "% note", "'quoted", "<b>", "1,5", "plain",
}

// randomColumn is a column's keys in a spec, and a source of cells for it.
type randomColumn struct {
	name, keys string
	cell       func() string
}

type tableMaker struct{ *rand.Rand }

func pickOne[T any](m tableMaker, choices ...T) T { return choices[m.IntN(len(choices))] }

func (m tableMaker) texts(n int) (texts []string) {
	for _, i := range m.Perm(len(awkwardTexts))[:n] {
		texts = append(texts, awkwardTexts[i])
	}
	return texts
}

func (m tableMaker) numeric() randomColumn {
	lo := pickOne(m, 0, -1, 1e9, -3e-12, 0.1, 18, -7e30, m.NormFloat64())
	hi := lo + max(math.Abs(lo)*pickOne(m, 1e-9, 0.3, 5), pickOne(m, 1e-11, 1, 1e4)*m.Float64())
	keys := fmt.Sprintf("range: [%v, %v], bits: %d", lo, hi, 2+m.IntN(31))
	between := func() float64 { return min(pickOne(m, lo, hi, lo+(hi-lo)*m.Float64(), lo+(hi-lo)*m.Float64()), hi) }
	if m.IntN(2) == 0 {
		keys += fmt.Sprint(", typical: ", between())
	}
	return randomColumn{keys: keys, cell: func() string { return fmt.Sprint(between()) }}
}

func (m tableMaker) dated() randomColumn {
	first, days := time.Date(1900+m.IntN(150), 1, 1, 0, 0, 0, 0, time.UTC), 1+m.IntN(pickOne(m, 3, 40000))
	keys := fmt.Sprintf("date: %s, range: [%s, %s], bits: %d",
		pickOne(m, "ymd", "dmy", "mdy"), first.Format(time.DateOnly), first.AddDate(0, 0, days).Format(time.DateOnly), 2+m.IntN(31))
	layout := pickOne(m, time.DateOnly, time.DateTime, time.RFC3339Nano)
	return randomColumn{keys: keys, cell: func() string {
		return first.Add(time.Duration(pickOne(m, 0, 1, m.Float64(), m.Float64()) * float64(days) * 24 * float64(time.Hour))).Format(layout)
	}}
}

func (m tableMaker) categorical(key string, count int, other bool) randomColumn {
	names := m.texts(count)
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(name))
	}
	if other {
		names = append(names, "unlisted")
	}
	keys := fmt.Sprintf("%s: [%s], other: %t", key, strings.Join(quoted, ", "), other)
	return randomColumn{keys: keys, cell: func() string { return pickOne(m, names...) }}
}

// labels returns them with the spec's line for them, and a model that suits them.
func (m tableMaker) labels(names []string) (columns []randomColumn, line, kind string) {
	var c randomColumn
	switch m.IntN(5) {
	case 0:
		bit := func() string { return pickOne(m, "yes", "0", "TRUE", "n") }
		return []randomColumn{{names[0], "", bit}, {names[1], "", bit}}, fmt.Sprintf("labels: [%q, %q]", names[0], names[1]), Logistic
	case 1:
		c, kind = m.numeric(), Linear
	case 2:
		c, kind = m.dated(), Linear
	case 3:
		c, kind = m.categorical("classes", 2, false), Logistic
	default:
		c, kind = m.categorical("classes", 3, m.IntN(2) == 0), Softmax
	}
	c.name = names[0]
	return []randomColumn{c}, fmt.Sprintf("label: {name: %q, %s}", c.name, c.keys), kind
}

// table makes a spec, and a file for it with some empty cells.
func (m tableMaker) table() (*Spec, []byte) {
	names := m.texts(7)
	columns, labelLine, kind := m.labels(names[5:])
	var features []string
	for _, name := range names[1 : 2+m.IntN(4)] {
		c := pickOne(m, m.numeric(), m.numeric(), m.dated(), m.categorical("categories", 1+m.IntN(4), m.IntN(2) == 0))
		c.name = name
		columns, features = append(columns, c), append(features, fmt.Sprintf("{name: %q, %s}", name, c.keys))
	}
	idLine := ""
	if m.IntN(3) > 0 {
		idLine = fmt.Sprintf("id: %q", names[0])
		columns = append(columns, randomColumn{name: names[0], cell: func() string { return pickOne(m, awkwardTexts...) }})
	}
	spec := fmt.Appendf(nil, "version: 1\nname: t\ndata:\n  features: [%s]\n  %s\n  %s\nmodel: {kind: %s}\ntraining: {%s}\nmasks: [%s]\n",
		strings.Join(features, ", "), labelLine, idLine, kind, testkit.Minibatches, pickOne(m, "sample", "feature", "feature, sample"))
	var file strings.Builder
	for row := range 20 {
		for _, c := range columns {
			cell := c.cell()
			if row == 0 {
				cell = c.name
			} else if row > 1 && m.IntN(8) == 0 {
				cell = ""
			}
			fmt.Fprintf(&file, `"%s",`, strings.ReplaceAll(cell, `"`, `""`))
		}
		file.WriteString("spare\n")
	}
	return testkit.Must(ParseSpec("spec.yaml", spec)), []byte(file.String())
}

// storedRows is what a project would hold of the rows that take part.
func storedRows(s *Spec, d *Data) (rows []Row) {
	for _, row := range d.All() {
		if row.Absent {
			continue
		}
		kept, rest := Row{ID: row.ID, Masks: row.Masks}, row.Features
		for _, c := range s.Features {
			kept.Features = append(kept.Features, c.format().Decode(c.format().Encode(rest[:c.Width()]...))...)
			rest = rest[c.Width():]
		}
		kept.Labels = s.Labels[0].format().Decode(s.Labels[0].format().Encode(row.Labels...))
		rows = append(rows, kept)
	}
	return rows
}

func TestWrittenRowsAreReadBackAsTheSameStoredValues(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for seed := range uint64(200) {
		spec, original := tableMaker{rand.New(rand.NewPCG(seed, 1))}.table()
		want := storedRows(spec, testkit.Must(spec.OpenData(testkit.Write(t, dir, "original.csv", original), ReadOptions{})))
		written := spec.NewData("rows", want).CSV()
		again, err := spec.OpenData(testkit.Write(t, dir, "written.csv", written), ReadOptions{})
		if err != nil || fmt.Sprint(storedRows(spec, again)) != fmt.Sprint(want) {
			t.Fatalf("seed %d: %v\n%s\n%s\nbecomes\n%s", seed, err, spec.Text(), original, written)
		}
		for _, record := range testkit.Must(csv.NewReader(strings.NewReader(strings.TrimPrefix(string(written), "\ufeff"))).ReadAll()) {
			if at := slices.IndexFunc(record, isFormula); at >= 0 {
				t.Fatalf("seed %d: a spreadsheet would compute %q", seed, record[at])
			}
		}
	}
}

// isFormula also cuts the cell as a spreadsheet does that expects another separator.
func isFormula(cell string) bool {
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return false
	}
	return slices.ContainsFunc(strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(";\t\n", r) }), func(part string) bool {
		return strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@＝") == 0
	})
}

func TestWrittenRowsAreShortAndMasked(t *testing.T) {
	spec := testkit.Must(ParseSpec("spec.yaml", []byte(`version: 1
name: t
data:
  id: who
  features: [{name: age, range: [18, 90]}, {name: change, range: [-1, 3]}, {name: since, date: dmy, range: [2000-01-01, 2030-01-01]}]
  label: {name: y, classes: [stays, goes]}
model: {kind: logistic}
training: {`+testkit.Minibatches+`}
masks: [feature, sample, class]`)))
	file := "who,age,change,since,y\na,90,-0.25,03/02/2021,stays\nb,41.5,0,31/12/2029,goes\nc,18,1,,goes\nd,33,2,01/01/2000,stays\n"
	data := testkit.Must(spec.OpenData(testkit.Write(t, t.TempDir(), "rows.csv", []byte(file)), ReadOptions{}))
	request := "forget: [{ids: [c]}, {ids: [d], features: [age]}]\nrelabel: [{ids: [a], to: goes}]"
	const want = "who,age,change,since,y\na,90,-0.25,2021-02-03,goes\nb,41.5,0,2029-12-31,goes\nd,,2,2000-01-01,stays\n"
	if got := string(testkit.Must(data.ParseRequest("request", []byte(request))).CSV()); got != want {
		t.Errorf("got\n%s", got)
	}
}
