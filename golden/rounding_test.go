package golden_test

import (
	"math"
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
