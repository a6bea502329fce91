//go:build slow && unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// BenchmarkLedgerVersions compares first rounds on the diabetes table, as whole processes.
func BenchmarkLedgerVersions(b *testing.B) {
	dir, start := diabetes(b)
	start("keyed", "--keys keys", 1)
	start("small", "--spec spec.yaml", 1)
	start("large", "--spec spec.yaml", 10)
	for b.Loop() {
		keyed, small, large := measure(b, dir, "trainer round keyed/trainer"), measure(b, dir, "trainer round small/trainer"), measure(b, dir, "trainer round large/trainer")
		for unit, value := range map[string]float64{
			"v1-s": keyed.clock, "v2-s": small.clock, "v1/v2": keyed.clock / small.clock, "cpu-v1/v2": keyed.busy / small.busy,
			"10x-time": large.clock / small.clock, "10x-cpu": large.busy / small.busy, "v2-audit-s": measure(b, dir, "audit small/ledger").clock,
		} {
			b.ReportMetric(value, unit)
		}
	}
}

// BenchmarkForgetOneRow takes fashion.yaml and the table that ZKUC_FASHION names. Its first iteration is
// the project's first round, which also proves every row's form.
func BenchmarkForgetOneRow(b *testing.B) {
	table := os.Getenv("ZKUC_FASHION")
	if table == "" {
		b.Skip("ZKUC_FASHION does not name a table")
	}
	dir := b.TempDir()
	testkit.Write(b, dir, "spec.yaml", testkit.ReadShared(b, "specs", "fashion.yaml"))
	measure(b, dir, "trainer init trainer --spec spec.yaml --ledger ledger")
	run := func(name, arguments string) {
		m := measure(b, dir, arguments)
		b.Logf("%s: %.1f s, %.1f processor s, %.0f MiB", name, m.clock, m.busy, m.peak)
	}
	run("join", "owner join owner ledger "+table+" -o package")
	run("admit", "trainer admit trainer package")
	for row := 1; b.Loop(); row++ {
		testkit.Write(b, dir, "request.yaml", fmt.Appendf(nil, "forget: [{rows: [%d]}]", row))
		run("request", "owner request owner request.yaml -o request --yes")
		run("accept", "trainer accept trainer request -o receipt")
		run("round", "trainer round trainer")
		entries := testkit.Must(filepath.Glob(filepath.Join(dir, "ledger", "*.entry")))
		b.Logf("the round adds %d bytes", testkit.Must(os.Stat(entries[len(entries)-1])).Size())
		run("audit of all rounds", "audit ledger")
	}
}
