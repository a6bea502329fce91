package table_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/internal/tabletest"
	"github.com/zkuc/zkuc/internal/testkit"
)

var (
	plain    = table.Options{}
	numbered = table.Options{NoHeader: true}
	named    = table.Options{Columns: "a, b,y"}
)

func TestATableWithoutAHeaderIsRefusedUnlessItsColumnsAreNamed(t *testing.T) {
	const numbers, refusal = "37,5.5,0\n26,6.5,1\n4,7.5,0\n9,1.5,1\n", "!t:1:1: the table has no header"
	tabletest.Check(t, []tabletest.Reading{
		{"a label that a row holds", numbers, "4", plain, refusal},
		{"a label that the first row holds", numbers, "0", plain, refusal},
		{"a label that the last row holds", numbers, "9", plain, refusal},
		{"a label that no row holds", numbers, "y", plain, refusal},
		{"a class as the label", "5.1,3.5,red\n4.9,3,red\n7,3.2,blue\n", "blue", plain, refusal},
		{"only words", "x,s,e\nx,y,p\nb,s,e\nx,y,e\n", "p", plain, refusal},
		{"a name in each row", "Ann,31,1.7,no\nBo,25,1.8,yes\nCy,40,1.6,no\n", "y", plain, refusal},
		{"a gap in the first row", "?,5.5,0\n26,6.5,1\n4,7.5,0\n", "y", plain, refusal},
		{"spaces", "37 5.5 0\n26 6.5 1\n4 7.5 0\n", "y", plain, refusal},
		{"a row that holds all the numbered names", "3,3,1\n2,2,1\n1,2,3\n3,1,1\n", "1,2,3", plain, refusal},
		{"a header sorted among the rows", "1,5\n2,6\na,y\n3,7\n4,8\n", "y", plain, "!t:3:1: the header stands below rows"},
		{"numbered", numbers, "3", numbered, "1|2|3/37|5.5|0/26|6.5|1/4|7.5|0/9|1.5|1"},
		{"named", numbers, "y", named, "a|b|y/37|5.5|0/26|6.5|1/4|7.5|0/9|1.5|1"},
		{"named, with that header", "A,b,y\n1,2,3\n", "y", named, "A|b|y/1|2|3"},
		{"named, with another header", "p,q,r\n" + numbers, "y", named, "!t:1:1: this line is a header or a title"},
		{"too few names", numbers, "y", table.Options{Columns: "a,y"}, "!the table has 3 columns, and --columns names 2"},
		{"a name without --columns", numbers, "y", numbered, "!the columns are named 1 to 3"},
		{"decimal commas", "1,5;2,5\n3,5;4,5\n", "2", numbered, "1|2/1,5|2,5/3,5|4,5"},
		{"a comma and a space", "39, State gov, 7\n50, Self emp, 8\n", "3", numbered, "1|2|3/39|State gov|7/50|Self emp|8"},
		{"spaces, then a tab", "18.0  8\t\"ford t\"\n15.0  6\t\"vw\"\n", "3", numbered, "1|2|3/18.0|8|ford t/15.0|6|vw"},
		{"a longer row", "1,2\n3,4,5\n", "2", numbered, "!t:2:3: this row has 3 cells, and the first row has 2"},
	})
}

func TestHeadersThatLookLikeRows(t *testing.T) {
	tabletest.Check(t, []tabletest.Reading{
		{"pandas's numbers", "0,1,2\n5,3,1\n2,8,0\n", "2", plain, "0|1|2/5|3|1/2|8|0"},
		{"years", "land,2000,2010\nPeru,1,2\nChad,4,3\n", "land", plain, "land|2000|2010/Peru|1|2/Chad|4|3"},
		{"numbers beside a name", "7,3,y\n5,3,1\n2,8,0\n", "y", plain, "7|3|y/5|3|1/2|8|0"},
		{"the numbers that a spec names", "7,3,5\n5,3,1\n2,8,0\n", "3,5,7", plain, "7|3|5/5|3|1/2|8|0"},
		{"only words", "cap,other\nx,other\nb,s\n", "cap", plain, "cap|other/x|other/b|s"},
		{"notes above", "Rows,2\nYear,2020\nwho,y\nAnn,1\nBo,0\n", "y", plain, "who|y/Ann|1/Bo|0"},
		{"a class for a label", "x,y\n1,no\n2,yes\n3,no\n4,yes\n", "yes", plain, `!t:1:1: the column "yes" is missing`},
		{"a mistyped label", "x,outcome\n1,0\n", "outcom", plain, `!t:1:2: the column "outcom" is missing; did you mean "outcome"?`},
	})
}

func TestSeparators(t *testing.T) {
	tabletest.Check(t, []tabletest.Reading{
		{"aligned", "  a   b\ty\n 3.0  6.2  0\n10.5  4    1\n", "y", plain, "a|b|y/3.0|6.2|0/10.5|4|1"},
		{"R", "\"home town\" \"y\"\n\"1\" \"New \\\"Y\\\"\" 0\n\"2\" \"\" 1\n", "y", plain, `|home town|y/1|New "Y"|0/2||1`},
		{"NumPy", "# a y\n1 2\n", "a", plain, "a|y/1|2"},
		{"spaces and decimal commas", "a y\n1,5 2,5\n3,5 4,5\n", "y", plain, "a|y/1,5|2,5/3,5|4,5"},
		{"a gap among spaces", "a b y\n1 2 3\n4   6\n", "y", plain, `!t:3:3: column "y": this row has 2 cells`},
		{"a mistyped label among spaces", "a outcome\n1 2\n", "outcom", plain, `!did you mean "outcome"?`},
		{"a title that holds the name", "The y table\na,y\n1,2\n", "y", plain, "a|y/1|2"},
		{"one column", "home town\nNew York\nLos Angeles\n", "home town", plain, "home town/New York/Los Angeles"},
		{"a column named as Parquet starts", "PAR1,y\n1,2\n", "y", plain, "PAR1|y/1|2"},
		{"JSON", `[{"a": 1, "y": 2}]`, "y", plain, "!this is JSON, XML or HTML"},
		{"a fence", "```csv\na,y\n1,2\n```\n", "y", plain, "!t:4:1: this line is a Markdown code fence"},
		{"a zero byte", "a,y\n1,2\n3,\x004\n", "y", plain, "!t:3:1: this line has a zero byte"},
		{"full-width brackets", "a,y（g）\n1,2\n", "y(g)", plain, `!did you mean "y（g）"?`},
		{"quotes across lines", "a,y\n\"1\n\n\"\"2\", 3\n4,5", "y", plain, "a|y/1\n\n\"2|3/4|5"},
		{"xz", "\xfd7zXZ\x00", "y", plain, "!unpack it first"},
	})
}

func TestARFF(t *testing.T) {
	const head = "% it's \"generated\"\n@RELATION r\n\n@attribute 'a b' REAL\n@attribute\ty{p, 'q, r'}\n@DATA\n"
	tabletest.Check(t, []tabletest.Reading{
		{"dense", head + "1.5,p % a note\n%\n?, 'q, r'\n2 p\n", "y", plain, "a b|y/1.5|p/?|q, r/2|p"},
		{"escapes", head + `1,'it\'s'`, "y", plain, "a b|y/1|it's"},
		{"sparse", head + "{1 'q, r'}\n{0 3}\n{}\n", "y", plain, "a b|y/0|q, r/3|p/0|p"},
		{"a short row", head + "1\n", "y", plain, "!t:7:2:"},
		{"a long row", head + "1,5,p\n", "y", plain, "!t:7:3: this row has 3 cells"},
		{"a weight", head + "1,p,{5}\n", "y", plain, "!t:7:1: this row has a weight"},
		{"percent", head + "1,5%\n", "y", plain, "!a % starts a comment"},
		{"an index too large", head + "{2 p}\n", "y", plain, "!t:7:1: a sparse row"},
		{"an open brace", head + "{0 1\n", "y", plain, "!t:7:1: a sparse row"},
		{"an open quote", head + "1,'p\n", "y", plain, "!t:7:1: a quote is not closed"},
		{"no data", "@relation r\n@attribute y real\n", "y", plain, "!and then @data"},
		{"relational", "@relation r\n@attribute y relational\n", "y", plain, "!t:2:1: a relational attribute"},
	})
}

func TestLimitsAreNamedBeforeMemoryIsSpent(t *testing.T) {
	packed := tabletest.Gzipped("a,y\n1,2\n")
	megabyte := tabletest.Gzipped(strings.Repeat("x", 1<<20))
	spent := tabletest.Allocated(func() {
		tabletest.Check(t, []tabletest.Reading{
			{"commas", "y" + strings.Repeat(",", 1<<20), "y", plain, "!t:1:1: the table has too many columns"},
			{"semicolons", "y" + strings.Repeat(";1", 40000) + "\n1\n", "y", plain, "!too many columns"},
			{"spaces", "y" + strings.Repeat(" 1", 40000), "y", numbered, "!too many columns"},
			{"commas in quotes", "y\n\"" + strings.Repeat(",", 40000) + `"`, "z", plain, `!the column "z" is missing`},
			{"a bomb", strings.Repeat(megabyte, 257), "y", plain, "!unpacks to more than the limit"},
			{"cut short", packed[:len(packed)-4], "y", plain, "!t: is a damaged gzip file"},
		})
	})
	if spent > 200*memory.MiB {
		t.Errorf("spent %v", spent)
	}
	_, err := tabletest.Read("a,y\n1,\""+strings.Repeat("x", 17<<20), "y", plain)
	testkit.Fails(t, err, "t:2:1: this row is longer than the limit")
}

func TestAVariedTableIsRefusedIfMemoryIsShort(t *testing.T) {
	var content strings.Builder
	content.WriteString("y\n")
	for i := range 450_000 {
		fmt.Fprintln(&content, i)
	}
	got := testkit.Must(tabletest.Read(content.String(), "y", plain))
	if last := got.Column(0).Cell(449_999); last != "449999" || got.Line(449_999) != 450_001 {
		t.Errorf("the last cell is %s", last)
	}
	t.Setenv(memory.Variable, "100MiB")
	_, err := tabletest.Read(content.String(), "y", plain)
	testkit.Fails(t, err, "t: reading the table as far as line", "100 MiB")
}

func TestStandardInputCanBeReadAgain(t *testing.T) {
	r, w, err := os.Pipe()
	testkit.NoError(t, err)
	defer func(was *os.File) { os.Stdin = was }(os.Stdin)
	os.Stdin = r
	testkit.Must(w.WriteString(tabletest.Gzipped("a,y\n1,2\n")))
	testkit.NoError(t, w.Close())
	for range 2 {
		if got := testkit.Must(table.Read(table.Stdin, []string{"y"}, plain)); tabletest.Show(got) != "a|y/1|2" || got.Path != "standard input" {
			t.Errorf("%s has %s", got.Path, tabletest.Show(got))
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a,y\n$1,2%\n", "a y\n1/2/2024 \"b\"\n", "@relation r\n@attribute y {a}\n@data\n{0 a}\n", ",y\n1,2,3\n"} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, content string, noHeader bool) {
		got, err := table.Parse("t", []byte(content), []string{"y"}, table.Options{NoHeader: noHeader})
		if err != nil {
			testkit.Fails(t, err, "t:")
			return
		}
		tabletest.Show(got)
		for at := range got.Header.Cells {
			_, _ = got.DateOrder(at)
			_, _ = got.NumberColumns([]int{at}, func(int, float64) bool { return true })
		}
	})
}
