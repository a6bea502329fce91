//go:build slow

package golden_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func TestSlowEverySharedSpecProvesAStep(t *testing.T) {
	for _, name := range smallSpecs {
		l, reference, data := shared(t, name)
		provesTheReferencesStep(t, backends[0], l, reference, data.Rows[:l.StepRows()])
		if name == "iris" || name == "paper-nn" {
			provesTheReferencesStep(t, backends[1], l, reference, data.Rows[:l.StepRows()])
		}
	}
}

// The last rate and batch are the most extreme that a spec may have. Such models barely move, and many
// of their outputs lie nearer to a tie than the sigmoid's and the softmax's curves can tell. So both
// are scored in floats, and the weights are also held to the reference's, relative to how far those went.
func TestSlowVersion2KeepsSmallSignals(t *testing.T) {
	for _, name := range smallSpecs {
		for _, c := range []struct{ rate, batch string }{{"0.01", ""}, {"", "4096"}, {"0.01", "4096"}, {"0.000001", "4096"}} {
			l, reference, rows := sharedVersion2(t, name, c.rate, c.batch)
			steps, initial := l.Spec().Schedule(len(rows), 0), l.InitialWeights()
			got, want := testkit.Must(l.Train(rows, steps, nil)).Weights, reference.Train(rows, steps, initial, nil)
			gap := score(l.Spec(), rows, reference.Predict(rows, got)) - score(l.Spec(), rows, reference.Predict(rows, want))
			off := floats.Distance(got, want, 2) / floats.Distance(initial, want, 2)
			t.Logf("%s %v: the scores differ by %.4f, and the weights by %.4f of their way", name, c, gap, off)
			if math.Abs(gap) > 0.005 || off > 0.01 {
				t.Errorf("%s %v is too far from the reference", name, c)
			}
		}
	}
}

func shared(t testing.TB, name string) (*models.Learner, *golden.Reference, *models.Data) {
	t.Helper()
	l, reference := setUp(testkit.ReadShared(t, "specs", name+".yaml"))
	return l, reference, testkit.Must(l.Spec().LoadData(testkit.SharedTable(t, name), models.ReadOptions{}))
}

func TestSlowEveryKindProvesTheReferencesStepInVersion2(t *testing.T) {
	for i, kind := range testkit.Kinds {
		l, reference := setUpVersion2(kind.Spec("optimizer: msgd, batch: 2, learning_rate: 0.3, epochs: 1", kind.Masks()))
		provesTheReferencesStep(t, backends[i%len(backends)], l, reference, masked(l.Spec(), 4)[:2])
	}
}

func TestSlowMoreRandomProgramsAgreeOnEveryBackEnd(t *testing.T) {
	t.Parallel()
	randomProgramsAgree(t, 3, 12)
}
