package draft

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/models"
)

const (
	// imbalance is how many times rarer than the commonest a class is, before weights are tried.
	imbalance = 4
	// maxWeight keeps one row from throwing a step far off.
	maxWeight = 64
)

// classesOf numbers a row's class, or for each of several labels its no and its yes.
func classesOf(spec *models.Spec, outputs []float64) []int {
	if spec.Head() == models.SoftmaxHead {
		return []int{floats.MaxIdx(outputs)}
	}
	classes := make([]int, len(outputs))
	for k, v := range outputs {
		classes[k] = 2*k + int(math.Round(v))
	}
	return classes
}

func countClasses(spec *models.Spec, rows []models.Row) []int {
	counts := make([]int, max(len(spec.Labels[0].Categories), 2*len(spec.Labels)))
	for _, row := range rows {
		for _, class := range classesOf(spec, row.Labels) {
			counts[class]++
		}
	}
	return counts
}

// recalls returns the share of each class's rows that are predicted rightly, for the classes that
// have enough rows to tell.
func recalls(spec *models.Spec, rows []models.Row, predictions [][]float64) (shares []float64) {
	if spec.Head() == models.RegressionHead {
		return nil
	}
	counts := countClasses(spec, rows)
	hits := make([]int, len(counts))
	for i, row := range rows {
		predicted := classesOf(spec, predictions[i])
		for k, class := range classesOf(spec, row.Labels) {
			if predicted[k] == class {
				hits[class]++
			}
		}
	}
	for class, count := range counts {
		if count >= crowd {
			shares = append(shares, float64(hits[class])/float64(count))
		}
	}
	return shares
}

// classWeightings returns weights that go half way to even classes, and then all the way. They are
// powers of two, and a class without a crowd keeps 1, so they give no count away.
func classWeightings(spec *models.Spec, rows []models.Row) (weightings [][]int) {
	if spec.Head() == models.RegressionHead {
		return nil
	}
	counts := countClasses(spec, rows)
	var rarities []float64
	for class, count := range counts {
		commonest := slices.Max(counts)
		if len(spec.Labels) > 1 {
			if class%2 == 0 {
				continue // a no has no weight
			}
			commonest = max(count, counts[class-1])
		}
		if count < crowd {
			count = commonest
		}
		rarities = append(rarities, float64(commonest)/float64(count))
	}
	if slices.Max(rarities) < imbalance {
		return nil
	}
	for _, power := range []float64{0.5, 1} {
		weights := make([]int, len(rarities))
		for i, rarity := range rarities {
			weights[i] = min(1<<int(math.Round(power*math.Log2(rarity))), maxWeight)
		}
		weightings = append(weightings, weights)
	}
	return slices.CompactFunc(weightings, slices.Equal)
}
