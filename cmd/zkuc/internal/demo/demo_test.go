package demo

import (
	"testing"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
)

func quiet(dir string) *Demo {
	return &Demo{Dir: dir, Say: func(string, ...any) {}, Stage: func(string) func(int, int) { return nil }}
}

func TestAFolderThatIsInUseIsRefused(t *testing.T) {
	dir := t.TempDir()
	testkit.Write(t, dir, "notes.txt", nil)
	_, err := quiet(dir).Run(t.Context(), nil)
	testkit.Fails(t, err, "is not empty")
}

func TestTheOwnersShareEveryGeneratedRow(t *testing.T) {
	d := quiet(t.TempDir())
	testkit.NoError(t, d.prepare())
	next := 0
	for owner := range owners {
		from, to := d.share(owner)
		if from != next || to <= from {
			t.Errorf("owner %d has rows %d to %d", owner, from, to)
		}
		next = to
	}
	if next != generatedRows {
		t.Errorf("%d rows are shared", next)
	}
}

func TestKeysThatWillNotFitAreRefused(t *testing.T) {
	d := quiet(t.TempDir())
	testkit.NoError(t, d.prepare())
	t.Setenv(memory.Variable, "40MiB")
	testkit.Fails(t, d.makeKeys(), "compiling the project's circuits for groth16")
}

func TestKeysAreChosenOnlyWhereTheyAreNeeded(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Demo)
		target string
		says   bool
	}{
		"default":      {func(*Demo) {}, Keyless, false},
		"named":        {func(d *Demo) { d.Settings.Target = "plonk" }, "plonk", false},
		"range checks": {func(d *Demo) { d.Settings.RangeChecks = "bits" }, "groth16", false},
		"federation":   {func(d *Demo) { d.Spec.Protocol.Federated = true }, "groth16", true},
		"detection":    {func(d *Demo) { d.Spec.Detection.Threshold = 0.1 }, "groth16", true},
	} {
		d, said := quiet(t.TempDir()), false
		testkit.NoError(t, d.prepare())
		d.Say = func(string, ...any) { said = true }
		c.change(d)
		if target := d.chooseTarget(); target != c.target || said != c.says {
			t.Errorf("%s: chose %s, and said why: %t", name, target, said)
		}
	}
}
