package table

import (
	"io"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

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
