package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// desk is a folder with a table, a request, and room for a project of ledger version 2.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	d := desk{t, t.TempDir()}
	testkit.Write(t, d.dir, "rows.csv", []byte("x,y\n1,off\n9,on\n"))
	testkit.Write(t, d.dir, "forget.yaml", []byte("forget: [{rows: [1]}]"))
	return d
}

func (d desk) start(protocol string) {
	spec := testkit.Must(models.ParseSpec("spec.yaml", []byte(`version: 1
name: desk
data: {features: [{name: x, range: [0, 10]}], label: {name: y, classes: [off, on]}}
model: {kind: logistic}
training: {optimizer: msgd, batch: 2, learning_rate: 0.5, epochs: 1}
masks: [sample]
protocol: `+protocol)))
	trainer := testkit.Must(unlearn.StartKeylessProject(filepath.Join(d.dir, "trainer"), filepath.Join(d.dir, "ledger"), spec))
	testkit.NoError(d, trainer.Close())
}

func (d desk) run(status int, arguments string, wanted ...string) string {
	d.Helper()
	command := exec.CommandContext(d.Context(), "zkuc", strings.Fields(arguments)...)
	command.Dir, command.Env = d.dir, append(os.Environ(), "HOME="+d.dir)
	output, _ := command.CombinedOutput()
	if got := command.ProcessState.ExitCode(); got != status {
		d.Fatalf("zkuc %s: status %d\n%s", arguments, got, output)
	}
	for _, part := range wanted {
		if !strings.Contains(string(output), part) {
			d.Errorf("zkuc %s: no %q in\n%s", arguments, part, output)
		}
	}
	return string(output)
}

func (d desk) holds(folder string, n int) {
	d.Helper()
	if listing := testkit.Must(os.ReadDir(filepath.Join(d.dir, folder))); len(listing) != n {
		d.Errorf("%s holds %v", folder, listing)
	}
}

func TestABadFileInAnInboxStopsNoOther(t *testing.T) {
	d := newDesk(t)
	d.start("{block_rows: 2}")
	d.run(0, "owner join a ledger rows.csv -o inbox/a.age")
	d.run(0, "owner join b ledger rows.csv -o inbox/b.age")
	testkit.Write(t, filepath.Join(d.dir, "inbox"), "0.age", []byte("cut short"))
	d.run(2, "trainer admit trainer inbox", "1 of 3 files failed", "deleted inbox/b.age")
	d.holds("inbox", 1)
	d.run(0, "owner request a forget.yaml --yes -o inbox/a.age")
	d.run(0, "owner request b forget.yaml --yes -o inbox/b.age")
	d.run(2, "trainer accept trainer inbox -o inbox", "is an input")
	d.run(2, "trainer accept trainer inbox -o receipts --json", `"answers"`, `"failed"`, `"valid": false`)
	d.holds("inbox", 1)
	d.holds("receipts", 2)
	d.run(0, "trainer status trainer --json", `"pending_requests": 2`)
}
