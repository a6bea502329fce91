package table

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

var (
	// Excel's hint, on a line of its own.
	separatorHint = regexp.MustCompile(`^"?sep=([,;\t|])"?\n`)
	otherFormat   = regexp.MustCompile(`^\s*(\{\s*"|\[\s*[{\[]|<[?!A-Za-z])`)
)

// layout is one way to cut a text file into cells, with what it makes of the first records.
type layout struct {
	separator byte
	rows      grid.Rows
	top       []Record
	header    candidate
	tooWide   bool
}

func (t *Table) textSheet(s source) (grid.Sheet, error) {
	decoding, err := text.Detect(s.open(), t.options.Encoding)
	if err != nil {
		return grid.Sheet{}, err
	}
	t.guessedEncoding = decoding.Guessed
	open := func() io.Reader { return decoding.Reader(s.open()) }
	if isARFF(open()) {
		t.pointIsDecimal = true
		return openARFF(open)
	}
	head, _ := io.ReadAll(io.LimitReader(open(), 1<<10)) // a fault shows again, with its line
	if otherFormat.Match(head) && !t.looksSeparated(open) {
		return grid.Sheet{}, grid.Errorf(1, 1, "this is JSON, XML or HTML, and not a table; save it as CSV")
	}
	var chosen layout
	if hint := separatorHint.FindSubmatch(head); hint != nil {
		chosen = t.try(hint[1][0], func() io.Reader { return withoutHint(open(), len(hint[0])) })
	} else {
		chosen = t.chooseLayout(open)
	}
	t.pointIsDecimal = chosen.separator == ',' || chosen.separator == ' '
	return grid.Sheet{Rows: chosen.rows}, nil
}

func (t *Table) looksSeparated(open func() io.Reader) bool {
	l := t.chooseLayout(open)
	return l.header.names > 0 || t.headerless() && l.regular()
}

// withoutHint leaves the hint's line empty, so that the others keep their numbers.
func withoutHint(r io.Reader, length int) io.Reader {
	_, _ = io.CopyN(io.Discard, r, int64(length-1)) // these bytes were read a moment ago
	return r
}

func (t *Table) try(separator byte, open func() io.Reader) layout {
	l := layout{separator: separator, rows: delimited(open, separator)}
	if separator == ' ' {
		l.rows = spaced(open)
	}
	var err error
	l.top, err = sample(l.rows) // a fault shows again if this layout is chosen
	if !t.headerless() {
		l.header = findHeader(l.top, t.wanted)
	}
	l.tooWide = errors.Is(err, grid.ErrColumns) && len(l.top) < 2
	return l
}

func (t *Table) chooseLayout(open func() io.Reader) layout {
	var layouts []layout
	for _, separator := range []byte(",;\t| ") {
		layouts = append(layouts, t.try(separator, open))
	}
	marked, spaces := layouts[:len(layouts)-1], layouts[len(layouts)-1]
	if wide := slices.IndexFunc(layouts, func(l layout) bool { return l.tooWide }); wide >= 0 && !slices.ContainsFunc(marked, layout.regular) {
		return layouts[wide]
	}
	if t.headerless() {
		return t.byRows(layouts)
	}
	best := marked[0]
	for _, l := range marked {
		if l.header.beats(best.header) {
			best = l
		}
	}
	// Any text has spaces, so they separate only where nothing else does as well.
	switch {
	case spaces.header.names > best.header.names && (spaces.regular() || best.header.cells < 2):
		return spaces
	case spaces.header.names == best.header.names && spaces.regular() && !best.regular():
		return spaces
	}
	return best
}

// byRows chooses without a header: rows of one width, as many cells as there are names, the most
// numbers, and then the separator that is the least likely to stand inside a cell.
func (t *Table) byRows(layouts []layout) layout {
	score := func(l layout) []int {
		if len(l.top) == 0 {
			return nil
		}
		first := l.top[0].Cells
		numbers := len(slices.DeleteFunc(slices.Clone(first), func(cell string) bool { return !IsNumeric(cell) }))
		named := t.given != nil && filled(first) <= len(t.given) && len(t.given) <= len(first)
		return []int{bit(named), bit(l.regular()), bit(len(first) > 1), numbers, -strings.IndexByte("\t;|, ", l.separator)}
	}
	return slices.MaxFunc(layouts, func(a, b layout) int { return slices.Compare(score(a), score(b)) })
}

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}

// regular reports whether most records from the header on have one width, of two cells or more.
func (l layout) regular() bool {
	if len(l.top) == 0 {
		return false
	}
	rows := l.top[l.header.index:]
	width, alike := len(rows[0].Cells), 0
	for _, r := range rows {
		// R gives its row numbers no header cell.
		if len(r.Cells) == width || len(r.Cells) == width+1 && l.header.names > 0 {
			alike++
		}
	}
	return width > 1 && 5*alike >= 4*len(rows)
}
