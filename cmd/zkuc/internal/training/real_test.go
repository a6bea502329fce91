package training_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/training"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func shared(t testing.TB, name string) (*models.Learner, *models.Data) {
	t.Helper()
	spec := testkit.Must(models.LoadSpec(testkit.Shared(t, "specs", name+".yaml")))
	data := testkit.Must(spec.LoadData(testkit.SharedTable(t, name), models.ReadOptions{}))
	return testkit.Must(models.New(spec, models.Options{})), data
}

func TestLinearWeightsOnRealData(t *testing.T) {
	for name, feature := range map[string]string{"diabetes": "bmi", "wine": "alcohol"} {
		l, data := shared(t, name)
		request := fmt.Sprintf("forget: [{rows: [3, 17, 200]}, {rows: [5], features: [%q]}, {features: [%s]}]", l.Spec().Features[0].Name, feature)
		for _, d := range []*models.Data{data, testkit.Must(data.ParseRequest("request", []byte(request)))} {
			o := testkit.Must(training.Run(l, training.Options{Rows: d.Rows}))
			if t.Logf("%s: %.2g", name, o.Distance); o.Distance > 1e-3 {
				t.Errorf("%s: a weight is %v from gonum's", name, o.Distance)
			}
		}
	}
}

func TestHeldOutScoresOnRealData(t *testing.T) {
	// Plain float training on another schedule. Schedules alone move a score by up to 0.03.
	for name, published := range map[string]float64{"diabetes": 0.428, "wine": 0.286, "cancer": 0.929, "iris": 0.933, "digits": 0.953, "emotions": 0.773} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, data := shared(t, name)
			train, test := training.HoldOut(data.Rows)
			o := testkit.Must(training.Run(l, training.Options{Rows: train, Test: test}))
			if t.Logf("%.4f, and %.4f in floats", *o.Score, *o.FloatScore); math.Abs(*o.Score-*o.FloatScore) > 0.01 || math.Abs(*o.Score-published) > 0.03 {
				t.Errorf("the score is %v, and gonum's %v", *o.Score, *o.FloatScore)
			}
		})
	}
}
