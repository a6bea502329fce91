package golden_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// weighted gives a kind gains of 3 and 2 on its features, and class weights or a label's gain of 4.
func weighted(kind testkit.Kind, batch string, rest ...string) []byte {
	weights := map[string]string{testkit.TwoClasses: "[2, 5]", testkit.Classes: "[1, 4, 3]", testkit.MultiLabel: "[3, 2]"}[kind.Label]
	training := "optimizer: msgd, learning_rate: 0.02, epochs: 3, weight_decay: 0.05, batch: " + batch
	if weights != "" {
		training += ", class_weights: " + weights
	}
	return []byte(strings.NewReplacer(
		"[0, 10]", "[0, 10], typical: 4, spread: 2",
		"[-1, 1]", "[-1, 1], spread: 0.5",
		"[-2, 6]", "[-2, 6], typical: 1, spread: 1",
	).Replace(string(kind.Spec(training, kind.Masks(), rest...))))
}

func TestWeightedGradientsMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, kind := range testkit.Kinds {
		l, reference := setUp(weighted(kind, "4"))
		rows, weights := masked(l.Spec(), 70), l.InitialWeights()
		for i := range weights {
			weights[i] = random.NormFloat64()
		}
		loss := func(w []float64) float64 { return reference.Loss(rows, w) }
		want := fd.Gradient(nil, loss, weights, &fd.Settings{Formula: fd.Central})
		if got := reference.Gradient(rows, weights); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s: got %v, want %v", kind.Name, got, want)
		}
	}
}

func TestAClassWeightCountsARowThatManyTimes(t *testing.T) {
	kind := testkit.Kinds[2]
	l, plain := setUp(kind.Spec(testkit.Minibatches, ""))
	_, heavy := setUp(kind.Spec(testkit.Minibatches+", class_weights: [1, 4, 3]", ""))
	rows := synthetic.Rows(l.Spec(), 20, 1)
	var repeated []models.Row
	for _, row := range rows {
		repeated = append(repeated, slices.Repeat([]models.Row{row}, []int{1, 4, 3}[floats.MaxIdx(row.Labels)])...)
	}
	want := plain.Gradient(repeated, l.InitialWeights())
	floats.Scale(float64(len(repeated))/float64(len(rows)), want)
	if got := heavy.Gradient(rows, l.InitialWeights()); len(repeated) == len(rows) || !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWeightedTrainingAndPredictionFollowTheReference(t *testing.T) {
	for _, kind := range testkit.Kinds {
		l, reference := setUp(weighted(kind, "4"))
		rows, steps := masked(l.Spec(), 14), l.Spec().Schedule(14, 0)
		got, want := testkit.Must(l.Train(rows, steps, nil)).Weights, reference.Train(rows, steps, l.InitialWeights(), nil)
		if !floats.EqualApprox(got, want, 2e-3) || floats.EqualApprox(got, l.InitialWeights(), 0.02) {
			t.Errorf("%s: the weights are %v, and the reference's %v", kind.Name, got, want)
		}
		predicted := reference.Predict(rows, got)
		if fixed := testkit.Must(l.Predict(rows, got)); !floats.EqualApprox(slices.Concat(fixed...), slices.Concat(predicted...), 3e-3) {
			t.Errorf("%s: the predictions are %v, and the reference's %v", kind.Name, fixed, predicted)
		}
		inputs := testkit.Must(l.PredictInputs(rows[5], models.Opening{Weights: got}))
		_, proved := l.DecodePrediction(testkit.Must(testkit.Must(l.PredictCircuit(1)).Run(inputs)).Public())
		if !floats.EqualApprox(proved, predicted[5], 3e-3) {
			t.Errorf("%s: the circuit predicts %v, and the reference %v", kind.Name, proved, predicted[5])
		}
	}
}

func TestWeightedCircuitsAreDetermined(t *testing.T) {
	for _, kind := range testkit.Kinds {
		l, _ := setUp(weighted(kind, "2"))
		for _, c := range []*ir.Circuit{testkit.Must(l.StepCircuit()), testkit.Must(l.PredictCircuit(1)), testkit.Must(l.DetectCircuit())} {
			testkit.NoError(t, testkit.Must(r1csexport.Compile(c)).Determined())
		}
	}
}

func TestAWeightedStepIsProved(t *testing.T) {
	l, reference := setUp(weighted(testkit.Kinds[1], "4"))
	provesTheReferencesStep(t, backends[0], l, reference, masked(l.Spec(), 4))
}

func TestWeightedFlagsEqualTheReference(t *testing.T) {
	for _, kind := range testkit.Kinds {
		l, reference := setUp(weighted(kind, "40", "detection: {threshold: 2}"))
		rows, weights := synthetic.Rows(l.Spec(), 40, 5), l.InitialWeights()
		got := flags(l, rows, rows[9:10], weights)
		for i, flag := range got {
			distance := reference.Distance(rows[i:i+1], rows[9:10], weights)
			if flag != (distance <= 2) && math.Abs(distance-2) > 5*band {
				t.Errorf("%s: row %d at distance %v has the flag %v", kind.Name, i+1, distance, flag)
			}
		}
		if !got[9] || !slices.Contains(got, false) {
			t.Errorf("%s: the flags %v show little", kind.Name, got)
		}
	}
}
