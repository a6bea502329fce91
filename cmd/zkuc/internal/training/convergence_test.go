package training_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/training"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// rule makes a generated row's two features and its label from three uniform numbers in [-1, 1).
type rule func(a, b, c float64) (u, v, y float64)

func bit(on bool) float64 { return map[bool]float64{true: 1}[on] }

func plain(a, b, c float64) (u, v, y float64)      { return a, b, 0.5*a - 0.3*b + 0.1*c }
func correlated(a, b, _ float64) (u, v, y float64) { return 0.9 * a, 0.9*a + 0.08*b, b }
func noise(a, b, c float64) (u, v, y float64)      { return a, b, c }
func rare(a, b, _ float64) (u, v, y float64)       { return a, b, bit(a-b > 1.3) }
func even(a, b, _ float64) (u, v, y float64)       { return a, b, bit(a > b) }
func constant(a, b, _ float64) (u, v, y float64)   { return a, b, 0.3 }

func TestConvergence(t *testing.T) {
	const steady = "batch: 30, learning_rate: 0.2, epochs: 8"
	for name, c := range map[string]struct {
		rule                   rule
		label, model, training string
		advice                 string // empty if it converges
	}{
		"a plain relation":          {plain, testkit.Regression, "linear", steady, ""},
		"nothing to learn":          {noise, testkit.Regression, "mlp, hidden: [12]", steady, ""},
		"a constant label":          {constant, testkit.Regression, "linear", steady, ""},
		"classes that are separate": {even, testkit.TwoClasses, "logistic", "batch: 30, learning_rate: 2, epochs: 12", ""},
		"correlated columns":        {correlated, testkit.Regression, "linear", steady, "raise training.epochs"},
		"weights beyond the bound":  {correlated, testkit.Regression, "linear, weight_bound: 2", steady, "model.weight_bound"},
		"a rare class":              {rare, testkit.TwoClasses, "logistic", steady, "balanced accuracy"},
		"a network cut short":       {plain, testkit.Regression, "mlp, hidden: [4]", "batch: 30, learning_rate: 0.01, epochs: 1", "raise"},
		"a rate that diverges":      {plain, testkit.Regression, "linear", "batch: 30, learning_rate: 9, epochs: 2", "the loss rose"},
		"a rate that swings":        {plain, testkit.Regression, "linear", "batch: 1, learning_rate: 1, epochs: 1", "weights swing"},
	} {
		kind := testkit.Kind{Name: "t", Label: c.label, Model: "kind: " + c.model}
		spec := testkit.Must(models.ParseSpec(name, kind.Spec("optimizer: msgd, "+c.training, "sample")))
		random := rand.New(rand.NewPCG(3, 4))
		var rows models.RowSlice
		for range 300 {
			u, v, y := c.rule(2*random.Float64()-1, 2*random.Float64()-1, 2*random.Float64()-1)
			rows = append(rows, models.Row{Features: []float64{u, v, 0, 0}, Labels: []float64{y}})
		}
		l := testkit.Must(models.New(spec, models.Options{}))
		o := testkit.Must(training.Compare(l, training.Plan{Rows: rows, Convergence: true}))
		if o.Converged != (c.advice == "") || !strings.Contains(fmt.Sprint(o.Warnings()), c.advice) {
			t.Errorf("%s: converged is %v, with the warnings %q", name, o.Converged, o.Warnings())
		}
	}
}
