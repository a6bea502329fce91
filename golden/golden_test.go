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
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
)

func setUp(text []byte) (*models.Learner, *golden.Reference) {
	spec := testkit.Must(models.ParseSpec("spec.yaml", text))
	return testkit.Must(models.New(spec, models.Options{})), testkit.Must(golden.New(spec))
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
			l, reference := setUp(kind.Spec("optimizer: "+optimizer+", learning_rate: 0.13, epochs: 3, weight_decay: 0.05", kind.Masks()))
			rows, steps := masked(l.Spec(), 14), l.Spec().Schedule(14, 0)
			weights := testkit.Must(l.Train(rows, steps, nil)).Weights
			distance := floats.Distance(weights, reference.Train(rows, steps, l.InitialWeights(), nil), math.Inf(1))
			if moved := floats.Distance(weights, l.InitialWeights(), math.Inf(1)); distance > 2e-3 || moved < 0.02 {
				t.Errorf("%s, %s: the weights moved by %v, and are %v from the reference's", kind.Name, optimizer, moved, distance)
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
