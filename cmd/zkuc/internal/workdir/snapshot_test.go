package workdir_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// describe also runs the check for under-constrained wires, so that it covers all that we ship.
func describe(t *testing.T, text []byte, settings folder.Settings) (lines string) {
	t.Helper()
	spec := testkit.Must(models.ParseSpec("spec.yaml", text))
	for _, d := range testkit.Must(workdir.Build("", spec, settings)).Each() {
		testkit.NoError(t, d.Lowered.Determined())
		lines += fmt.Sprintf("%-12s %-10s %-7s %-7s %6d %.16s\n", spec.Name, d.Circuit, d.Target, d.RangeChecks, d.Constraints, d.Digest)
	}
	return lines
}

func compare(t *testing.T, name, got string) {
	t.Helper()
	want := strings.Split(string(testkit.Fixture(t, name, []byte(got))), "\n")
	for i, line := range strings.Split(got, "\n") {
		if i >= len(want) || line != want[i] {
			t.Fatalf("line %d of %s is now\n%s\nKeys and ledgers depend on these circuits; see docs/formats.md.", i+1, name, line)
		}
	}
}

var lowerings = []folder.Settings{{Target: "groth16"}, {Target: "plonk"}, {Target: "r1cs"}}

func TestCircuitsOfVersion1AreUnchanged(t *testing.T) {
	t.Parallel()
	var got string
	for i, kind := range testkit.Kinds {
		for _, settings := range lowerings {
			for _, settings.Circuit = range []string{workdir.Step, workdir.Predict, workdir.Detect} {
				got += describe(t, kind.Spec(testkit.Minibatches+", weight_decay: 0.01", kind.Masks()), settings)
			}
			settings.Circuit = workdir.Unlearn
			switch i {
			case 2:
				got += describe(t, kind.Spec(testkit.Minibatches, kind.Masks(), "protocol: {block_rows: 4}", "detection: {threshold: 0.1}"), settings)
			case 3:
				got += describe(t, kind.Spec("optimizer: bgd, batch: 4, learning_rate: 1, epochs: 2", kind.Masks(), "protocol: {block_rows: 4, federated: true}"), settings)
			}
		}
	}
	compare(t, "circuits-v1.txt", got)
}

func TestCircuitsOfVersion2AreUnchanged(t *testing.T) {
	t.Parallel()
	var got string
	for _, kind := range testkit.Kinds {
		text := kind.Spec(testkit.Minibatches+", weight_decay: 0.01", kind.Masks())
		for _, settings := range lowerings {
			settings.CircuitVersion = 2
			got += describe(t, text, settings)
		}
		for _, circuit := range []string{workdir.Predict, workdir.Detect} {
			got += describe(t, text, folder.Settings{Circuit: circuit, CircuitVersion: 2})
		}
	}
	compare(t, "circuits-v2.txt", got)
}

var sharedSpecs = []string{"paper-lr", "paper-nn", "diabetes", "wine", "cancer", "iris", "digits", "emotions"}

func TestSharedSpecsOnSumcheckAreUnchanged(t *testing.T) {
	t.Parallel()
	var got string
	for _, name := range sharedSpecs {
		text := testkit.ReadShared(t, "specs", name+".yaml")
		spec := testkit.Must(models.ParseSpec(name, text))
		for _, settings := range workdir.Variants(spec, folder.Settings{Target: "sumcheck"}, true) {
			got += describe(t, text, settings)
		}
	}
	compare(t, "shared-sumcheck.txt", got)
}

func TestSharedSpecsAreUnchangedAndWithinTheirTargets(t *testing.T) {
	t.Parallel()
	var got string
	for _, name := range sharedSpecs {
		for _, settings := range lowerings {
			got += describe(t, testkit.ReadShared(t, "specs", name+".yaml"), settings)
		}
	}
	compare(t, "shared-v1.txt", got)
	constraints := func(name string, settings folder.Settings) int {
		return testkit.Must(workdir.Build("", testkit.Must(models.LoadSpec(testkit.Shared(t, "specs", name+".yaml"))), settings)).Constraints
	}
	for _, target := range []struct {
		name     string
		settings folder.Settings
		most     int
	}{
		{"paper-lr", lowerings[0], 4000}, {"paper-lr", lowerings[2], 8000}, {"paper-nn", lowerings[0], 16000}, {"paper-nn", lowerings[2], 32000},
		{"digits", lowerings[0], 65000}, {"paper-lr", folder.Settings{Circuit: workdir.Detect}, 2 * constraints("paper-lr", lowerings[0])},
	} {
		if n := constraints(target.name, target.settings); n > target.most {
			t.Errorf("%s, %+v: %d constraints, and the target is %d", target.name, target.settings, n, target.most)
		}
	}
}
