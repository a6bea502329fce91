package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

// maxRowBytes limits one row of a text file.
const maxRowBytes = 16 << 20

const misplacedQuote = "a quote is misplaced or not closed; put the whole cell in quotes, and double each quote inside it"

func errLongRow(line int) error {
	return grid.Errorf(line, 1, "this row is longer than the limit of %d bytes; check that its quotes are closed", maxRowBytes)
}

// delimited reads CSV with any separator.
func delimited(open func() io.Reader, separator byte) grid.Rows {
	return grid.Produce(func(emit func(grid.Row) bool) error {
		guard := &rowGuard{Reader: open(), separator: separator, line: 1, start: 1}
		r := csv.NewReader(guard)
		r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace, r.ReuseRecord = rune(separator), -1, separator != '\t', true
		var cells []grid.Cell
		for {
			fields, err := r.Read()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if parse, ok := errors.AsType[*csv.ParseError](err); ok {
				return grid.Errorf(parse.StartLine, len(fields)+1, misplacedQuote)
			}
			if err != nil {
				return err
			}
			cells = cells[:0]
			for _, field := range fields {
				cells = append(cells, grid.Cell{Text: text.Trim(field)})
			}
			if line, _ := r.FieldPos(0); !emit(grid.Row{Line: line, Cells: cells}) {
				return nil
			}
		}
	})
}

// rowGuard stops a row that is too wide or too long, before the CSV reader has spent memory on it.
type rowGuard struct {
	io.Reader
	separator         byte
	quoted            bool
	line, start       int
	separators, bytes int
}

func (g *rowGuard) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	g.bytes += n
	for i, b := range p[:n] {
		switch b {
		case '"':
			g.quoted = !g.quoted
		case g.separator:
			if !g.quoted {
				g.separators++
			}
			if g.separators == grid.MaxColumns {
				return i, grid.Errorf(g.start, 1, "%w", grid.ErrColumns)
			}
		case '\n':
			g.line++
			if !g.quoted {
				g.start, g.separators, g.bytes = g.line, 0, n-i
			}
		}
	}
	if g.bytes > maxRowBytes {
		return n, errLongRow(g.start)
	}
	return n, err
}

// eachLine calls visit until it returns false or an error.
func eachLine(r io.Reader, visit func(number int, line string) (bool, error)) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxRowBytes)
	number := 1
	for ; lines.Scan(); number++ {
		if lines.Err() != nil {
			break // the line may be cut short
		}
		if more, err := visit(number, lines.Text()); !more || err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return errLongRow(number)
	}
	return lines.Err()
}

// spaced reads columns with any run of spaces and tabs between them.
func spaced(open func() io.Reader) grid.Rows {
	return grid.Produce(func(emit func(grid.Row) bool) error {
		var cells []grid.Cell
		return eachLine(open(), func(number int, line string) (bool, error) {
			cells = cells[:0]
			// NumPy writes its header as a comment.
			rest := strings.TrimLeft(line, blanks)
			if number == 1 {
				rest = strings.TrimLeft(strings.TrimPrefix(rest, "# "), blanks)
			}
			for rest != "" {
				cell, after, ok := cutSpaced(rest)
				if !ok {
					return false, grid.Errorf(number, len(cells)+1, misplacedQuote)
				}
				if len(cells) == grid.MaxColumns {
					return false, grid.Errorf(number, 1, "%w", grid.ErrColumns)
				}
				cells, rest = append(cells, grid.Cell{Text: text.Trim(cell)}), strings.TrimLeft(after, blanks)
			}
			return emit(grid.Row{Line: number, Cells: cells}), nil
		})
	})
}

const blanks = " \t"

func cutSpaced(s string) (cell, rest string, ok bool) {
	if s[0] != '"' {
		end := strings.IndexAny(s, blanks)
		if end < 0 {
			return s, "", true
		}
		return s[:end], s[end:], true
	}
	var out strings.Builder
	for i := 1; i < len(s); i++ {
		switch {
		case strings.HasPrefix(s[i:], `""`), strings.HasPrefix(s[i:], `\"`): // the second is R's
			i++
		case s[i] == '"':
			rest = s[i+1:]
			return out.String(), rest, rest == "" || strings.Contains(blanks, rest[:1])
		}
		out.WriteByte(s[i])
	}
	return "", "", false
}
