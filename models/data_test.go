package models_test

import (
	"bytes"
	"compress/gzip"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

const cleanTable = "who,age,home town,kind\nk1,30.5,Zürich,a\nk2,,no,b\nk3,90,None,\nk4,10,,c\n"

func load(t *testing.T, spec, table string, options ...models.ReadOptions) (*models.Data, error) {
	t.Helper()
	return parseSpec([]byte(spec)).LoadData(testkit.Write(t, t.TempDir(), "t.csv", []byte(table)), append(options, models.ReadOptions{})[0])
}

func withoutLines(d *models.Data) []models.Row {
	for i := range d.Rows {
		d.Rows[i].Line = 0
	}
	return d.Rows
}

func TestCleanTable(t *testing.T) {
	d := testkit.Must(load(t, baseSpec, cleanTable))
	want := []models.Row{
		{ID: "k1", Features: []float64{-0.4875, 1, 0, 0}, Labels: []float64{1, 0, 0}},
		{ID: "k2", Features: []float64{0, 0, 1, 0}, Labels: []float64{0, 1, 0}, Masks: map[string][]bool{"feature": {false, true}}},
		{ID: "k3", Features: []float64{1, 0, 0, 1}, Labels: []float64{0, 0, 0}, Absent: true},
		{ID: "k4", Features: []float64{-1, 0, 0, 0}, Labels: []float64{0, 0, 1}, Masks: map[string][]bool{"feature": {true, false}}},
	}
	if !reflect.DeepEqual(withoutLines(d), want) || d.EmptyCells != 2 || d.Dropped != 1 {
		t.Errorf("got %+v", d)
	}
}

func workbook(sheets ...string) string {
	book := excelize.NewFile()
	for _, sheet := range sheets {
		testkit.Must(book.NewSheet(sheet))
		_ = book.SetCellValue(sheet, "A1", "Survey")
		for i, line := range strings.Split(cleanTable, "\n") {
			cells := strings.Split(line, ",")
			_ = book.SetSheetRow(sheet, testkit.Must(excelize.CoordinatesToCellName(2, 3+i)), &cells)
		}
		// Shown as 31, and stored as 30.5.
		_ = book.SetCellValue(sheet, "C4", 30.5)
		_ = book.SetCellStyle(sheet, "C4", "C4", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 1})))
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	testkit.Must(w.Write([]byte(cleanTable)))
	testkit.NoError(t, w.Close())
	want := withoutLines(testkit.Must(load(t, baseSpec, cleanTable)))
	for name, table := range map[string]string{
		"tabs":             with(",", "\t"),
		"decimal commas":   with(",", ";", ".", ","),
		"quoted comma":     with("30.5", `"30,5"`),
		"separator hint":   "sep=;\r\n" + with(",", ";"),
		"byte-order mark":  "\ufeff" + with("\n", "\r\n"),
		"old Mac":          with("\n", "\r"),
		"UTF-16":           testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanTable)),
		"UTF-16, unmarked": testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanTable)),
		"windows-1252":     testkit.Must(charmap.Windows1252.NewEncoder().String(cleanTable)),
		"decomposed":       with("ü", "u\u0308"),
		"title and blanks": "Survey of age, 2020\n\n" + with("k2", ",,,\n\nk2") + ",,,\n",
		"trailing columns": with("\n", ",,\n"),
		"pandas index":     with("who", ",who", "k1", "0,k1", "k2", "1,k2", "k3", "2,k3", "k4", "3,k4"),
		"R row names":      with("k1", `"1",k1`, "k2", `"2",k2`, "k3", `"3",k3`, "k4", `"4",k4`),
		"reordered":        "kind,note,home town,age,who\na,x,Zürich,30.5,k1\nb,y,no,,k2\n,z,None,90,k3\nc,\"1\n2\",,10,k4\n",
		"case and spaces":  with("home town", " Home  Town", "age", "AGE ", "Zürich", " ZÜRICH", ",a", ", A"),
		"NA":               with(",,", ",NA,", "None,", "None,n/a"),
		"gzip":             zipped.String(),
		"xlsx":             workbook("data"),
	} {
		d, err := load(t, baseSpec, table)
		if err != nil || !reflect.DeepEqual(withoutLines(d), want) {
			t.Errorf("%s: got %+v, %v", name, d, err)
		}
	}
}

func TestTableErrorsNameFileLineAndColumn(t *testing.T) {
	for _, c := range [][3]string{
		{"30.5", "90.5", `2:2: column "age": 90.5 is outside the declared range [10, 90]`},
		{"age", "agee", `1:2: the column "age" is missing; add it, or rename "agee"`},
		{"who", "Age", `1:2: the header has "age" twice`},
		{"30.5", "30 years", `2:2: column "age": "30 years" is not a number`},
		{"30.5", "Inf", `2:2: column "age": "Inf" is not a number`},
		{"30.5", "30,5", "2:5: this row has 5 cells, and the header has 4"},
		{"k4,10,,c", "k4,10", `5:3: column "home town": this row has 2 cells`},
		{"k4,10", `k4,"10,5"`, `5:2: column "age": "10,5" does not use the decimal mark`},
		{"k2,", `k2,"`, "3:2: a quote is misplaced"},
		{"Zürich", "Zurich", `2:3: column "home town": "Zurich" is not declared in the spec`},
		{cleanTable, "", "1:1: the table is empty"},
		{cleanTable, "age,home town,kind", "1:1: the table has a header and no rows"},
	} {
		_, err := load(t, baseSpec, strings.Replace(cleanTable, c[0], c[1], 1))
		testkit.Fails(t, err, "t.csv:"+c[2])
	}
	_, err := load(t, baseSpec, workbook("one", "two"))
	testkit.Fails(t, err, "--sheet")
	testkit.Must(load(t, baseSpec, workbook("one", "two"), models.ReadOptions{Sheet: "two"}))
}

func TestThousandsAndDecimalMarks(t *testing.T) {
	spec := strings.Replace(baseSpec, "[10, 90]", "[0, 2000000]", 1)
	table := func(first, second string) string {
		return "age;home town;kind\n" + first + ";no;a\n" + second + ";no;a\n"
	}
	for _, c := range []struct {
		spec, first, second, decimal string
		want                         float64
	}{
		{spec, "1.234", "1.234.567", "", 1234},
		{spec, "1,234", "1,234.5", "", 1234},
		{spec, "1,234", "0,5", "", 1.234},
		{spec, "1\u00a0234,5", "7", "", 1234.5},
		{spec, "1'234", "7", "", 1234},
		{spec, "1.234", "7", ",", 1234},
		{strings.Replace(baseSpec, "[10, 90]", "[0, 9]", 1), "1.234", "7", "", 1.234},
	} {
		d := testkit.Must(load(t, c.spec, table(c.first, c.second), models.ReadOptions{Decimal: c.decimal}))
		if got := parseSpec([]byte(c.spec)).Features[0].Unscale(d.Rows[0].Features[0]); got-c.want > 1e-6 || c.want-got > 1e-6 {
			t.Errorf("%q beside %q was read as %v", c.first, c.second, got)
		}
	}
	_, err := load(t, spec, table("1.234", "7"))
	testkit.Fails(t, err, "t.csv:2:1:", "--decimal")
}

func TestYesAndNoLabelsAndClipping(t *testing.T) {
	spec := strings.NewReplacer("[a, b, c]", "[0, 1]", "softmax", "logistic", "id: who", "clip: true").Replace(baseSpec)
	d := testkit.Must(load(t, spec, "age,home town,kind\n5,no,TRUE\n99,no,no\n50,no,1.0\n"))
	for i, want := range [][2]float64{{-1, 1}, {1, 0}, {0, 1}} {
		if row := d.Rows[i]; row.Features[0] != want[0] || row.Labels[0] != want[1] || d.Clipped != 2 {
			t.Errorf("row %d is %+v, with %d clipped", i+1, row, d.Clipped)
		}
	}
}

func TestRequests(t *testing.T) {
	d, spec := testkit.Must(load(t, baseSpec, cleanTable)), parseSpec([]byte(baseSpec))
	describe := func(d *models.Data) (out string) {
		for _, row := range d.Rows {
			if x, y, kept := golden.Mask(spec, row); kept {
				out += strings.Join(spec.DescribeFeatures(x), "/") + "/" + spec.DescribeOutputs(y)
			}
			out += ";"
		}
		return out
	}
	for request, want := range map[string]string{
		"forget: [{rows: [1]}, {ids: [k4]}]":                ";50/no/b;;;",
		"forget: [{rows: [1], features: [Home Town]}]":      "30.5//a;50/no/b;;10//c;",
		"forget: [{features: [age]}]":                       "50/Zürich/a;50/no/b;;;",
		"relabel: [{from: a, to: b}, {from: b, to: a}]":     "30.5/Zürich/b;50/no/a;;10//c;",
		"relabel: [{rows: [4], to: A}, {ids: [k2], to: b}]": "30.5/Zürich/a;50/no/b;;10//a;",
	} {
		if got := describe(testkit.Must(d.ParseRequest("r.yaml", []byte(request)))); got != want {
			t.Errorf("%s gave %s", request, got)
		}
	}
	if got := describe(d); got != "30.5/Zürich/a;50/no/b;;10//c;" {
		t.Errorf("a request changed the original data to %s", got)
	}
	for request, want := range map[string]string{
		"forget:\n  - rows: [2, 5]":                         "2:15: row 5 does not exist",
		"forget: [{rows: [0]}]":                             "1:18: row 0 does not exist",
		"forget: [{rows: [], features: [age]}]":             "1:17: rows is an empty list",
		"forget: [{rows: , features: [age]}]":               "rows must be a list",
		"forget: [{row: [1], features: [age]}]":             `1:11: "row" is not a key`,
		"forget: [{}]":                                      "1:10: a forget entry needs",
		"forget: [{features: [agee]}]":                      `1:22: "agee" is not a feature of the spec; did you mean "age"?`,
		"forget: [{ids: [k9]}]":                             "1:17: no row of",
		"relabel: [{to: a}]":                                "1:11: a relabel entry needs",
		"relabel: [{rows: [3], to: a}]":                     "1:11: row 3 has been dropped",
		"relabel: [{rows: [1], to: b}, {rows: [1], to: c}]": "1:31: this contradicts",
		"relabel: [{rows: [1], to: d}]":                     `1:27: "d" is not a class`,
	} {
		_, err := d.ParseRequest("r.yaml", []byte(request))
		testkit.Fails(t, err, "r.yaml:", want)
	}
	bare := testkit.Must(load(t, strings.Replace(baseSpec, "feature, sample, class", "sample", 1), cleanTable))
	_, err := bare.ParseRequest("r.yaml", []byte("forget: [{features: [age]}]"))
	testkit.Fails(t, err, "needs a feature mask")
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{cleanTable, "sep=;\n" + strings.ReplaceAll(cleanTable, ",", ";"), "\xff\xfea\x00", workbook("data")} {
		f.Add(seed)
	}
	l := testkit.Must(models.New(parseSpec([]byte(baseSpec)), models.Options{}))
	f.Fuzz(func(t *testing.T, table string) {
		if d, err := load(t, baseSpec, table); err == nil {
			provable(t, l, d)
		}
	})
}

// provable requires that whatever is accepted satisfies the circuit.
func provable(t *testing.T, l *models.Learner, d *models.Data) {
	t.Helper()
	_, _, err := l.StepInputs(d.Rows[:min(len(d.Rows), l.StepRows())], models.Opening{Weights: l.InitialWeights()})
	testkit.NoError(t, err)
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte("forget: [{rows: [1]}, {ids: [k2], features: [age]}]\nrelabel: [{from: a, to: b}, {rows: [4], to: a}]"))
	spec := parseSpec([]byte(baseSpec))
	l := testkit.Must(models.New(spec, models.Options{}))
	d := testkit.Must(spec.LoadData(testkit.Write(f, f.TempDir(), "t.csv", []byte(cleanTable)), models.ReadOptions{}))
	f.Fuzz(func(t *testing.T, request []byte) {
		if masked, err := d.ParseRequest("r.yaml", request); err == nil {
			provable(t, l, masked)
		}
	})
}
