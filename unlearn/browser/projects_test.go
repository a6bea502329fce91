//go:build slow

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// Each would make an element, and two a request, if it were taken for markup.
const (
	hostileProject = `</dd><script>alert(1)</script>`
	hostileColumn  = `<img src=/leak onerror=alert(1)>`
	hostileValue   = `<b>&amp;{{script}}</b>`
	hostileID      = `<iframe src=/leak></iframe>`
)

const specText = `version: 1
name: %q
data:
  id: customer
  features:
    - {name: age, range: [0, 128]}
    - {name: %q, categories: [basic, %q]}
  label: {name: left, classes: [stayed, left]}
model: {kind: logistic}
training: {optimizer: msgd, batch: 4, learning_rate: 0.3, epochs: 1}
masks: [feature, sample]
protocol: {block_rows: 4, enrolment: open}
`

// projects is a folder of ledgers and certificates.
type projects string

func (p projects) path(name string) string { return filepath.Join(string(p), name) }

func (p projects) files(ledger string) []string {
	return testkit.Must(filepath.Glob(filepath.Join(p.path(ledger), "*")))
}

func (p projects) copy(t *testing.T, from, to string) {
	t.Helper()
	testkit.NoError(t, os.CopyFS(p.path(to), os.DirFS(from)))
}

func (p projects) start(t *testing.T, name string) *unlearn.Custodian {
	t.Helper()
	spec := testkit.Must(models.ParseSpec("spec.yaml", fmt.Appendf(nil, specText, hostileProject, hostileColumn, hostileValue)))
	table := fmt.Appendf(nil, "customer,age,%s,left\n%s,48,%s,left\nbea,32,basic,stayed\ncem,64,basic,left\n", hostileColumn, hostileID, hostileValue)
	data := testkit.Must(spec.LoadData(testkit.Write(t, string(p), "table.csv", table), models.ReadOptions{}))
	return testkit.Must(unlearn.StartCustodian(p.path(name+"/custodian"), p.path(name+"/ledger"), spec, data))
}

func (p projects) forget(t *testing.T, c *unlearn.Custodian, file, id string, features ...string) {
	t.Helper()
	promised := testkit.Must(c.Forget(unlearn.ForgetOptions{IDs: []string{id}, Features: features}))
	testkit.Write(t, string(p), file, promised.Certificates[0].File)
}

func runRoundAndClose(t *testing.T, c *unlearn.Custodian) {
	t.Helper()
	testkit.Must(c.Round(t.Context(), unlearn.RoundOptions{}))
	testkit.NoError(t, c.Close())
}

// newProjects has one project's ledger as it is before the promised round (pending), after it (honest), after
// a round that ignores the promises (cheat), and with a changed byte (changed).
func newProjects(t *testing.T) projects {
	t.Helper()
	p := projects(t.TempDir())
	runRoundAndClose(t, p.start(t, "shop"))
	p.copy(t, p.path("shop"), "backup")

	c := testkit.Must(unlearn.OpenCustodian(p.path("shop/custodian")))
	p.forget(t, c, "whole.certificate", hostileID)
	p.forget(t, c, "age.certificate", "bea", "age")
	p.copy(t, p.path("shop/ledger"), "pending")
	runRoundAndClose(t, c)
	p.copy(t, p.path("shop/ledger"), "honest")

	testkit.NoError(t, os.RemoveAll(p.path("shop")))
	testkit.NoError(t, os.Rename(p.path("backup"), p.path("shop")))
	c = testkit.Must(unlearn.OpenCustodian(p.path("shop/custodian")))
	p.forget(t, c, "unused.certificate", "cem")
	runRoundAndClose(t, c)
	p.copy(t, p.path("shop/ledger"), "cheat")

	c = p.start(t, "other")
	p.forget(t, c, "other.certificate", "bea")
	testkit.NoError(t, c.Close())

	p.copy(t, p.path("honest"), "changed")
	entry := testkit.Must(os.ReadFile(p.path("changed/000002.entry")))
	entry[len(entry)/2] ^= 1
	testkit.Write(t, p.path("changed"), "000002.entry", entry)

	p.copy(t, p.path("pending"), "stray")
	testkit.Write(t, p.path("stray"), ".DS_Store", []byte("clutter"))
	testkit.Write(t, p.path("stray"), "old/head", []byte("a folder inside"))
	p.copy(t, testkit.Root("unlearn", "testdata", "v1", "ledger"), "keyed")
	return p
}
