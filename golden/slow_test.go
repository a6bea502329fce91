//go:build slow

package golden_test

import (
	"testing"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func TestSlowEverySharedSpecProvesAStep(t *testing.T) {
	for _, name := range []string{"paper-lr", "paper-nn", "diabetes", "wine", "cancer", "iris", "digits", "emotions"} {
		l, reference, data := shared(t, name)
		provesTheReferencesStep(t, backends[0], l, reference, data.Rows[:l.StepRows()])
		if name == "iris" || name == "paper-nn" {
			provesTheReferencesStep(t, backends[1], l, reference, data.Rows[:l.StepRows()])
		}
	}
}

func shared(t testing.TB, name string) (*models.Learner, *golden.Reference, *models.Data) {
	t.Helper()
	l, reference := setUp(testkit.ReadShared(t, "specs", name+".yaml"))
	return l, reference, testkit.Must(l.Spec().LoadData(testkit.SharedTable(t, name), models.ReadOptions{}))
}
