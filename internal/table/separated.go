package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/zkuc/zkuc/internal/text"
)

// Excel's hint, on a line of its own.
var separatorHint = regexp.MustCompile(`^"?sep=([,;\t|])"?\n`)

func (t *Table) readSeparated(data []byte, wanted map[string]bool, encoding string) error {
	content, guessed, err := text.Decode(data, encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", t.Path, err)
	}
	t.guessedEncoding = guessed
	separators := ",;\t|"
	if hint := separatorHint.FindStringSubmatch(content); hint != nil {
		separators, content = hint[1], content[len(hint[0])-1:]
	}
	separator, best := rune(separators[0]), candidate{}
	for _, s := range separators {
		top, _ := t.records(content, s, headerSearch) // a fault shows again below if it matters
		if c := findHeader(top, wanted); c.beats(best) {
			separator, best = s, c
		}
	}
	t.pointIsDecimal = separator == ','
	records, err := t.records(content, separator, math.MaxInt)
	if err != nil {
		return err
	}
	return t.split(records, wanted)
}

func (t *Table) records(content string, separator rune, limit int) ([]Record, error) {
	cells, number := 0, 0
	for line := range strings.Lines(content) {
		n := strings.Count(line, string(separator)) + 1
		if cells, number = cells+n+4, number+1; n > maxColumns || cells > maxCells {
			return nil, fmt.Errorf("%s:%d:1: the table exceeds the limit of %d columns or %d cells; split it", t.Path, number, maxColumns, maxCells)
		}
		if number > limit {
			break
		}
	}
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	var records []Record
	for len(records) < limit {
		row, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			return records, fmt.Errorf(`%s:%d:%d: a quote is misplaced or not closed; put the whole cell in quotes, and double each quote inside it`,
				t.Path, parse.StartLine, len(row)+1)
		}
		for i := range row {
			row[i] = text.Trim(row[i])
		}
		if !isBlank(row) {
			line, _ := r.FieldPos(0)
			records = append(records, Record{line, row})
		}
	}
	return records, nil
}
