package workdir_test

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func TestEveryKindOfWorkIsRefusedWithoutTheMemory(t *testing.T) {
	kind := testkit.Kinds[0]
	spec := testkit.Must(models.ParseSpec("spec", kind.Spec(testkit.Minibatches, "sample")))
	for _, target := range []string{"groth16", "r1cs"} {
		t.Setenv(memory.Variable, "unlimited")
		dir, settings := t.TempDir(), folder.Settings{Target: target, Circuit: workdir.Predict}
		d := testkit.Must(workdir.Build(dir, spec, settings))
		testkit.NoError(t, d.Save())
		testkit.NoError(t, d.SetupDev())

		t.Setenv(memory.Variable, "40MiB")
		_, err := workdir.Build("", spec, settings)
		testkit.Fails(t, err, "compiling the predict circuit", "only 40 MiB")
		testkit.Fails(t, testkit.Must(workdir.Open(dir)).Compiled(), "compiling the predict circuit")
		testkit.Fails(t, d.SetupDev(), "setting up the predict circuit")
		_, err = d.Prove(context.Background(), workdir.Subject{}, backend.ProverChoice{})
		testkit.Fails(t, err, "proving the predict circuit")
		if target == "r1cs" {
			testkit.Fails(t, testkit.Must(workdir.OpenForSetup(filepath.Join(dir, "circuit.r1cs"))).SetupDev(), "setting up this circuit")
			_, err = workdir.ProveWtns(context.Background(), dir, "witness.wtns", backend.ProverChoice{})
			testkit.Fails(t, err, "proving from", "only 40 MiB")
		}
	}
}

func TestAProjectNeedsRoomForAllOfItsCircuits(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("spec", testkit.Kinds[0].Spec(testkit.Minibatches, "sample")))
	d := testkit.Must(workdir.Plan("", spec, folder.Settings{Circuit: workdir.Unlearn}))
	all := testkit.Must(d.Need(folder.Compiling))
	for _, member := range d.Members {
		if one := testkit.Must(member.Need(folder.Compiling)); one.Peak >= all.Peak || member.IR != nil {
			t.Errorf("%s needs %s of %s, and is compiled: %v", member.Circuit, one.Peak, all.Peak, member.IR != nil)
		}
	}
}
