package table

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/table/packed"
)

const (
	// indexedTexts bounds the short texts that a column remembers in order to share them. A column
	// with more rarely repeats itself.
	indexedTexts = 1 << 15
	// longText is the length from which a text is never copied, and always shared.
	longText = 256
)

// Column holds each row's cell as a code, which is an index into Texts. Whatever is worked out from
// a cell is worked out once for each code.
type Column struct {
	// Texts stand in the order of their first rows. In a very varied column, one may stand twice.
	Texts []string
	codes packed.List
	// kinds has an entry for each code. For a date, stored has the workbook's number, and for a
	// fault its cause.
	kinds  []grid.Kind
	stored map[int]string

	// These find a cell's code while the column is being filled.
	index [grid.Kinds]map[string]int
	long  map[address]int
	small []int32
}

// address identifies a string without reading it.
type address struct {
	start  *byte
	length int
}

// Code returns a row's index into Texts.
func (c *Column) Code(row int) int { return c.codes.At(row) }

// Codes returns every row's code.
func (c *Column) Codes() packed.List { return c.codes }

// Cell returns a row's text.
func (c *Column) Cell(row int) string { return c.Texts[c.codes.At(row)] }

// Counts returns how many rows have each code.
func (c *Column) Counts() []int {
	counts := make([]int, len(c.Texts))
	for row := range c.codes.Len() {
		counts[c.codes.At(row)]++
	}
	return counts
}

// FirstRow returns the first row that has a code.
func (c *Column) FirstRow(code int) int {
	row := 0
	for c.codes.At(row) != code {
		row++
	}
	return row
}

// add reports whether the cell needed a new code.
func (c *Column) add(cell grid.Cell) (isNew bool) {
	before := len(c.Texts)
	c.codes.Append(c.codeOf(cell))
	return len(c.Texts) > before
}

func (c *Column) codeOf(cell grid.Cell) int {
	if n := smallNumber(cell); n >= 0 {
		// Most cells of a large table are such, and an array is several times faster than a map.
		for len(c.small) <= n {
			c.small = append(c.small, -1)
		}
		if c.small[n] < 0 {
			c.small[n] = int32(c.lookUp(cell))
		}
		return int(c.small[n])
	}
	if len(cell.Text) < longText {
		return c.lookUp(cell)
	}
	// Every cell of a workbook may refer to one long string, which is then not even hashed again.
	at := address{unsafe.StringData(cell.Text), len(cell.Text)}
	code, known := c.long[at]
	if known {
		return code
	}
	code = c.lookUp(cell)
	if c.long == nil || len(c.long) == rememberedAddresses {
		c.long = map[address]int{}
	}
	c.long[at] = code
	return code
}

// rememberedAddresses is small, since each keeps its line of the file in memory.
const rememberedAddresses = 1 << 10

// smallNumber returns the value of a text from 0 to 255 in its plain spelling, or -1.
func smallNumber(cell grid.Cell) int {
	s := cell.Text
	if cell.Kind != grid.Text || s == "" || len(s) > 3 || s[0] == '0' && len(s) > 1 {
		return -1
	}
	n := 0
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return -1
		}
		n = 10*n + int(s[i]-'0')
	}
	if n > math.MaxUint8 {
		return -1
	}
	return n
}

func (c *Column) lookUp(cell grid.Cell) int {
	if code, known := c.index[cell.Kind][cell.Text]; known {
		return code
	}
	code, short := len(c.Texts), len(cell.Text) < longText
	if short {
		cell.Text = strings.Clone(cell.Text) // it would keep its whole line in memory
	}
	if c.index[cell.Kind] == nil {
		c.index[cell.Kind] = map[string]int{}
	}
	if !short || len(c.index[cell.Kind]) < indexedTexts {
		c.index[cell.Kind][cell.Text] = code
	}
	shown := shownText(cell)
	if shown != cell.Text {
		if c.stored == nil {
			c.stored = map[int]string{}
		}
		c.stored[code] = cell.Text
	}
	c.Texts, c.kinds = append(c.Texts, shown), append(c.kinds, cell.Kind)
	return code
}

// seal drops what only filling needs.
func (c *Column) seal() { c.index, c.long, c.small = [grid.Kinds]map[string]int{}, nil, nil }

// StoredDate returns the number that a workbook stores for a date cell.
func (c *Column) StoredDate(code int) (number string, isDate bool) {
	if kind := c.kinds[code]; kind != grid.Date1900 && kind != grid.Date1904 {
		return "", false
	}
	return c.stored[code], true
}

func shownText(cell grid.Cell) string {
	switch cell.Kind {
	case grid.Fault:
		return ""
	case grid.Date1900, grid.Date1904:
		return workbookDate(cell)
	}
	return cell.Text
}

// workbookDate writes a count of days as ISO 8601.
func workbookDate(cell grid.Cell) string {
	days, _ := strconv.ParseFloat(cell.Text, 64) // the workbook's reader has checked it
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if cell.Kind == grid.Date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days > 0 && days < 60 {
		days++ // Excel counts a 29 February 1900
	}
	return grid.DateText(time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*secondsInDay*1000))))
}
