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

func TestSlowSolidityVerifiersInAnEVM(t *testing.T) {
	testkit.NodeModules(t)
	_, witness := firstStep(t, "paper-lr")
	for i, o := range everyOption {
		p := tinyProofs()[i]
		if i < 3 {
			p = prove(witness(), o)
		}
		report := inEVM(t, p.key.VerifyingKey(), Claim{p.proof, p.witness.Public()})
		t.Logf("%s, %s: %d bytes, %d gas", p.witness.Circuit().Name(), o.name(), report.Bytes, report.Calls[0].Gas)
	}
}
