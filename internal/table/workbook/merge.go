package workbook

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
)

// area is a block of merged cells, counted from 1, and the value of its top left cell.
type area struct {
	left, top, right, bottom int
	value                    grid.Cell
}

// parseReference reads a cell's name, such as B7. It returns zeros for anything else.
func parseReference(reference string) (column, line int) {
	reference = strings.ToUpper(strings.ReplaceAll(reference, "$", ""))
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	letters := reference[:len(reference)-len(digits)]
	line, err := strconv.Atoi(digits)
	if err != nil || len(letters) > 3 {
		return 0, 0
	}
	for _, letter := range letters {
		column = 26*column + int(letter-'A') + 1
	}
	return column, line
}

func parseArea(reference string) (a area, err error) {
	from, to, _ := strings.Cut(reference, ":")
	a.left, a.top = parseReference(from)
	a.right, a.bottom = parseReference(cmp.Or(to, from))
	if a.left < 1 || a.top < 1 || a.right < a.left || a.bottom < a.top {
		return area{}, fmt.Errorf("%.20q is no block of cells to merge", reference)
	}
	return a, nil
}

func fromTheTop(areas []area) []area {
	slices.SortFunc(areas, func(a, b area) int {
		return cmp.Or(cmp.Compare(a.top, b.top), cmp.Compare(a.left, b.left), cmp.Compare(a.bottom, b.bottom), cmp.Compare(a.right, b.right))
	})
	return slices.Compact(areas)
}

// merger gives every cell of a merged block the block's value, as a reader of the sheet sees it.
type merger struct {
	waiting, active []area
}

func (m *merger) fill(row *grid.Row) error {
	for len(m.waiting) > 0 && m.waiting[0].top <= row.Line {
		a := m.waiting[0]
		if a.top == row.Line && a.left <= len(row.Cells) {
			a.value = row.Cells[a.left-1]
		}
		m.waiting, m.active = m.waiting[1:], append(m.active, a)
	}
	m.active = slices.DeleteFunc(m.active, func(a area) bool { return a.bottom < row.Line })
	slices.SortFunc(m.active, func(a, b area) int { return cmp.Compare(a.left, b.left) })
	covered := 0
	for _, a := range m.active {
		if a.left <= covered {
			return errors.New("its merged cells overlap")
		}
		covered = a.right
		row.Cells = widened(row.Cells, a.right)
		for column := a.left; column <= a.right; column++ {
			row.Cells[column-1] = grid.Cell{Text: a.value.Text, Kind: a.value.Kind, Spread: column > a.left}
		}
	}
	return nil
}
