package schedule_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/schedule"
)

func TestEveryOrderIsAsLikelyAsAnother(t *testing.T) {
	const draws = 24000
	counts := map[string]float64{}
	for epoch := range draws {
		counts[fmt.Sprint(schedule.Shuffle([]byte("seed"), epoch, 4))]++
	}
	chiSquared := 0.0
	for _, n := range counts {
		chiSquared += (n - draws/24) * (n - draws/24) / (draws / 24)
	}
	if len(counts) != 24 || chiSquared > 49.7 { // exceeded once in a thousand by a fair shuffle
		t.Errorf("%d orders, with a chi-squared of %v", len(counts), chiSquared)
	}
}

func TestEachEpochHasEveryRowOnce(t *testing.T) {
	steps := schedule.Batches([]byte("seed"), 7, 3, 2)
	first, second := slices.Concat(steps[:3]...), slices.Concat(steps[3:]...)
	if len(steps[2]) != 1 || slices.Equal(first, second) || !slices.Equal(slices.Sorted(slices.Values(second)), schedule.InOrder(7)) {
		t.Errorf("got %v", steps)
	}
}
