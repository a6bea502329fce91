package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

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
		r := delimitedReader{separator: separator, emit: emit, buffer: bufio.NewReader(nil)}
		if err := eachLine(open(), r.line); err != nil || r.quoted == nil {
			return err
		}
		_, err := r.quotedRow()
		return err
	})
}

// delimitedReader cuts a line without quotes itself, which is several times faster, and hands any
// other row to package csv once its size is known to be within the limits.
type delimitedReader struct {
	separator byte
	emit      func(grid.Row) bool
	row       grid.Row
	// quoted holds the lines so far of a row with quotes.
	quoted     []byte
	inQuotes   bool
	separators int
	buffer     *bufio.Reader
}

func (r *delimitedReader) line(number int, line string) (more bool, err error) {
	if r.quoted == nil {
		r.row, r.separators = grid.Row{Line: number, Cells: r.row.Cells[:0]}, 0
		if !strings.Contains(line, `"`) {
			return r.plainRow(line)
		}
	}
	for i := range len(line) {
		if line[i] == '"' {
			r.inQuotes = !r.inQuotes
		} else if line[i] == r.separator && !r.inQuotes {
			r.separators++
		}
	}
	r.quoted = append(append(r.quoted, line...), '\n')
	switch {
	case r.separators >= grid.MaxColumns:
		return false, grid.Errorf(r.row.Line, 1, "%w", grid.ErrColumns)
	case len(r.quoted) > maxRowBytes:
		return false, errLongRow(r.row.Line)
	case r.inQuotes:
		return true, nil
	}
	return r.quotedRow()
}

func (r *delimitedReader) plainRow(line string) (more bool, err error) {
	if strings.Count(line, string(r.separator)) >= grid.MaxColumns {
		return false, grid.Errorf(r.row.Line, 1, "%w", grid.ErrColumns)
	}
	cells, start, bare := r.row.Cells, 0, true
	for i := 0; i <= len(line); i++ {
		if i < len(line) && line[i] != r.separator {
			bare = bare && line[i] > ' ' && line[i] < utf8.RuneSelf
			continue
		}
		cell := line[start:i]
		if !bare {
			cell = text.Trim(cell)
		}
		cells, start, bare = append(cells, grid.Cell{Text: cell}), i+1, true
	}
	r.row.Cells = cells
	return r.emit(r.row), nil
}

func (r *delimitedReader) quotedRow() (more bool, err error) {
	r.buffer.Reset(bytes.NewReader(r.quoted))
	parser := csv.NewReader(r.buffer)
	parser.Comma, parser.TrimLeadingSpace = rune(r.separator), r.separator != '\t'
	fields, err := parser.Read()
	if err != nil {
		return false, grid.Errorf(r.row.Line, len(fields)+1, misplacedQuote)
	}
	for _, field := range fields {
		r.row.Cells = append(r.row.Cells, grid.Cell{Text: text.Trim(field)})
	}
	r.quoted = nil
	return r.emit(r.row), nil
}

// eachLine calls visit until it returns false or an error.
func eachLine(file io.Reader, visit func(number int, line string) (bool, error)) error {
	r := bufio.NewReaderSize(file, 1<<16)
	var line []byte
	for number := 1; ; {
		part, err := r.ReadSlice('\n')
		line = append(line, part...)
		atEnd := errors.Is(err, io.EOF)
		switch {
		case len(line) > maxRowBytes:
			return errLongRow(number)
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case errors.Is(err, text.ErrNotText) && number > 1:
			return grid.Errorf(number, 1, "this line has a zero byte, which text cannot hold; remove it")
		case err != nil && !atEnd:
			return err
		case len(line) == 0:
			return nil
		}
		more, err := visit(number, strings.TrimSuffix(string(line), "\n"))
		if !more || err != nil || atEnd {
			return err
		}
		number, line = number+1, line[:0]
	}
}
