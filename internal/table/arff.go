package table

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

// arff is the header of a file in Weka's format.
type arff struct {
	names []grid.Cell
	// defaults holds what a sparse row leaves out: 0, or a nominal attribute's first value.
	defaults            []grid.Cell
	firstLine, dataLine int
}

func isComment(line string) bool { return line == "" || line[0] == '%' }

func cutKeyword(line string) (keyword, rest string) {
	end := strings.IndexAny(line, blanks)
	if end < 0 {
		end = len(line)
	}
	return strings.ToLower(line[:end]), strings.TrimLeft(line[end:], blanks)
}

func isARFF(r io.Reader) (is bool) {
	_ = eachLine(r, func(_ int, line string) (bool, error) { // a fault shows again when the file is read
		line = text.Trim(line)
		keyword, _ := cutKeyword(line)
		is = keyword == "@relation" || keyword == "@attribute"
		return isComment(line), nil
	})
	return is
}

func openARFF(open func() io.Reader) (grid.Sheet, error) {
	var a arff
	if err := eachLine(open(), a.declare); err != nil {
		return grid.Sheet{}, err
	}
	if a.dataLine == 0 || a.names == nil {
		return grid.Sheet{}, grid.Errorf(1, 1, "an ARFF file needs @attribute lines, and then @data; check that it is complete")
	}
	rows := grid.Produce(func(emit func(grid.Row) bool) error {
		return eachLine(open(), func(number int, line string) (bool, error) {
			line = text.Trim(line)
			if number <= a.dataLine || isComment(line) {
				return true, nil
			}
			cells, err := a.row(line)
			if err != nil {
				return false, grid.Errorf(number, 1, "%w", err)
			}
			return emit(grid.Row{Line: number, Cells: cells}), nil
		})
	})
	return grid.Sheet{Header: &grid.Row{Line: a.firstLine, Cells: a.names}, Rows: rows}, nil
}

// declare reads one line of the header.
func (a *arff) declare(number int, line string) (more bool, err error) {
	line = text.Trim(line)
	keyword, rest := cutKeyword(line)
	switch {
	case keyword == "@data" && isComment(rest):
		a.dataLine = number
		return false, nil
	case keyword == "@attribute":
		if a.names == nil {
			a.firstLine = number
		}
		if err := a.attribute(rest); err != nil {
			return false, grid.Errorf(number, 1, "%w", err)
		}
	}
	return true, nil
}

func (a *arff) attribute(declaration string) error {
	name, kind, err := cutValue(declaration, blanks+"{")
	if err != nil {
		return err
	}
	fallback := "0"
	switch keyword, _ := cutKeyword(kind); {
	case len(a.names) == grid.MaxColumns:
		return grid.ErrColumns
	case keyword == "relational":
		return errors.New("a relational attribute holds rows inside a row; flatten it into columns")
	case keyword == "string", keyword == "date":
		fallback = ""
	case strings.HasPrefix(kind, "{"):
		fallback, _, err = cutValue(kind[1:], ",}")
	}
	a.names, a.defaults = append(a.names, grid.Cell{Text: name}), append(a.defaults, grid.Cell{Text: fallback})
	return err
}

var errWeighted = errors.New("this row has a weight, and every row counts alike here; remove the weights")

func (a *arff) row(line string) ([]grid.Cell, error) {
	if line[0] == '{' {
		return a.sparseRow(line[1:])
	}
	ends := ",%"
	if len(a.names) > 1 && !strings.Contains(line, ",") {
		ends += blanks
	}
	var cells []grid.Cell
	for len(cells) <= len(a.names) { // one more is enough to show that there are too many
		if strings.HasPrefix(strings.TrimLeft(line, blanks), "{") {
			return nil, errWeighted
		}
		value, rest, err := cutValue(line, ends)
		if err != nil {
			return nil, err
		}
		// To Weka this starts a comment, and to its author it was a percentage.
		if strings.HasPrefix(rest, "%") && strings.HasSuffix(line, value+rest) && IsNumeric(value) {
			return nil, errors.New("a % starts a comment in ARFF; put the value in quotes, or a space before the comment")
		}
		cells = append(cells, grid.Cell{Text: value})
		if isComment(rest) {
			break
		}
		line = strings.TrimPrefix(rest, ",")
	}
	return cells, nil
}

func (a *arff) sparseRow(line string) ([]grid.Cell, error) {
	cells, previous := slices.Clone(a.defaults), -1
	line = strings.TrimLeft(line, blanks)
	for !strings.HasPrefix(line, "}") {
		index, rest := cutKeyword(line)
		at, err := strconv.Atoi(index)
		if err != nil || at <= previous || at >= len(cells) {
			return nil, errors.New("a sparse row is like {0 value, 3 value}, with rising indexes of its attributes; correct this one")
		}
		cells[at].Text, rest, err = cutValue(rest, ",}")
		if err != nil {
			return nil, err
		}
		line, previous = strings.TrimLeft(strings.TrimPrefix(rest, ","), blanks), at
	}
	if !isComment(strings.TrimLeft(line[1:], blanks+",")) {
		return nil, errWeighted
	}
	return cells, nil
}

// cutValue reads a value that is in quotes, or runs up to one of the ends.
func cutValue(s, ends string) (value, rest string, err error) {
	s = strings.TrimLeft(s, blanks)
	if s == "" || s[0] != '\'' && s[0] != '"' {
		end := strings.IndexAny(s, ends)
		if end < 0 {
			end = len(s)
		}
		return text.Trim(s[:end]), strings.TrimLeft(s[end:], blanks), nil
	}
	var out strings.Builder
	for i := 1; i < len(s); i++ {
		b := s[i]
		if b == s[0] {
			return text.Trim(out.String()), strings.TrimLeft(s[i+1:], blanks), nil
		}
		if b == '\\' && i+1 < len(s) {
			i++
			b = unescape(s[i])
		}
		out.WriteByte(b)
	}
	return "", "", errors.New("a quote is not closed; close it, and put a backslash before each quote inside the value")
}

func unescape(b byte) byte {
	if at := strings.IndexByte("nrt", b); at >= 0 {
		return "\n\r\t"[at]
	}
	return b
}
