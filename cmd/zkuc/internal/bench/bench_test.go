package bench

import (
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestRowsComeFromTheTableAndShareBuilds(t *testing.T) {
	if got := strings.Join(Backends(), " "); got != "groth16 groth16-bits plonk native snarkjs rapidsnark sumcheck" {
		t.Errorf("the back ends are %s", got)
	}
	t.Setenv("PATH", t.TempDir())
	r := &runner{Options: Options{Backends: []string{"groth16", "groth16-bits", "native", "native", "snarkjs"}}}
	rows := testkit.Must(r.plan(Case{Circuit: "step"}, t.TempDir()))
	if rows[0].build == rows[1].build || rows[2].build != rows[3].build || rows[2].build.settings.Target != "r1cs" {
		t.Error("the builds are not shared by their settings")
	}
	if rows[4].build != nil || rows[4].Missing != "snarkjs is not on PATH" {
		t.Errorf("a prover that is not installed gives %+v", rows[4])
	}
}

func TestSamplesShowTheirMedianAndSpread(t *testing.T) {
	for want, samples := range map[string]Samples{"-": nil, "2 ±50%": {3, 1, 2}, "0": {0, 0}} {
		if got := strings.Replace(samples.String(), ".00", "", 1); got != want {
			t.Errorf("%v is shown as %s", []float64(samples), samples)
		}
	}
}
