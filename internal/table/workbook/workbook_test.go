//go:build !texttables

package workbook_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/internal/tabletest"
	"github.com/zkuc/zkuc/internal/testkit"
)

var plain, numbered = table.Options{}, table.Options{NoHeader: true}

// book is a generated workbook. Its styles are General, a date, a custom date, a time and a unit.
type book struct{ rows, after, settings, hiddenRows, shared string }

func (b book) String() string {
	sheets := `<sheet name="data" r:id="a"/>`
	if b.hiddenRows != "" {
		sheets = `<sheet name="old" state="hidden" r:id="b"/>` + sheets
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="r">` + b.settings + "<sheets>" + sheets + "</sheets></workbook>",
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="a.xml"/>` +
			`<Relationship Id="b" Target="/xl/b.xml"/></Relationships>`,
		"xl/a.xml":             "<worksheet><sheetData>" + b.rows + "</sheetData>" + b.after + "</worksheet>",
		"xl/b.xml":             "<worksheet><sheetData>" + b.hiddenRows + "</sheetData></worksheet>",
		"xl/sharedStrings.xml": "<sst><si>" + cmp.Or(b.shared, "<t/>") + "</si></sst>",
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\ mmm\ yyyy h:mm"/>` +
			`<numFmt numFmtId="165" formatCode="[h]:mm"/><numFmt numFmtId="166" formatCode="0 &quot;days&quot;"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs></styleSheet>`,
	} {
		testkit.Must(testkit.Must(archive.Create(name)).Write([]byte(content)))
	}
	_ = archive.Close() // it writes to memory
	return out.String()
}

// row takes cells as XML, as numbers, or as words.
func row(cells ...string) string {
	for i, cell := range cells {
		switch {
		case strings.HasPrefix(cell, "<"):
		case cell == "" || cell[0] <= '9':
			cells[i] = "<c><v>" + cell + "</v></c>"
		default:
			cells[i] = `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
		}
	}
	return "<row>" + strings.Join(cells, "") + "</row>"
}

func merged(areas ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(areas, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

func TestWorkbooks(t *testing.T) {
	header := row("id", "y")
	cell := func(xml string) string { return book{rows: header + row("p", xml)}.String() }
	hidden := book{rows: row("id", "z") + row("p", "1"), hiddenRows: header + row("q", "2")}.String()
	const noValue, onLoad = `!t:2:2: column "y": this formula has no stored value`, `<calcPr fullCalcOnLoad="1"/>`
	tabletest.Check(t, []tabletest.Reading{
		{"merged down", book{rows: header + row("p", "1") + row("", "2") + row("", "3"), after: merged("A2:A3")}.String(),
			"y", plain, "id|y/p|1/p|2/|3"},
		{"a merged title", book{rows: row("y") + header + row("p", "1"), after: merged("A1:C1")}.String(), "y", plain, "id|y/p|1"},
		{"a header of two rows", book{rows: row("id", "sizes") + row("", "x", "y") + row("p", "1"), after: merged("A1:A2", "B1:C1", "B3:C3")}.String(),
			"y", plain, "id|x|y/p|1|1"},
		{"a tall row", book{rows: header + row("p", "1") + row("", ""), after: merged("A2:A3", "B2:B3")}.String(), "y", plain, "id|y/p|1"},
		{"overlapping merges", book{rows: header + row("p", "1"), after: merged("A2:B2", "B2:B3")}.String(), "y", plain, "!merged cells overlap"},
		{"bad XML", book{rows: header + row("p", "1") + "<row><c>&</c></row>"}.String(), "y", plain, `!the sheet "data" is damaged`},
		{"rows out of order", book{rows: header + `<row r="1"/>`}.String(), "y", plain, "!is numbered"},
		{"a cell twice", cell(`<c r="A2"><v>1</v></c>`), "y", plain, "!out of place"},
		{"a text that is not there", cell(`<c t="s"><v>1</v></c>`), "y", plain, "!refers to a text that the workbook lacks"},
		{"a formula", cell("<c><f>1-1</f><v>0</v></c>"), "y", plain, "id|y/p|0"},
		{"a formula that gives no text", cell(`<c t="str"><f>""</f><v/></c>`), "y", plain, "id|y/p|"},
		{"a formula with an empty value", cell("<c><f>1+1</f><v/></c>"), "y", plain, noValue},
		{"a formula with no value", cell(`<c t="str"><f>1+1</f></c>`), "y", plain, noValue},
		{"a formula with a placeholder", book{rows: header + row("p", "<c><f>1+1</f><v>0</v></c>"), settings: onLoad}.String(), "y", plain, noValue},
		{"such a formula, unused", cell("<c><f>1+1</f></c>"), "id", plain, "id|y/p|"},
		{"an error", cell(`<c t="e"><v>#DIV/0!</v></c>`), "y", plain, `!holds the error "#DIV/0!"`},
		{"a hidden sheet", hidden, "y", plain, `!a hidden sheet is read only if --sheet names it: "old"`},
		{"a hidden sheet, named", hidden, "y", table.Options{Sheet: "old"}, "id|y/q|2"},
		{"a date", cell(`<c s="1"><v>25570</v></c>`), "y", plain, "id|y/p|1970-01-02"},
		{"a date and time", cell(`<c s="2"><v>25570.75</v></c>`), "y", plain, "id|y/p|1970-01-02 18:00:00"},
		{"a date from 1904", book{rows: header + row("p", `<c s="1"><v>1</v></c>`), settings: `<workbookPr date1904="1"/>`}.String(),
			"y", plain, "id|y/p|1904-01-02"},
		{"a duration", cell(`<c s="3"><v>1.5</v></c>`), "y", plain, "id|y/p|1.5"},
		{"a unit", cell(`<c s="4"><v>3</v></c>`), "y", plain, "id|y/p|3"},
		{"rich text", book{rows: header + row("p", `<c t="s"><v>0</v></c>`), shared: "<r><t>a</t></r><r><t>_x0042_</t></r><rPh><t>c</t></rPh>"}.String(),
			"y", plain, "id|y/p|aB"},
		{"no header", book{rows: row("5") + row("6", "7")}.String(), "2", numbered, "1|2/5|/6|7"},
	})
}

func TestAWorkbooksNumbers(t *testing.T) {
	const date = `<c s="1"><v>45000</v></c>`
	for _, c := range [][3]string{
		{"1.234", `<c t="str"><v>1,5</v></c>`, "1.234 1.5"},
		{date, date, "45000 45000"},
		{"1.5", date, `!t:3:1: column "y": this cell is the date 2023-03-15`},
	} {
		got := testkit.Must(tabletest.Read(book{rows: row("y") + row(c[0]) + row(c[1])}.String(), "y", plain))
		numbers, err := got.NumberColumns([]int{0}, tabletest.AnyValue)
		tabletest.Expect(t, fmt.Sprint(c[:2]), c[2], err, func() string { return tabletest.Values(got, numbers[0]) })
	}
}

func TestALongSharedStringIsKeptOnce(t *testing.T) {
	long := strings.Repeat("é\u200b", 100_000)
	content := book{rows: row("note", "y") + strings.Repeat(row(`<c t="s"><v>0</v></c>`, "1"), 4000), shared: "<t>" + long + "</t>"}.String()
	var got *table.Table
	spent := tabletest.Allocated(func() { got = testkit.Must(tabletest.Read(content, "y", plain)) })
	if spent > 32*memory.MiB || got.Len() != 4000 || got.Column(0).Cell(3999) != strings.Repeat("é", 100_000) {
		t.Errorf("spent %v on %d rows", spent, got.Len())
	}
}
