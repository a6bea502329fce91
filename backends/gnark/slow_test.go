//go:build slow

package gnark

import (
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestSlowThreePartyCeremonyForThePapersRegression(t *testing.T) {
	source, witness := firstStep(t, "paper-lr")
	circuit := testkit.Must(Compile(source, Options{}))
	powers := loadPowers(t, testkit.Powers(circuit.Power(), 0), circuit)
	c, _ := hold(powers, 3, circuit)
	provesForReal(t, testkit.Must(c.Finish(powers, circuit))[0], witness())
}
