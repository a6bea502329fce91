//go:build slow

package golden_test

import "testing"

func TestSlowEverySharedSpecProvesAStep(t *testing.T) {
	for _, name := range []string{"paper-lr", "paper-nn", "diabetes", "wine", "cancer", "iris", "digits", "emotions"} {
		l, reference, data := shared(t, name)
		provesTheReferencesStep(t, backends[0], l, reference, data.Rows[:l.StepRows()])
		if name == "iris" || name == "paper-nn" {
			provesTheReferencesStep(t, backends[1], l, reference, data.Rows[:l.StepRows()])
		}
	}
}
