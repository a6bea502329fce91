package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

// chooseSheet takes the sheet that is named, or the visible one that has the columns.
func (t *Table) chooseSheet(sheets []grid.Sheet) (grid.Sheet, error) {
	if len(sheets) == 1 && sheets[0].Header != nil {
		return sheets[0], nil
	}
	if t.options.Sheet != "" {
		return sheetNamed(sheets, t.options.Sheet)
	}
	var chosen *grid.Sheet
	var best candidate
	var complete, hidden []string
	for i, sheet := range sheets {
		if sheet.Hidden {
			hidden = append(hidden, sheet.Name)
			continue
		}
		top, err := sample(sheet.Rows)
		if err != nil {
			return grid.Sheet{}, err
		}
		c := findHeader(top, t.wanted)
		if chosen == nil || c.beats(best) {
			chosen, best = &sheets[i], c
		}
		if len(top) > 0 && (t.headerless() || c.names == len(t.wanted)) {
			complete = append(complete, sheet.Name)
		}
	}
	if hidden != nil {
		t.elsewhere = fmt.Sprintf(" (a hidden sheet is read only if --sheet names it: %s)", text.List(hidden))
	}
	switch {
	case chosen == nil:
		return grid.Sheet{}, errors.New("has no visible sheet of cells" + t.elsewhere)
	case len(complete) > 1 && t.headerless():
		return grid.Sheet{}, fmt.Errorf("the sheets %s all have rows; choose one with --sheet", text.List(complete))
	case len(complete) > 1:
		return grid.Sheet{}, fmt.Errorf("the sheets %s all have the columns; choose one with --sheet", text.List(complete))
	}
	return *chosen, nil
}

func sheetNamed(sheets []grid.Sheet, name string) (grid.Sheet, error) {
	names := make([]string, len(sheets))
	for i, sheet := range sheets {
		names[i] = sheet.Name
	}
	at := slices.Index(names, name)
	if at < 0 {
		return grid.Sheet{}, fmt.Errorf("has no sheet %q; %s", name, text.Suggest(name, names))
	}
	return sheets[at], nil
}
