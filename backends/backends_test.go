package backends_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func TestEveryTargetCompilesSetsUpProvesAndVerifies(t *testing.T) {
	for _, target := range backends.Targets {
		t.Run(target.Info().Name, func(t *testing.T) {
			d := backendtest.Saved(t, target, "cube")
			testkit.NoError(t, errors.Join(d.Lowered.Determined(), d.GuardKeys(), d.SetupDev(), d.GuardKeys()))
			if d.HasProof() || (d.KeyBytes() == 0) != target.Info().Keyless {
				t.Errorf("the keys have %d bytes, or there is a proof already", d.KeyBytes())
			}
			proved := backendtest.Prove(t, d)
			stored := testkit.Must(d.Load(true))
			testkit.NoError(t, stored.Verifier.Verify(stored.Body, backendtest.Witness(d).Public()))
			if err := stored.Verifier.Verify(stored.Body, testkit.Bumped(stored.Public, 0)); !errors.Is(err, verdict.ErrInvalid) {
				t.Errorf("other signals give %v", err)
			}
			if !d.HasProof() || proved.Bytes != len(stored.Body) || proved.Development == target.Info().Keyless {
				t.Errorf("the proof of %d bytes is described as %+v", len(stored.Body), proved)
			}
		})
	}
}

// Ledgers store these numbers.
func TestTheSystemsKeepTheirNumbers(t *testing.T) {
	for number, want := range []string{"groth16", "plonk"} {
		if got := testkit.Must(backends.Targets.System(number)).Info().Name; got != want {
			t.Errorf("system %d is %s", number, got)
		}
	}
	for _, system := range backend.Those[backend.System](backends.Targets) {
		if testkit.Must(backends.Targets.System(system.Number())) != system || system.Number() == toy.Number {
			t.Errorf("the number of %s is taken", system.Info().Name)
		}
	}
}

func TestNoShippedProgramHasTheToys(t *testing.T) {
	imported := testkit.Run(t, testkit.Root(), "go", "list", "-deps", "./cmd/...", "./unlearn", "./examples/...")
	if !strings.Contains(imported, "internal/backend/folder") || strings.Contains(imported, "internal/backend/toy") {
		t.Errorf("the programs import:\n%s", imported)
	}
}
