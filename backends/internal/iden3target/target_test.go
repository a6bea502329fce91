package iden3target_test

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/iden3target"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

var target iden3target.Target

func TestOnlyCircomWritesItsSource(t *testing.T) {
	for _, circom := range []bool{false, true} {
		d := backendtest.Saved(t, iden3target.Target{Circom: circom}, "cube")
		if files.Exists(filepath.Join(d.Path, "circuit.circom")) != circom || d.RangeChecks != folder.Bits {
			t.Errorf("%s is saved wrongly, with %s", d.Target, d.RangeChecks)
		}
		_, err := d.LoadPowers("unread")
		testkit.Fails(t, err, "takes its real keys from snarkjs")
	}
}

func TestAnotherToolsCircuitAndWitnessAreProved(t *testing.T) {
	ours, dir := backendtest.Saved(t, target, "cube"), t.TempDir()
	if _, found := target.FindCircuit(dir); found || target.HasVerifyingKey(dir) {
		t.Fatal("an empty folder has a circuit or a key")
	}
	testkit.NoError(t, files.Copy(filepath.Join(ours.Path, "circuit.r1cs"), filepath.Join(dir, "circuit.r1cs")))
	site, _ := target.FindCircuit(dir)
	theirs := folder.Foreign(target, site)
	testkit.NoError(t, theirs.SetupDev())

	circuit, witness := ours.Lowered.(backend.PortableCircuit), backendtest.Witness(ours)
	wires, wtns := testkit.Must(circuit.Assign(witness)), filepath.Join(dir, "witness.wtns")
	testkit.NoError(t, theirs.Write(circuit.WitnessFiles(wires)...))
	if got := testkit.Must(files.Parse(filepath.Join(dir, signals.File), 1<<10, signals.Parse)); !slices.Equal(got, witness.Public()) {
		t.Errorf("the witness's signals are written as %v", got)
	}
	prove := testkit.Must(target.WitnessProver(t.Context(), dir, wtns, backend.ProverChoice{}))
	testkit.NoError(t, testkit.Must(prove()).Save())
	stored := testkit.Must(theirs.Load(true))
	testkit.NoError(t, stored.Verifier.Verify(stored.Body, witness.Public()))

	testkit.NoError(t, theirs.Write(circuit.WitnessFiles(testkit.Bumped(wires, 1))...))
	_, err := testkit.Must(target.WitnessProver(t.Context(), dir, wtns, backend.ProverChoice{}))()
	testkit.Fails(t, err, "witness.wtns: the inputs do not satisfy the circuit: constraint")
	if !errors.Is(err, verdict.ErrInvalid) {
		t.Errorf("a false witness gives %v", err)
	}
}

func TestAKeyOfAnotherCircuitOrToolIsRefused(t *testing.T) {
	d, other := backendtest.Saved(t, target, "square"), backendtest.Saved(t, target, "cube")
	testkit.NoError(t, other.SetupDev())
	_, err := d.Prover(t.Context(), backend.ProverChoice{Key: filepath.Join(other.Path, "circuit.zkey")})
	testkit.Fails(t, err, "is a key of another circuit")
	testkit.Write(t, d.Path, "circuit.zkey", []byte("theirs"))
	testkit.Fails(t, d.GuardKeys(), "would be lost")
}
