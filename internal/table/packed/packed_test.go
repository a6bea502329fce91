package packed

import "testing"

func TestAListKeepsItsNumbersAsItWidens(t *testing.T) {
	var l List
	numbers, widths := []int{0, 0, 255, 1, 256, 65535, 65536, 1<<31 - 1}, []int{0, 0, 1, 1, 2, 2, 4, 4}
	for i, n := range numbers {
		l.Append(n)
		for j := range i + 1 {
			if l.At(j) != numbers[j] || l.Len() != i+1 || len(l.bytes) != widths[i]*l.Len() {
				t.Fatalf("after %d, number %d is %d, in %d bytes", n, j, l.At(j), len(l.bytes))
			}
		}
	}
}

func TestAMatrixHoldsListsOfEveryWidth(t *testing.T) {
	const rows = 130
	factors := []int{1, 0, 1 << 20, 300, 0}
	lists := make([]List, len(factors))
	for column, factor := range factors {
		for row := range rows {
			lists[column].Append(row * factor)
		}
	}
	m := NewMatrix(lists, rows)
	for column, factor := range factors {
		for row := range rows {
			if got := m.At(row, column); got != row*factor {
				t.Fatalf("row %d of column %d is %d", row, column, got)
			}
		}
	}
}
