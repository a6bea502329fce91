package golden

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/zkuc/zkuc/models"
)

// Score rates predictions for the kept rows: R² for regression, and else accuracy, by label if
// there are several. It returns the measure's name too.
func Score(spec *models.Spec, rows []models.Row, predictions [][]float64) (score float64, name string, err error) {
	var got, want []float64
	for i, row := range rows {
		_, y, kept := Mask(spec, row)
		switch {
		case !kept:
		case spec.Head() == models.SoftmaxHead:
			got, want = append(got, float64(floats.MaxIdx(predictions[i]))), append(want, float64(floats.MaxIdx(y)))
		default:
			got, want = append(got, predictions[i]...), append(want, y...)
		}
	}
	if len(got) == 0 {
		return 0, "", errors.New("no row is left to score")
	}
	if spec.Head() == models.RegressionHead {
		if floats.Min(want) == floats.Max(want) {
			return 0, "", errors.New("the labels are all equal, so R² has no value")
		}
		return stat.RSquaredFrom(got, want, nil), "R²", nil
	}
	for i := range got {
		if math.Round(got[i]) == want[i] {
			score++
		}
	}
	if name = "accuracy"; len(spec.Labels) > 1 {
		name = "per-label accuracy"
	}
	return score / float64(len(got)), name, nil
}
