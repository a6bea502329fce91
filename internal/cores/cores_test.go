package cores

import (
	"slices"
	"testing"
)

func TestSplitCoversEachItemOnceAndReportsAFailure(t *testing.T) {
	for _, n := range []int{0, 1, 8, 1001} {
		visits := make([]int, n)
		ok := Split(n, 8, func() func(from, to int) bool {
			return func(from, to int) bool {
				for i := from; i < to; i++ {
					visits[i]++
				}
				return true
			}
		})
		if !ok || !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d items: %v, %v", n, ok, visits)
		}
	}
	if Split(100, 8, func() func(from, to int) bool { return func(from, _ int) bool { return from != 96 } }) {
		t.Error("a failed run went unreported")
	}
}
