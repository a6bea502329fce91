package folder_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func open(path string, source folder.Source) (*folder.Dir, error) {
	return folder.Open(path, backend.Table{toy.Target{}}, 1, func(folder.Manifest) (folder.Source, error) { return source, nil })
}

func TestAProjectsKeysAreCopiedAndProveThere(t *testing.T) {
	d, to := backendtest.Saved(t, toy.Target{}, folder.Project), t.TempDir()
	testkit.Fails(t, d.CopyKeys(to), "proving.key: is missing")
	testkit.NoError(t, d.SetupDev())
	testkit.NoError(t, d.CopyKeys(to))

	copied := testkit.Must(open(to, backendtest.Source()))
	testkit.Fails(t, copied.Compiled(), "name one of its folders")
	cube := copied.Member("cube")
	if cube.IR != nil || !reflect.DeepEqual(cube.Summary, d.Member("cube").Summary) || copied.Member("root") != nil {
		t.Errorf("the copy opens as %+v", cube)
	}
	key := testkit.Must(cube.ProvingKey())
	witness := backendtest.Witness(cube)
	body := testkit.Must(key.Prove(witness))
	testkit.NoError(t, testkit.Must(d.Member("cube").VerifyingKey()).Verify(body, witness.Public()))
	testkit.Fails(t, testkit.Must(d.Member("square").VerifyingKey()).Verify(body, witness.Public()), "does not hold")
}

func TestAChangedManifestIsRefused(t *testing.T) {
	for _, c := range []struct{ member, old, new, want string }{
		{"", `"circuit_version": 1`, `"circuit_version": 2`, "upgrade zkuc"},
		{"", `"toy"`, `"top"`, "is not a target"},
		{"", `"lookups"`, `"tables"`, "not a kind of range check"},
		{"cube", `"lookups"`, `"bits"`, "was compiled apart"},
		{"cube", `two powers`, `three powers`, "was compiled apart"},
		{"cube", `"cube"`, `"square"`, "was compiled apart"},
		{"cube", `"digest"`, `"other"`, "records no digest"},
	} {
		d := backendtest.Saved(t, toy.Target{}, folder.Project)
		dir := filepath.Join(d.Path, c.member)
		text := testkit.Must(os.ReadFile(filepath.Join(dir, "circuit.json")))
		testkit.Write(t, dir, "circuit.json", bytes.Replace(text, []byte(c.old), []byte(c.new), 1))
		_, err := open(d.Path, backendtest.Source())
		testkit.Fails(t, err, c.want)
	}
	if _, err := open(t.TempDir(), backendtest.Source()); !errors.Is(err, folder.ErrNotCompiled) {
		t.Errorf("an empty folder gives %v", err)
	}
}

func TestAnotherCircuitThanTheRecordedOneIsRefusedEveryTime(t *testing.T) {
	source := backendtest.Source()
	source.IR = func(string) (*ir.Circuit, error) { return backendtest.Source().IR("cube") }
	d := testkit.Must(open(backendtest.Saved(t, toy.Target{}, "square").Path, source))
	for range 2 {
		testkit.Fails(t, d.Compiled(), "no longer gives the circuit")
	}
}

func TestWorkIsRefusedWithoutTheMemory(t *testing.T) {
	d := backendtest.Saved(t, toy.Target{}, "square")
	t.Setenv(memory.Variable, "40MiB")
	testkit.Fails(t, testkit.Must(open(d.Path, backendtest.Source())).Compiled(), "compiling the square circuit for toy")
	testkit.Fails(t, d.SetupDev(), "setting up the square circuit")
	_, err := d.ProvingKey()
	testkit.Fails(t, err, "proving the square circuit")
}
