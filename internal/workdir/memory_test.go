package workdir_test

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/models"
)

func TestEveryKindOfWorkIsRefusedWithoutTheMemory(t *testing.T) {
	kind := testkit.Kinds[0]
	spec := testkit.Must(models.ParseSpec("spec", kind.Spec(testkit.Minibatches, "sample")))
	for _, target := range []string{workdir.Groth16, workdir.R1CS} {
		t.Setenv(memory.Variable, "unlimited")
		dir, settings := t.TempDir(), workdir.Settings{Target: target, Circuit: workdir.Predict}
		d := testkit.Must(workdir.Build(dir, spec, settings))
		testkit.NoError(t, d.Save())
		testkit.NoError(t, d.SetupDev())

		t.Setenv(memory.Variable, "40MiB")
		_, err := workdir.Build("", spec, settings)
		testkit.Fails(t, err, "compiling the predict circuit", "only 40 MiB")
		testkit.Fails(t, testkit.Must(workdir.Open(dir)).Compiled(), "compiling the predict circuit")
		testkit.Fails(t, d.SetupDev(), "setting up the predict circuit")
		_, err = d.Prove(context.Background(), workdir.Subject{}, workdir.Prover{})
		testkit.Fails(t, err, "proving the predict circuit")
		if target == workdir.R1CS {
			testkit.Fails(t, workdir.ForeignR1CS(dir, filepath.Join(dir, "circuit.r1cs")).SetupDev(), "setting up this circuit")
			_, err = workdir.ProveWtns(context.Background(), dir, "witness.wtns", workdir.Prover{})
			testkit.Fails(t, err, "proving from", "only 40 MiB")
		}
	}
}

func TestAProjectNeedsRoomForAllOfItsCircuits(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("spec", testkit.Kinds[0].Spec(testkit.Minibatches, "sample")))
	d := testkit.Must(workdir.Plan("", spec, workdir.Settings{Circuit: workdir.Unlearn}))
	all := testkit.Must(d.Need(workdir.Compiling))
	for _, member := range d.Members {
		if one := testkit.Must(member.Need(workdir.Compiling)); one.Peak >= all.Peak || member.IR != nil {
			t.Errorf("%s needs %s of %s, and is compiled: %v", member.Circuit, one.Peak, all.Peak, member.IR != nil)
		}
	}
}
