package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/store"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func TestADamagedProofIsRefusedInBothStores(t *testing.T) {
	for _, target := range []backend.Target{toy.Target{}, toy.Keyless{}} {
		d, other := backendtest.Saved(t, target, "square"), backendtest.Saved(t, target, "cube")
		testkit.NoError(t, errors.Join(d.SetupDev(), other.SetupDev()))
		_, err := d.Load(true)
		testkit.Fails(t, err, "run `zkuc prove` first")
		_, err = d.Prover(t.Context(), backend.ProverChoice{Name: "snarkjs"})
		testkit.Fails(t, err, "has its own prover")
		backendtest.Prove(t, other)
		for _, c := range []struct {
			file string
			data []byte
			want string
		}{
			{"proof.bin", testkit.Must(os.ReadFile(filepath.Join(other.Path, "proof.bin"))), "the proof is for circuit"},
			{"proof.bin", make([]byte, 2000), "larger than the limit"},
			{"proof.bin", []byte("text"), "proof.bin"},
			{"public.json", []byte("[1"), "public.json"},
		} {
			backendtest.Prove(t, d)
			testkit.Must(d.Load(true))
			testkit.Write(t, d.Path, c.file, c.data)
			_, err := d.Load(true)
			testkit.Fails(t, err, c.want)
			if !errors.Is(err, verdict.ErrInvalid) {
				t.Errorf("%v is not a refusal", err)
			}
		}
	}
}

func TestOnlyDevelopmentKeysMayBeReplaced(t *testing.T) {
	d := backendtest.Saved(t, toy.Target{}, "square")
	testkit.NoError(t, errors.Join(d.GuardKeys(), d.SetupDev(), d.GuardKeys()))
	testkit.Must(d.SetupAlone(testkit.Must(d.LoadPowers(testkit.Write(t, t.TempDir(), "powers", nil)))))
	testkit.Fails(t, d.GuardKeys(), "verifying.key: is not a development key")
	testkit.NoError(t, os.Remove(filepath.Join(d.Path, "verifying.key")))
	testkit.Fails(t, d.GuardKeys(), "proving.key: is not a development key")
}

func TestKeysOfAnotherCircuitAreRefused(t *testing.T) {
	d, other := backendtest.Saved(t, toy.Target{}, "square"), backendtest.Saved(t, toy.Target{}, "cube")
	testkit.NoError(t, other.SetupDev())
	testkit.NoError(t, store.CopyKeys(backend.Site{Path: other.Path}, d.Path))
	_, err := d.VerifyingKey()
	testkit.Fails(t, err, "not of this folder's")
	_, err = d.ProvingKey()
	testkit.Fails(t, err, "not of this circuit")
}
