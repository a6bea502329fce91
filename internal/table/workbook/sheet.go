package workbook

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
)

// maxLine is far above the rows that a spreadsheet allows, which other writers may exceed.
const maxLine = grid.MaxCells

type sheet struct {
	*book
	name, part string

	surveyed bool
	merges   []area
	// placeholders means that every formula has the 0 that a writer such as XlsxWriter stores.
	placeholders bool
}

func (s *sheet) rows(emit func(grid.Row) bool) error {
	err := s.survey()
	if err == nil {
		r := rowReader{sheet: s, emit: emit, merger: merger{waiting: s.merges}}
		err = s.walk(s.part, visitor{start: r.start, text: r.text, end: r.end})
	}
	if err == nil || errors.Is(err, errEnough) {
		return nil
	}
	return damaged(fmt.Errorf("the sheet %.60q is damaged: %w", s.name, err))
}

// survey reads the whole sheet once, since it lists its merged cells after its rows.
func (s *sheet) survey() error {
	if s.surveyed {
		return nil
	}
	var merges []area
	isFormula, allZero := false, true
	err := s.walk(s.part, visitor{
		start: func(path []string, e xml.StartElement) error {
			switch {
			case inside(path, "row", "c"):
				isFormula = false
			case inside(path, "c", "f"):
				isFormula = true
			case inside(path, "mergeCells", "mergeCell"):
				a, err := parseArea(attribute(e, "ref"))
				merges = append(merges, a)
				return err
			}
			return nil
		},
		text: func(path []string, data []byte) {
			if isFormula && inside(path, "c", "v") && string(data) != "0" {
				allZero = false
			}
		},
	})
	s.surveyed, s.merges, s.placeholders = err == nil, fromTheTop(merges), s.uncalculated && allZero
	return err
}

// rawCell is a cell as its XML has it.
type rawCell struct {
	kind, style       string
	value, inline     []byte
	formula, hasValue bool
}

type rowReader struct {
	*sheet
	emit   func(grid.Row) bool
	merger merger
	row    grid.Row
	column int // of the last cell, from 1
	cell   rawCell
	// spanned counts the cells of all rows so far, the empty ones between others included.
	spanned int
}

func (r *rowReader) start(path []string, e xml.StartElement) error {
	switch {
	case inside(path, "sheetData", "row"):
		return r.startRow(attribute(e, "r"))
	case inside(path, "row", "c"):
		r.cell = rawCell{kind: attribute(e, "t"), style: attribute(e, "s"), value: r.cell.value[:0], inline: r.cell.inline[:0]}
		return r.startCell(attribute(e, "r"))
	case inside(path, "c", "f"):
		r.cell.formula = true
	case inside(path, "c", "v"), inside(path, "c", "is"):
		r.cell.hasValue = true
	}
	return nil
}

func (r *rowReader) startRow(number string) (err error) {
	line := r.row.Line + 1
	if number != "" {
		line, err = strconv.Atoi(number)
	}
	if err != nil || line <= r.row.Line || line > maxLine {
		return fmt.Errorf("the row after row %d is numbered %.20q", r.row.Line, number)
	}
	r.row, r.column = grid.Row{Line: line, Cells: r.row.Cells[:0]}, 0
	return nil
}

func (r *rowReader) startCell(reference string) error {
	column, line := r.column+1, r.row.Line
	if reference != "" {
		column, line = parseReference(reference)
	}
	occupied := column >= 1 && column <= len(r.row.Cells) && r.row.Cells[column-1].Text != ""
	if column < 1 || column > grid.MaxColumns || line != r.row.Line || occupied {
		return fmt.Errorf("row %d has a cell %.20q that is out of place", r.row.Line, reference)
	}
	r.column = column
	return nil
}

func (r *rowReader) text(path []string, data []byte) {
	if inside(path, "c", "v") {
		r.cell.value = append(r.cell.value, data...)
	} else if isStringText(path) {
		r.cell.inline = append(r.cell.inline, data...)
	}
}

func (r *rowReader) end(path []string) error {
	switch {
	case inside(path, "row", "c"):
		cell, err := r.value(r.cell)
		if cell.Text != "" {
			r.row.Cells = widened(r.row.Cells, r.column)
			r.row.Cells[r.column-1] = cell
		}
		return err
	// A row with no value of its own is blank, or only the lower part of merged cells.
	case inside(path, "sheetData", "row") && len(r.row.Cells) > 0:
		if err := r.merger.fill(&r.row); err != nil {
			return err
		}
		r.spanned += len(r.row.Cells)
		if r.spanned > grid.MaxCells {
			return grid.Errorf(r.row.Line, 1, "%w", grid.ErrCells)
		}
		if !r.emit(r.row) {
			return errEnough
		}
	}
	return nil
}

func widened(cells []grid.Cell, width int) []grid.Cell {
	return append(cells, make([]grid.Cell, max(width-len(cells), 0))...)
}

const noValue = "this formula has no stored value; open the workbook in a spreadsheet program and save it, which works the value out"

func (r *rowReader) value(c rawCell) (grid.Cell, error) {
	raw := c.value
	if c.kind == "inlineStr" && len(c.inline) > 0 {
		raw = c.inline
	}
	value, err := cellText(raw)
	givesEmptyText := c.hasValue && (c.kind == "str" || c.kind == "inlineStr")
	switch {
	case err != nil:
		return grid.Cell{}, err
	case c.formula && (value == "" && !givesEmptyText || value == "0" && r.placeholders):
		return grid.Cell{Text: noValue, Kind: grid.Fault}, nil
	case value == "":
		return grid.Cell{}, nil
	}
	switch c.kind {
	case "s":
		at, err := strconv.Atoi(value)
		if err != nil || at < 0 || at >= len(r.strings) {
			return grid.Cell{}, fmt.Errorf("row %d refers to a text that the workbook lacks", r.row.Line)
		}
		return grid.Cell{Text: r.strings[at]}, nil
	case "e":
		if !strings.EqualFold(value, "#N/A") {
			return grid.Cell{Text: fmt.Sprintf("this cell holds the error %.20q; correct it, or leave it empty", value), Kind: grid.Fault}, nil
		}
	case "", "n":
		return r.number(value, c.style), nil
	}
	return grid.Cell{Text: value}, nil
}

func (r *rowReader) number(value, style string) grid.Cell {
	v, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return grid.Cell{Text: value}
	}
	at, _ := strconv.Atoi(style) // a cell without a style has the first
	// About the years 100 to 9999.
	const firstDay, lastDay = -657434, 2958466
	if at >= 0 && at < len(r.dateStyles) && r.dateStyles[at] && v >= firstDay && v < lastDay {
		return grid.Cell{Text: value, Kind: r.dateKind}
	}
	return grid.Cell{Text: value, Kind: grid.Number}
}
