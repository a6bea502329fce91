package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/internal/tabletest"
	"github.com/zkuc/zkuc/internal/testkit"
)

// oneColumn makes a table of cells that have | between them.
func oneColumn(cells string, options table.Options) *table.Table {
	return testkit.Must(tabletest.Read("y,z\n\""+strings.ReplaceAll(cells, "|", "\",z\n\"")+"\",z\n", "y,z", options))
}

func TestPercentAndCurrencySigns(t *testing.T) {
	for cells, want := range map[string]string{
		"11.92%|-1.5 %|0|None":           "0.1192 -0.015 0 NaN",
		"11,92\u00a0%|%5":                "0.1192 0.05",
		"$2,882.60|-$5|$-6|($7.50)|$(8)": "2882.6 -5 -6 -7.5 -8",
		"$1,234|7":                       "1234 7",
		"1.234,50 €|€7":                  "1234.5 7",
		"USD 12|13 USD":                  "12 13",
		"1,234 €|7 €":                    "!could have a decimal mark",
		"$5|€5":                          `!t:3:1: column "y": "€5" and "$5" are in different units`,
		"5%|5":                           `!t:3:1: column "y": "5" has no percent sign`,
		"$5%":                            "!is not a number",
		"$5k":                            "!is not a number",
		"-$-5":                           "!is not a number",
		"CAD12":                          "!is not a number",
		"５１":                             "!full-width",
		"kg|5":                           "!if it holds units",
		"(5)":                            "!if it is negative",
		"2024-01-02":                     "!is a date",
	} {
		got := oneColumn(cells, plain)
		numbers, err := got.NumberColumns([]int{0}, tabletest.AnyValue)
		tabletest.Expect(t, cells, want, err, func() string { return tabletest.Values(got, numbers[0]) })
	}
}

func TestAccountantsNegativesDoNotPassForText(t *testing.T) {
	var cells []string
	for i := range 15 {
		cells = append(cells, fmt.Sprint(i), fmt.Sprintf("(%d.5)", i))
	}
	testkit.Fails(t, oneColumn(strings.Join(cells, "|"), plain).CheckEncoding(0), "t:3:1:", "if it is negative")
	testkit.NoError(t, oneColumn("1|1-|2|2-", plain).CheckEncoding(0))
}

func TestDates(t *testing.T) {
	for _, c := range [][3]string{
		{"1970-01-02|1969/12/31|NA", "", "ymd 1 -1 NaN"},
		{"1970-01-01T12:00:00Z|1970-01-01 18:00+06:00|1970-01-01 6:00 PM", "", "ymd 0.5 0.5 0.75"},
		{"2 Jan 1970|February 1st, 1970|03-Jan-70|Thu, 01 Jan 1970 12:00:00 GMT", "", "ymd 1 31 2 0.5"},
		{"01/02/1970|13/01/1970", "", "dmy 31 12"},
		{"1/2/1970|1/13/1970", "dmy", "mdy 1 12"},
		{"01.02.1970|03.02.1970", "dmy", "dmy 31 33"},
		{"01/02/1970|03/02/1970", "", `!t:2:1: column "y": "01/02/1970" is ambiguous`},
		{"24-01-15|23-02-16", "", "!--dates dmy or --dates ymd"},
		{"13/01/1970|01/13/1970", "", `!t:3:1: column "y": "01/13/1970" is not a date in the order dmy`},
		{"1/13/75|1/13/55", "", "!could be in either century"},
		{"2023-01-01|2023-01-02|2023-01-03|2023-01-04|2023-02-29", "", `!t:6:1: column "y": "2023-02-29" is not a date`},
		{"1.2.10|1.3.11", "", "no dates"},
		{"20240101|20240102", "", "no dates"},
		{"may|june", "", "no dates"},
	} {
		got := oneColumn(c[0], table.Options{Dates: c[1]})
		order, err := got.DateOrder(0)
		tabletest.Expect(t, c[0], c[2], err, func() string {
			if order == "" {
				return "no dates"
			}
			return order + " " + tabletest.Values(got, testkit.Must(got.Dates(0, order)))
		})
	}
}

func TestASpecsOrderOfDates(t *testing.T) {
	for _, c := range [][4]string{
		{"01/02/1970|1970-01-03|19700104", "dmy", "", "31 2 3"},
		{"01/02/1970", "dmy", "mdy", "1"},
		{"01/13/1970", "dmy", "", "!not a date in the order dmy"},
		{"01/02/1970|13/01/1970", "ymd", "", "31 12"},
		{"01/02/1970", "ymd", "", "!is ambiguous"},
		{"45000", "ymd", "", "!is not a date"},
	} {
		got := oneColumn(c[0], table.Options{Dates: c[2]})
		dates, err := got.Dates(0, c[1])
		tabletest.Expect(t, c[0], c[3], err, func() string { return tabletest.Values(got, dates) })
	}
}
