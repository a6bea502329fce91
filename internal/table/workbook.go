package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/zkuc/zkuc/internal/text"
)

// readWorkbook takes stored values, not their display, which may be rounded.
func (t *Table) readWorkbook(data []byte, wanted map[string]bool, sheet string) (err error) {
	damaged := func(cause string) error {
		return fmt.Errorf("%s: is not a readable xlsx workbook of at most %d bytes unpacked (%s); save it again, or as CSV", t.Path, MaxBytes, cause)
	}
	defer func() {
		if recover() != nil { // excelize indexes by numbers that the file supplies
			err = damaged("its cells are inconsistent")
		}
	}()
	// With both limits equal, no sheet is spilled to a temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return damaged(err.Error())
	}
	defer book.Close()
	sheets := book.GetSheetList()
	if sheet != "" {
		if !slices.Contains(sheets, sheet) {
			return fmt.Errorf("%s: has no sheet %q; %s", t.Path, sheet, text.Suggest(sheet, sheets))
		}
		sheets = []string{sheet}
	}
	var chosen []Record
	var complete []string
	var best candidate
	for _, name := range sheets {
		records, err := sheetRecords(book, name)
		if err != nil {
			return damaged(err.Error())
		}
		c := findHeader(records, wanted)
		if c.beats(best) {
			chosen, best = records, c
		}
		if c.names == len(wanted) {
			complete = append(complete, name)
		}
	}
	if len(complete) > 1 {
		return fmt.Errorf("%s: the sheets %s all have the columns; choose one with --sheet", t.Path, text.List(complete))
	}
	t.pointIsDecimal = true
	if err := t.split(chosen, wanted); err != nil {
		return err
	}
	width := len(t.Header.Cells)
	if width*len(t.Rows) > maxCells {
		return damaged("it has too many cells")
	}
	for i, r := range t.Rows {
		// A sheet leaves out empty cells at a row's end, and cells cannot slip between columns.
		t.Rows[i].Cells = append(r.Cells, make([]string, max(width-len(r.Cells), 0))...)[:filled(t.Header.Cells)]
	}
	return nil
}

func sheetRecords(book *excelize.File, sheet string) ([]Record, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var records []Record
	for line, total := 1, 0; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if total += len(cells) + 1; total > maxCells {
			return nil, fmt.Errorf("it has more than %d cells", maxCells)
		}
		for i := range cells {
			cells[i] = text.Trim(cells[i])
		}
		if !isBlank(cells) {
			records = append(records, Record{line, cells})
		}
	}
	return records, rows.Error()
}
