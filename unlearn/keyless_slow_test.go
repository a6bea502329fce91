//go:build slow

package unlearn

import (
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestSlowEveryKindUnlearnsWithoutKeys(t *testing.T) {
	t.Parallel()
	for _, kind := range testkit.Kinds {
		p := newKeylessProject(t, kind.Spec(testkit.Minibatches, kind.Masks(), smallBlocks), 6)
		p.ask(0, "forget: [{rows: [2]}, {rows: [5], features: [colour]}]")
		p.round()
		p.matchesPlainKeylessTraining()
		p.provesAPrediction()
	}
}

// An epoch of 131 batches is two runs, the second of which goes on from the first one's sums.
func TestSlowALongEpochOfBGDIsCutIntoRuns(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, testkit.Kinds[5].Spec("optimizer: bgd, batch: 1, max_rows: 131, learning_rate: 0.5, epochs: 2, weight_decay: 0.1", "class"), 131)
	p.round()
	p.matchesPlainKeylessTraining()
}
