package draft

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func load(spec *models.Spec, path string) []models.Row {
	return testkit.Must(spec.LoadData(path, models.ReadOptions{})).Rows
}

// fitted trains in fixed point, and predicts the test rows.
func fitted(spec *models.Spec, train, test []models.Row) (score float64, predictions [][]float64) {
	l := testkit.Must(models.New(spec, models.Options{}))
	weights := testkit.Must(l.Train(train, spec.Schedule(len(train), 0), nil)).Weights
	predictions = testkit.Must(l.Predict(test, weights))
	score, _, _ = golden.Score(spec, test, predictions)
	return score, predictions
}

func TestCorrelatedColumnsConvergeOrWarn(t *testing.T) {
	for _, width := range []float64{40, 4000} {
		path := generated(t, "base,total,extra", 400, func(_ int, r *rand.Rand) string {
			base, extra := width*r.Float64(), 4*r.Float64()
			return fmt.Sprintf("%.2f,%.2f,%.2f", base, base+extra, extra)
		})
		d := testkit.Must(New(path, []string{"extra"}, models.Linear, models.ReadOptions{}))
		spec := testkit.Must(models.ParseSpec("spec.yaml", []byte(d.Text)))
		score, _ := fitted(spec, load(spec, path), load(spec, path))
		if within := width == 40; (score > 0.95) != within || warns(d, "not converged") == within {
			t.Errorf("width %v: R² is %v, with the warnings %q", width, score, d.Warnings)
		}
	}
}

func TestForgettingASkewedColumnCostsLittle(t *testing.T) {
	path := generated(t, "x,z,y", 400, func(_ int, r *rand.Rand) string {
		x, z := 2*math.Exp(0.7*r.NormFloat64()), 9*r.Float64()
		return fmt.Sprintf("%.2f,%.2f,%.2f", x, z, 10*x+r.NormFloat64())
	})
	d, spec := drafted(t, path, "y")
	rows := load(spec, path)
	for i := 4; i < len(rows); i += 5 {
		rows[i].Masks = map[string][]bool{models.FeatureMask: {false, true}}
	}
	if score, _ := fitted(spec, rows, load(spec, path)); score < 0.95 || d.Epochs > 10 {
		t.Errorf("R² is %v after %d epochs", score, d.Epochs)
	}
}

func TestARareClassIsLearnt(t *testing.T) {
	path := generated(t, "x,y", 600, func(i int, r *rand.Rand) string {
		if i%20 == 0 {
			return fmt.Sprintf("%.2f,1", 1+r.NormFloat64())
		}
		return fmt.Sprintf("%.2f,0", r.NormFloat64())
	})
	_, spec := drafted(t, path, "y")
	rows := load(spec, path)
	_, predictions := fitted(spec, rows, rows)
	if shares := recalls(spec, rows, predictions); slices.Min(shares) < 0.5 || spec.ClassWeights == nil {
		t.Errorf("the weights %v give the recalls %v", spec.ClassWeights, shares)
	}
}

func TestEachOfSeveralLabelsGetsItsOwnWeight(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("s.yaml", testkit.Kinds[3].Spec(testkit.Minibatches, "")))
	rows := make([]models.Row, 170)
	for i := range rows {
		rows[i].Labels = []float64{float64(i % 2), float64(i % 17 / 16)}
	}
	if got := classWeightings(spec, rows); !slices.EqualFunc(got, [][]int{{1, 4}, {1, 16}}, slices.Equal) {
		t.Errorf("got %v", got)
	}
}
