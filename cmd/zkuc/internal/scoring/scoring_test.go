package scoring_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

type outputs = [][]float64

func specOf(label, model string) *models.Spec {
	kind := testkit.Kind{Name: "t", Label: label, Model: "kind: " + model}
	return testkit.Must(models.ParseSpec("spec", kind.Spec(testkit.Minibatches, kind.Masks())))
}

func rowsOf(labels outputs) (rows models.RowSlice) {
	for _, y := range labels {
		rows = append(rows, models.Row{Features: make([]float64, 4), Labels: y})
	}
	return rows
}

var a, b, c, no, yes = []float64{1, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 1}, []float64{0}, []float64{1}

// The figures are worked out by hand: an AUC is the share of ordered pairs, with a tie as a half.
func TestScoresAndTheirBaselines(t *testing.T) {
	for name, test := range map[string]struct {
		label, model      string
		truth, prediction outputs
		// The score, the balanced accuracy and the AUC, each followed by its baseline.
		figures        []float64
		table, warning string
	}{
		"two classes, with a tie": {
			testkit.TwoClasses, "logistic", outputs{no, no, no, yes, yes}, outputs{{0.1}, {0.4}, {0.5}, {0.4}, {0.9}},
			[]float64{0.6, 0.6, 7.0 / 12, 0.5, 0.75, 0.5}, "[[off 2 1] [on 1 1]]", "",
		},
		"always one class": {
			testkit.TwoClasses, "logistic", outputs{no, no, no, yes}, outputs{{0.2}, {0.2}, {0.2}, {0.2}},
			[]float64{0.75, 0.75, 0.5, 0.5, 0.5, 0.5}, "[[off 3 0] [on 1 0]]", `always gives "off", so`,
		},
		"rows of one class": {
			testkit.TwoClasses, "logistic", outputs{yes, yes}, outputs{{0.7}, {0.8}},
			[]float64{1, 1}, "[[off 0 0] [on 0 2]]", "no other class",
		},
		"a class that is never given": {
			testkit.Classes, "softmax", outputs{a, a, b, c}, outputs{{.8, .1, .1}, {.6, .3, .1}, {.2, .5, .3}, {.7, .1, .2}},
			[]float64{0.75, 0.5, 2.0 / 3, 1.0 / 3, (0.75 + 1 + 2.0/3) / 3, 0.5}, "[[a 2 0 0] [b 0 1 0] [c 1 0 0]]", `never gives "c"`,
		},
		"a class that does not occur": {
			testkit.Classes, "softmax", outputs{a, b}, outputs{a, b},
			[]float64{1, 0.5, 1, 0.5, 1, 0.5}, "[[a 1 0 0] [b 0 1 0] [c 0 0 0]]", "",
		},
		"labels": {
			testkit.MultiLabel, "logistic", outputs{{1, 0}, {0, 0}, {0, 1}}, outputs{{.9, .1}, {.2, .2}, {.6, .3}},
			[]float64{4.0 / 6, 4.0 / 6, 0.625, 0.5, 1, 0.5},
			"[[p 1 1 0 1 0.7500 1.0000] [q 2 0 1 0 0.5000 1.0000]]", `same answer for "q"`,
		},
		"worse than the mean": {
			testkit.Regression, "linear", outputs{{-1}, {1}}, outputs{{1}, {1}}, []float64{-1, 0}, "", "no better than always the mean",
		},
	} {
		r := scoring.Predictions(specOf(test.label, test.model), rowsOf(test.truth), test.prediction)
		var figures []float64
		for _, v := range []*float64{r.Score, r.Baseline, r.BalancedAccuracy, r.BalancedBaseline, r.AUC, r.AUCBaseline} {
			if v != nil {
				figures = append(figures, *v)
			}
		}
		if !slices.EqualFunc(figures, test.figures, func(x, y float64) bool { return math.Abs(x-y) < 1e-12 }) {
			t.Errorf("%s: got %v, want %v", name, figures, test.figures)
		}
		table := ""
		if rows := r.ConfusionTable(); rows != nil {
			table = fmt.Sprint(rows[1:])
		}
		warning := strings.Join(r.Warnings(), "\n")
		if table != test.table || !strings.Contains(warning, test.warning) || test.warning == "" && warning != "" {
			t.Errorf("%s: got the table %s and the warning %q", name, table, warning)
		}
	}
}

func TestMasksDecideWhatIsScored(t *testing.T) {
	spec, rows := specOf(testkit.TwoClasses, "logistic"), rowsOf(outputs{no, no, no, no})
	rows[0].Masks = map[string][]bool{models.ClassMask: {true}}
	rows[1].Masks = map[string][]bool{models.SampleMask: {false}}
	rows[2].Absent = true
	if r := scoring.Predictions(spec, rows, outputs{yes, yes, yes, no}); r.ScoredRows != 2 || *r.Score != 1 {
		t.Errorf("got %v on %d rows", *r.Score, r.ScoredRows)
	}
	r := scoring.Predictions(spec, rows[1:3], outputs{yes, yes})
	if r.Score != nil || r.Unscored == "" || r.Lines() != nil || r.Warnings() != nil {
		t.Errorf("without rows: %+v", r)
	}
}

func TestAnEnsembleIsScoredOnItsMean(t *testing.T) {
	l := testkit.Must(models.New(specOf(testkit.Regression, "linear"), models.Options{}))
	rows := rowsOf(outputs{{-0.5}, {0.5}})
	rows[0].Features[0], rows[1].Features[0] = -0.5, 0.5
	flat, steep := []float64{0, 0, 0, 0, 0}, []float64{2, 0, 0, 0, 0}
	alone, together := testkit.Must(scoring.Model(l, rows, steep)), testkit.Must(scoring.Model(l, rows, flat, steep))
	if *alone.Score != 0 || *together.Score != 1 {
		t.Errorf("R² is %v alone and %v together", *alone.Score, *together.Score)
	}
}

func TestManyClassesGetALineEach(t *testing.T) {
	var names []string
	var truth outputs
	for i := range 30 {
		names, truth = append(names, fmt.Sprint("c", i)), append(truth, make([]float64, 30))
		truth[i][i] = 1
	}
	spec := specOf("label: {name: y, classes: ["+strings.Join(names, ", ")+"]}", "softmax")
	table := scoring.Predictions(spec, rowsOf(truth), append(outputs{truth[7]}, truth[1:]...)).ConfusionTable()
	if got := fmt.Sprint(table[1:3]); got != "[[c0 1 0 c7 (1)] [c1 1 1 ]]" {
		t.Errorf("got %s", got)
	}
}
