package models_test

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func open(t *testing.T, spec, table string, options models.ReadOptions) (*models.Data, error) {
	t.Helper()
	return parseSpec([]byte(spec)).OpenData(testkit.Write(t, t.TempDir(), "t.csv", []byte(table)), options)
}

func allRows(d *models.Data) (rows []models.Row) {
	for _, row := range d.All() {
		rows = append(rows, row)
	}
	return rows
}

func TestCompactRowsAreTheLoadedOnesThroughRequests(t *testing.T) {
	loaded, first := testkit.Must(load(t, baseSpec, cleanTable)), testkit.Must(open(t, baseSpec, cleanTable, models.ReadOptions{}))
	unmasked, compact := loaded.Rows, first
	for _, request := range []string{
		"forget: [{rows: [2, 2], features: [age]}, {ids: [k2]}]",
		"relabel: [{from: a, to: b}, {from: c, to: a}]",
		"relabel: [{from: b, to: c}]\nforget: [{features: [home town]}]",
	} {
		loaded = testkit.Must(loaded.ParseRequest("r.yaml", []byte(request)))
		compact = testkit.Must(compact.ParseRequest("r.yaml", []byte(request)))
		if compact.Rows != nil || !reflect.DeepEqual(allRows(compact), loaded.Rows) {
			t.Errorf("%s gave %+v, and not %+v", request, allRows(compact), loaded.Rows)
		}
	}
	if !reflect.DeepEqual(allRows(first), unmasked) {
		t.Errorf("the requests changed the first data to %+v", allRows(first))
	}
}

func TestManyCategoriesTakeLittleMemory(t *testing.T) {
	const rows, width = 50_000, 16_383
	var table strings.Builder
	table.WriteString("age,home town,kind\n")
	names := make([]string, width)
	for i := range rows {
		names[i%width] = fmt.Sprint("c", i%width)
		fmt.Fprintf(&table, "20,c%d,a\n", width-1-i%width)
	}
	spec := strings.Replace(baseSpec, `Zürich, "no", None`, strings.Join(names, ", "), 1)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	d := testkit.Must(open(t, spec, table.String(), models.ReadOptions{}))
	d = testkit.Must(d.ParseRequest("r.yaml", []byte("forget: [{features: [age]}]")))
	runtime.ReadMemStats(&after)
	if spent := memory.Bytes(after.TotalAlloc - before.TotalAlloc); spent > 100*memory.MiB || d.Row(width).Features[width] != 1 {
		t.Errorf("spent %v on %d rows", spent, d.Len())
	}
	t.Setenv(memory.Variable, "1GiB")
	_, err := load(t, spec, table.String())
	testkit.Fails(t, err, "t.csv: holding all 50000 rows of 16384 inputs at once needs about 6.9 GiB")
}

func TestHeldOutCellsOutsideTheSpecAreCounted(t *testing.T) {
	const table = "age,home town,kind\n95,Bern,a\n95,Bern,b\n50,no,d\n50,,\n"
	d := testkit.Must(open(t, baseSpec, table, models.ReadOptions{HeldOut: true}))
	if got := [...]int{d.Clipped, d.Unseen, d.UnseenLabels, d.EmptyCells, d.Dropped}; got != [...]int{2, 2, 1, 1, 1} {
		t.Errorf("counted %v", got)
	}
	want := models.Row{Features: []float64{1, 0, 0, 0}, Labels: []float64{1, 0, 0}, Masks: map[string][]bool{"feature": {true, false}}, Line: 2}
	if !reflect.DeepEqual(d.Row(0), want) || !d.Row(2).Absent {
		t.Errorf("got %+v", allRows(d))
	}
	_, err := open(t, baseSpec, table, models.ReadOptions{})
	testkit.Fails(t, err, "t.csv:2:1:", "outside the declared range")
}

func TestARequestByIDWarnsOfRowsThatItMayMiss(t *testing.T) {
	const table = "who,age,home town,kind\n7,20,no,a\n,20,no,\n,20,no,a\nNA,20,no,a\n7.0,20,no,a\n70,20,no,a\n"
	for _, d := range []*models.Data{testkit.Must(load(t, baseSpec, table)), testkit.Must(open(t, baseSpec, table, models.ReadOptions{}))} {
		warnings := testkit.Must(d.ParseRequest("r.yaml", []byte("forget: [{ids: [7]}]"))).Warnings
		if len(warnings) != 2 || !strings.Contains(warnings[0], "2 rows with no id, starting at row 3") ||
			!strings.Contains(warnings[1], "1 row with another spelling of a requested id, starting at row 5") {
			t.Errorf("got %q", warnings)
		}
		if warnings := testkit.Must(d.ParseRequest("r.yaml", []byte("forget: [{rows: [1]}]"))).Warnings; warnings != nil {
			t.Errorf("a request by row got %q", warnings)
		}
	}
}

func TestPercentagesAndDatesUnderASpec(t *testing.T) {
	withAge := func(keys string) string { return strings.Replace(baseSpec, "range: [10, 90]", keys, 1) }
	text := func(cell string) string { return "age,home town,kind\n" + cell + ",no,a\n" }
	book := excelize.NewFile()
	testkit.NoError(t, book.SetSheetRow("Sheet1", "A1", &[]string{"age", "home town", "kind"}))
	testkit.NoError(t, book.SetSheetRow("Sheet1", "A2", &[]string{"", "no", "a"}))
	testkit.NoError(t, book.SetCellValue("Sheet1", "A2", 25572))
	testkit.NoError(t, book.SetCellStyle("Sheet1", "A2", "A2", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 14}))))
	fourthOfJanuary := testkit.Must(book.WriteToBuffer()).String()
	dates := withAge("date: dmy, range: [1970-01-01, 1970-01-05]")
	for _, c := range [][2]string{
		{withAge("range: [0, 1]"), text("75%")},
		{withAge("range: [0, 4]"), text("300%")},
		{dates, text("04/01/1970")},
		{dates, fourthOfJanuary},
		{withAge("range: [25569, 25573]"), fourthOfJanuary},
	} {
		if got := testkit.Must(load(t, c[0], c[1])).Rows[0].Features[0]; got != 0.5 {
			t.Errorf("%.40q was scaled to %v", c[1], got)
		}
	}
	_, err := load(t, withAge("range: [0, 100]"), text("75%"))
	testkit.Fails(t, err, "t.csv:2:1:", "seems to be in percent")
	_, err = load(t, strings.Replace(baseSpec, "id: who", "clip: true", 1), fourthOfJanuary)
	testkit.Fails(t, err, "t.csv:2:1:", "this cell is the date 1970-01-04")
}
