package models_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
)

const scaledSpec = `version: 1
name: scaled
data:
  features:
    - {name: income, range: [0, 100], typical: 20, spread: 10}
    - {name: born, date: dmy, range: [1970-01-01, 1970-01-21], typical: 1970-01-11}
    - {name: smokes, categories: [no, yes], other: true}
  label: {name: y, range: [0, 50], typical: 10, spread: 7}
model: {kind: linear}
training: {optimizer: msgd, batch: 4, learning_rate: 0.1, epochs: 5}
masks: [feature]
`

func scaledTable(t *testing.T, spec *models.Spec) *models.Data {
	t.Helper()
	content := "income,born,smokes,y\n100,16/01/1970,TRUE,50\n0,01/01/1970,pipe,0\n20,11/01/1970,no,10\n,,no,10\n"
	return testkit.Must(spec.LoadData(testkit.Write(t, t.TempDir(), "t.csv", []byte(content)), models.ReadOptions{}))
}

func TestTheTypicalValueIsStoredAsAForgottenOne(t *testing.T) {
	spec := parseSpec([]byte(scaledSpec))
	rows := scaledTable(t, spec).Rows
	for i, want := range [][]float64{{1, 0.5, 0, 1, 0}, {-0.25, -1, 0, 0, 1}, {0, 0, 1, 0, 0}, {0, 0, 1, 0, 0}} {
		if !slices.Equal(rows[i].Features, want) {
			t.Errorf("row %d is %v, want %v", i+1, rows[i].Features, want)
		}
	}
	if got := spec.DescribeFeatures(rows[1].Features); !slices.Equal(got, []string{"0", "1970-01-01", "other"}) {
		t.Errorf("row 2 is described as %q", got)
	}
	if feature, label := spec.Features[0].Gain(), spec.Labels[0].Gain(); feature != 8 || label != 8 {
		t.Errorf("the gains are %d and %d", feature, label)
	}
}

func TestExportUndoesTypicalValuesAndGains(t *testing.T) {
	l := learner([]byte(scaledSpec))
	rows := scaledTable(t, l.Spec()).Rows
	weights := train(l, synthetic.Rows(l.Spec(), 12, 1))
	exported, predicted := testkit.Must(l.Export(weights)), testkit.Must(l.Predict(rows, weights))
	layer, missing := exported.Layers[0], exported.Missing
	for i, x := range [][]float64{{100, 15, 0, 1, 0}, {0, 0, 0, 0, 1}, {20, 10, 1, 0, 0}, {missing[0], missing[1], 1, 0, 0}} {
		got, want := floats.Dot(layer.Weights[0], x)+layer.Bias[0], l.Spec().Labels[0].Unscale(predicted[i][0])
		if math.Abs(got-want) > 0.01 {
			t.Errorf("row %d: the exported model gives %v, and the circuit %v", i+1, got, want)
		}
	}
	if !slices.Equal(exported.Dates, []string{"born"}) || !slices.Equal(exported.Pooled, []string{"smokes=other"}) {
		t.Errorf("the dates are %q, and the pooled inputs %q", exported.Dates, exported.Pooled)
	}
}

func TestExportStatesWhereToClip(t *testing.T) {
	l := learner([]byte(strings.Replace(scaledSpec, "data:", "data:\n  clip: true", 1)))
	if got := testkit.Must(l.Export(l.InitialWeights())).Clip; len(got) != 2 || got["income"] != [2]float64{0, 100} {
		t.Errorf("got %v", got)
	}
}

func TestAListedOtherIsThePool(t *testing.T) {
	spec := parseSpec([]byte(strings.Replace(scaledSpec, "[no, yes]", "[no, Other, yes]", 1)))
	if got := scaledTable(t, spec).Rows[1].Features[2:]; !slices.Equal(got, []float64{0, 1, 0}) {
		t.Errorf("an unlisted value gives %v", got)
	}
}

func TestBadScalingIsRefused(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"typical: 20", "typical: 101", "within the range"},
		{"spread: 10", "spread: 0.001", "raise the spread"},
		{"spread: 10", "spread: 10, bits: 3", "with 3 bits"},
		{"spread: 10", "other: true", "other belongs"},
		{"other: true", "typical: no", "typical belongs"},
		{"typical: 1970-01-11", "typical: 1970", "is not a date"},
		{"epochs: 5", "epochs: 5, class_weights: [2]", "has a range"},
	} {
		_, err := models.ParseSpec("s.yaml", []byte(strings.Replace(scaledSpec, c.from, c.to, 1)))
		testkit.Fails(t, err, "s.yaml:", c.want)
	}
	_, err := models.ParseSpec("s.yaml", testkit.Kinds[2].Spec(testkit.Minibatches+", class_weights: [1, 2]", ""))
	testkit.Fails(t, err, "needs 3 numbers")
}

func TestCompactRowsTrainAndPredictAlike(t *testing.T) {
	l := learner([]byte(scaledSpec))
	path := testkit.Write(t, t.TempDir(), "t.csv", synthetic.CSV(l.Spec(), synthetic.Rows(l.Spec(), 70, 1)))
	compact := testkit.Must(l.Spec().OpenData(path, models.ReadOptions{}))
	rows := testkit.Must(l.Spec().LoadData(path, models.ReadOptions{})).Rows
	weights := testkit.Must(l.TrainFrom(compact, l.Spec().Schedule(70, 1), nil)).Weights
	predicted := testkit.Must(l.PredictFrom(compact, weights))
	if !slices.Equal(weights, train(l, rows)) || !slices.EqualFunc(predicted, testkit.Must(l.Predict(rows, weights)), slices.Equal) {
		t.Error("compact rows give another result")
	}
}
