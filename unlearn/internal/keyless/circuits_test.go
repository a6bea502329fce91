package keyless

import (
	"fmt"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// Ledgers depend on these circuits, and on their costs, which decide how a round is cut.
func TestTheCircuitsAreDeterminedAndUnchanged(t *testing.T) {
	var got strings.Builder
	for _, kind := range testkit.Kinds {
		for _, training := range []string{testkit.Minibatches, "optimizer: bgd, batch: 4, max_rows: 9, learning_rate: 0.3, epochs: 2"} {
			spec := testkit.Must(models.ParseSpec("spec.yaml", kind.Spec(training, kind.Masks())))
			c := testkit.Must(NewCircuits(testkit.Must(models.New(spec, models.Options{CircuitVersion: CircuitVersion}))))
			for _, name := range Names {
				compiled := testkit.Must(c.Compiled(name))
				testkit.NoError(t, compiled.Determined())
				s := compiled.Stats()
				fmt.Fprintf(&got, "%s %s %s: %d constraints, %d lookups, cost %d, %.8x\n",
					kind.Name, spec.Optimizer, name, s.Constraints, s.Lookups, testkit.Must(c.cost(name)), compiled.Digest())
			}
		}
	}
	if want := string(testkit.Fixture(t, "circuits-v2.txt", []byte(got.String()))); got.String() != want {
		t.Errorf("the circuits are now\n%s", got.String())
	}
}
