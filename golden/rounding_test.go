package golden_test

import (
	"math"
	"regexp"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func setUpVersion2(text []byte) (*models.Learner, *golden.Reference) {
	l, reference := setUp(text)
	return testkit.Must(models.New(l.Spec(), models.Options{CircuitVersion: 2})), reference
}

func TestVersion2FollowsTheReference(t *testing.T) {
	for _, kind := range testkit.Kinds {
		for _, text := range [][]byte{
			kind.Spec("optimizer: msgd, batch: 4, learning_rate: 0.13, epochs: 3", kind.Masks()),
			kind.Spec("optimizer: sgd, learning_rate: 0.03, epochs: 11", kind.Masks()),
			kind.Spec("optimizer: bgd, learning_rate: 0.13, epochs: 3, weight_decay: 0.05", kind.Masks()),
			kind.Spec("optimizer: msgd, batch: 4, learning_rate: 0.13, epochs: 3, weight_decay: 0.02", kind.Masks()),
			weighted(kind, "4"),
		} {
			l, reference := setUpVersion2(text)
			rows, steps := masked(l.Spec(), 14), l.Spec().Schedule(14, 0)
			weights := testkit.Must(l.Train(rows, steps, nil)).Weights
			distance := floats.Distance(weights, reference.Train(rows, steps, l.InitialWeights(), nil), math.Inf(1))
			moved, allowed := floats.Distance(weights, l.InitialWeights(), math.Inf(1)), 2e-3
			if l.Spec().WeightDecay > 0 {
				allowed += moved / 64 // decay waits for the end of a run
			}
			if distance > allowed || moved < 0.02 {
				t.Errorf("the weights moved by %v, and are %v from the reference's:\n%s", moved, distance, text)
			}
		}
	}
}

func sharedVersion2(t *testing.T, name, rate, batch string) (*models.Learner, *golden.Reference, []models.Row) {
	t.Helper()
	text := testkit.ReadShared(t, "specs", name+".yaml")
	for key, value := range map[string]string{"learning_rate": rate, "batch": batch} {
		if value != "" {
			text = regexp.MustCompile(key+`: [0-9.]+`).ReplaceAll(text, []byte(key+": "+value))
		}
	}
	l, reference := setUpVersion2(text)
	return l, reference, testkit.Must(l.Spec().LoadData(testkit.SharedTable(t, name), models.ReadOptions{})).Rows
}

func score(spec *models.Spec, rows []models.Row, predictions [][]float64) float64 {
	s, _, err := golden.Score(spec, rows, predictions)
	return testkit.Must(s, err)
}

var smallSpecs = []string{"paper-lr", "paper-nn", "diabetes", "wine", "cancer", "iris", "digits", "emotions"}

func TestVersion2ScoresAsTheReferenceOnTheSharedSpecs(t *testing.T) {
	t.Parallel()
	for _, name := range smallSpecs {
		l, reference, rows := sharedVersion2(t, name, "", "")
		steps := l.Spec().Schedule(len(rows), 0)
		got, want := testkit.Must(l.Train(rows, steps, nil)).Weights, reference.Train(rows, steps, l.InitialWeights(), nil)
		fixed := score(l.Spec(), rows, testkit.Must(l.Predict(rows, got)))
		float := score(l.Spec(), rows, reference.Predict(rows, want))
		t.Logf("%s: %.4f against %.4f", name, fixed, float)
		if math.Abs(fixed-float) > 0.005 {
			t.Errorf("%s is too far from the reference", name)
		}
	}
}
