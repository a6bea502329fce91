package gnarktarget_test

import (
	"bytes"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/gnarktarget"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func TestProvingCompilesOnlyWithoutAGoodPreparedFile(t *testing.T) {
	target := gnarktarget.Groth16{}
	saved := backendtest.Saved(t, target, "cube")
	testkit.NoError(t, saved.SetupDev())
	open := func() *folder.Dir {
		source := func(folder.Manifest) (folder.Source, error) { return backendtest.Source(), nil }
		return testkit.Must(folder.Open(saved.Path, backend.Table{target}, 1, source))
	}
	path := filepath.Join(saved.Path, "circuit.prepared")
	good := testkit.Must(os.ReadFile(path))

	// This one loads, and gives a proof that does not verify: its first row multiplies another gate.
	wrong := slices.Clone(good[:len(good)-crc32.Size])
	wrong[len("zkuc prepared circuit\n")+4+32+3*4] ^= 1
	wrong = codec.SealQuickly(wrong)
	testkit.Must(target.ParsePrepared(saved.IR, wrong))

	for name, data := range map[string][]byte{
		"good": good, "missing": nil, "cut short": good[:len(good)-1], "wrong": wrong,
		"stale": target.Prepare(backendtest.Saved(t, target, "square").Lowered),
	} {
		testkit.NoError(t, os.WriteFile(path, data, 0o600))
		if data == nil {
			testkit.NoError(t, os.Remove(path))
		}
		d := open()
		witness := testkit.Must(testkit.Must(d.Source()).Run(ir.Inputs{"x": field.Ints(3)}))
		testkit.NoError(t, testkit.Must(testkit.Must(d.Prover(t.Context(), backend.ProverChoice{}))(witness)).Save())
		stored := testkit.Must(d.Load(true))
		testkit.NoError(t, stored.Verifier.Verify(stored.Body, field.Ints(27)))
		if compiled := d.Lowered != nil; compiled == (name == "good") {
			t.Errorf("%s: compiled is %v", name, compiled)
		}
		if name == "wrong" && !bytes.Equal(testkit.Must(os.ReadFile(path)), good) {
			t.Error("a file that failed a proof is still there")
		}
	}

	testkit.NoError(t, os.WriteFile(path, wrong, 0o600))
	testkit.NoError(t, open().SetupDev())
	if !bytes.Equal(testkit.Must(os.ReadFile(path)), good) {
		t.Error("the set-up did not write the file again")
	}
}

func TestADamagedKeyIsNamedBesideAPreparedFile(t *testing.T) {
	d := backendtest.Saved(t, gnarktarget.Groth16{}, "cube")
	testkit.NoError(t, d.SetupDev())
	path := filepath.Join(d.Path, "proving.key")
	good := testkit.Must(os.ReadFile(path))
	developmentMark := len("zkuc proving key\nzkuc verifying key\n") + 3*4 + 32
	for _, at := range []int{developmentMark, len(good) / 2, len(good) - 33} {
		damaged := slices.Clone(good)
		damaged[at] ^= 1
		testkit.NoError(t, os.WriteFile(path, damaged, 0o600))
		_, err := d.Prover(t.Context(), backend.ProverChoice{})
		testkit.Fails(t, err, "proving.key: is damaged")
	}
}
