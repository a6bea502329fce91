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
