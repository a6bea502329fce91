package golden_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/synthetic"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/training"
	"github.com/zkuc/zkuc/models"
)

func setUp(text []byte) (*models.Learner, *golden.Reference) {
	spec := testkit.Must(models.ParseSpec("spec.yaml", text))
	return testkit.Must(models.New(spec, models.Options{})), testkit.Must(golden.New(spec))
}

func shared(t testing.TB, name string) (*models.Learner, *golden.Reference, *models.Data) {
	t.Helper()
	l, reference := setUp(testkit.ReadShared(t, "specs", name+".yaml"))
	return l, reference, testkit.Must(l.Spec().LoadData(testkit.SharedTable(t, name), models.ReadOptions{}))
}

// masked returns rows under every mask that the kind has.
func masked(spec *models.Spec, n int) []models.Row {
	request := "forget: [{rows: [2]}, {rows: [1, 3], features: [u, colour]}]\n"
	if label := spec.Labels[0]; label.Categories != nil {
		request += fmt.Sprintf("relabel: [{rows: [1, 4], to: %q}]", label.Categories[1])
	} else if label.Bits == 0 {
		request += "relabel: [{rows: [1, 4], set: [p], clear: [q]}]"
	}
	return testkit.Must(spec.NewData("rows", synthetic.Rows(spec, n, 5)).ParseRequest("request", []byte(request))).Rows
}

func TestHandDerivedGradientsMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, kind := range testkit.Kinds {
		l, reference := setUp(kind.Spec(testkit.Minibatches+", weight_decay: 0.1", kind.Masks()))
		rows, weights := masked(l.Spec(), 6), l.InitialWeights()
		for i := range weights {
			weights[i] = random.NormFloat64()
		}
		want := fd.Gradient(nil, func(w []float64) float64 { return reference.Loss(rows, w) }, weights, &fd.Settings{Formula: fd.Central})
		if got := reference.Gradient(rows, weights); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s: got %v, want %v", kind.Name, got, want)
		}
	}
}

func TestFixedPointFollowsTheReference(t *testing.T) {
	for _, kind := range testkit.Kinds {
		for _, optimizer := range []string{"msgd, batch: 4", "sgd", "bgd"} {
			l, _ := setUp(kind.Spec("optimizer: "+optimizer+", learning_rate: 0.13, epochs: 3, weight_decay: 0.05", kind.Masks()))
			o := testkit.Must(training.Run(l, training.Options{Rows: masked(l.Spec(), 14)}))
			if moved := floats.Distance(o.Weights, l.InitialWeights(), math.Inf(1)); o.Distance > 2e-3 || moved < 0.02 {
				t.Errorf("%s, %s: the weights moved by %v, and are %v from the reference's", kind.Name, optimizer, moved, o.Distance)
			}
		}
	}
}

// The paper's example turns the labels (0, *, *) into (1, *, *).
func TestThePapersMultiLabelXOR(t *testing.T) {
	l, reference := setUp(testkit.Kind{Name: "xor", Label: "labels: [p, q, r]", Model: "kind: logistic"}.Spec(testkit.Minibatches, "class"))
	y, b, corrected := [][]float64{{0, 0, 1}, {1, 1, 0}, {0, 1, 1}}, [][]bool{{true, false, false}, {false, false, false}, {true, false, false}}, [][]float64{{1, 0, 1}, {1, 1, 0}, {1, 1, 1}}
	rows, want := synthetic.Rows(l.Spec(), 3, 1), synthetic.Rows(l.Spec(), 3, 1)
	for i := range rows {
		rows[i].Labels, want[i].Labels = y[i], corrected[i]
	}
	rows = testkit.Must(l.Spec().NewData("rows", rows).ParseRequest("request", []byte("relabel: [{set: [p]}]"))).Rows
	for i, row := range rows {
		if _, labels, _ := golden.Mask(l.Spec(), row); !slices.Equal(row.Masks["class"], b[i]) || !slices.Equal(labels, corrected[i]) {
			t.Errorf("row %d has the mask %v and the labels %v", i+1, row.Masks, labels)
		}
	}
	steps := [][]int{{0, 1, 2}}
	got := testkit.Must(l.Train(rows, steps, nil)).Weights
	if !slices.Equal(got, testkit.Must(l.Train(want, steps, nil)).Weights) || !floats.EqualApprox(got, reference.Train(want, steps, l.InitialWeights(), nil), 5e-4) {
		t.Errorf("the masked step gives %v", got)
	}
}

func TestLinearWeightsOnRealData(t *testing.T) {
	for name, feature := range map[string]string{"diabetes": "bmi", "wine": "alcohol"} {
		l, _, data := shared(t, name)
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
			l, _, data := shared(t, name)
			train, test := training.HoldOut(data.Rows)
			o := testkit.Must(training.Run(l, training.Options{Rows: train, Test: test}))
			if t.Logf("%.4f, and %.4f in floats", *o.Score, *o.FloatScore); math.Abs(*o.Score-*o.FloatScore) > 0.01 || math.Abs(*o.Score-published) > 0.03 {
				t.Errorf("the score is %v, and gonum's %v", *o.Score, *o.FloatScore)
			}
		})
	}
}

// band is the rounding band that docs/detection.md states.
const band = 5e-3

func flags(l *models.Learner, rows, watched []models.Row, weights []float64) []bool {
	w := testkit.Must(testkit.Must(l.DetectCircuit()).Run(testkit.Must(l.DetectInputs(rows, watched, models.Opening{Weights: weights}))))
	out := make([]bool, len(rows))
	for i := range out {
		out[i] = w.Named("flags")[i].IsOne()
	}
	return out
}

func TestFlagsEqualTheReferenceOutsideTheBand(t *testing.T) {
	for _, kind := range testkit.Kinds {
		raised, lowered := 0, 0
		for _, threshold := range []float64{0.01, 0.2, 0.7} {
			l, reference := setUp(kind.Spec("optimizer: msgd, batch: 60, learning_rate: 0.5, epochs: 9", kind.Masks(), fmt.Sprintf("detection: {threshold: %v, page_rows: 3}", threshold)))
			rows := masked(l.Spec(), 60)
			weights := testkit.Must(l.Train(rows, l.Spec().Schedule(60, 0), nil)).Weights
			// Row 2 is dropped, so its own copy must not flag it. The third slot is empty.
			watched := []models.Row{synthetic.Rows(l.Spec(), 60, 5)[1], rows[9]}
			for i, flag := range flags(l, rows, watched, weights) {
				distance := min(reference.Distance(rows[i:i+1], watched[:1], weights), reference.Distance(rows[i:i+1], watched[1:], weights))
				if flag != (distance <= threshold && i != 1) && (math.Abs(distance-threshold) > band || i == 1) {
					t.Errorf("%s: row %d at distance %v has the flag %v at threshold %v", kind.Name, i+1, distance, flag, threshold)
				}
				if lowered++; flag {
					raised, lowered = raised+1, lowered-1
				}
			}
		}
		if raised < 6 || lowered < 6 {
			t.Errorf("%s: %d flags are up and %d down, which shows little", kind.Name, raised, lowered)
		}
	}
}
