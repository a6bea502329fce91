package gnarktarget_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/internal/gnarktarget"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

var systems = []backend.System{gnarktarget.Groth16{}, gnarktarget.PLONK{}}

func TestKeysAndProofsTravelAsBytes(t *testing.T) {
	for _, system := range systems {
		for _, options := range []backend.Options{{}, {Bits: true}} {
			d := testkit.Must(folder.Build("", backend.Table{system}, folder.SettingsOf(system, options, "cube"), backendtest.Source()))
			circuit := testkit.Must(d.Keyed())
			key := testkit.Must(circuit.ParseProvingKey(testkit.Must(circuit.SetupDev()).Bytes()))
			testkit.NoError(t, key.Check())
			witness := backendtest.Witness(d)
			good := backend.Claim{Body: testkit.Must(key.Prove(witness)), Public: witness.Public()}
			bad := backend.Claim{Body: good.Body, Public: testkit.Bumped(good.Public, 0)}

			verifying := testkit.Must(system.ParseVerifyingKey(key.VerifyingKey().Bytes()))
			if failed, err := verifying.VerifyAll([]backend.Claim{good, bad, good}); failed != 1 || !errors.Is(err, verdict.ErrInvalid) {
				t.Errorf("%+v: claim %d fails with %v", d.Settings, failed, err)
			}
			most := system.ProofBytes(options)
			if len(good.Body) > most || options.Bits && len(good.Body) != most || verifying.System() != system.Number() {
				t.Errorf("%+v: system %d has a proof of %d bytes, of at most %d", d.Settings, verifying.System(), len(good.Body), most)
			}
		}
	}
}

func TestPackageGnarkReadsTheStoredProof(t *testing.T) {
	d := backendtest.Saved(t, gnarktarget.Groth16{}, "square")
	testkit.NoError(t, d.SetupDev())
	backendtest.Prove(t, d)
	proof := testkit.Must(files.Parse(filepath.Join(d.Path, "proof.bin"), gnark.MaxProofBytes, gnark.ParseProof))
	key := testkit.Must(files.Parse(filepath.Join(d.Path, "verifying.key"), gnark.MaxVerifyingKeyBytes, gnark.ParseVerifyingKey))
	testkit.NoError(t, key.Verify(proof, backendtest.Witness(d).Public()))
}

func TestOnePartyDerivesFinalKeysOnlyOnPLONK(t *testing.T) {
	file := testkit.Write(t, t.TempDir(), "powers", testkit.Powers(6, 0).Bytes())
	for _, system := range systems {
		d := backendtest.Saved(t, system, "square")
		development := testkit.Must(d.SetupAlone(testkit.Must(d.LoadPowers(file))))
		key := testkit.Must(d.VerifyingKey())
		if want := d.Target == "groth16"; development != want || key.Development() != want {
			t.Errorf("%s: the keys are marked wrongly", d.Target)
		}
		sources := keytrust.Sources{PowersOfTau: file, Transcript: filepath.Join(d.Path, folder.TranscriptFile)}
		_, _, err := sources.Confirm(d, []backend.VerifyingKey{key})
		testkit.NoError(t, err)
	}
}

func TestAnotherToolsContractIsNotReplacedUnasked(t *testing.T) {
	d := backendtest.Saved(t, gnarktarget.Groth16{}, "square")
	testkit.NoError(t, d.SetupDev())
	exporter, export := testkit.Must(d.Load(false)).Verifier.(backend.SolidityExporter), backend.Export{To: t.TempDir()}
	testkit.Write(t, export.To, "Verifier.sol", []byte("contract Theirs {}"))
	_, err := exporter.ExportSolidity(export)
	testkit.Fails(t, err, "would be lost")
	for _, export.Force = range []bool{true, false} {
		testkit.Must(exporter.ExportSolidity(export))
	}
}
