package models

// RowSource gives rows one at a time, so that a large table need not be held in full.
type RowSource interface {
	Len() int
	// Row counts from 0. The caller may keep the row, and does not change it.
	Row(i int) Row
}

// RowSlice is a [RowSource] of rows that are already built.
type RowSlice []Row

// Len counts the rows.
func (s RowSlice) Len() int { return len(s) }

// Row returns one of them.
func (s RowSlice) Row(i int) Row { return s[i] }

func pick(rows RowSource, indices []int) []Row {
	out := make([]Row, len(indices))
	for i, index := range indices {
		out[i] = rows.Row(index)
	}
	return out
}
