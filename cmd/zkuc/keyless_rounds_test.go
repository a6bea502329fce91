//go:build slow && unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/fashion"
	"github.com/zkuc/zkuc/models"
)

// BenchmarkLedgerVersions compares first rounds on the diabetes table, as whole processes. It plots
// them into the folder that ZKUC_PLOTS names, if any.
func BenchmarkLedgerVersions(b *testing.B) {
	dir, start := diabetes(b)
	measure(b, dir, "compile spec.yaml --circuit unlearn --target plonk -o plonk-keys")
	measure(b, dir, "setup plonk-keys --dev")
	start("keyed", "--keys keys", 1)
	start("plonk", "--keys plonk-keys", 1)
	start("small", "--spec spec.yaml", 1)
	start("large", "--spec spec.yaml", 10)
	round := func(project string) measured { return measure(b, dir, "trainer round "+project+"/trainer") }
	for b.Loop() {
		keyed, plonk, small, large := round("keyed"), round("plonk"), round("small"), round("large")
		reportAll(b, map[string]float64{
			"v1-s": keyed.clock, "plonk-s": plonk.clock, "v2-s": small.clock, "v1/v2": keyed.clock / small.clock,
			"10x-time": large.clock / small.clock, "v2-audit-s": measure(b, dir, "audit small/ledger").clock,
		})
		bar := func(name string, m measured) report.Bar {
			return report.Bar{Name: name, Value: m.clock, Low: m.clock, Top: m.clock}
		}
		chart := report.Chart{
			Title: "Seconds for a round on 442 rows, as a whole process on two cores",
			Bars:  []report.Bar{bar("sumcheck, no keys", small), bar("Groth16", keyed), bar("PLONK", plonk)},
		}
		if plots := os.Getenv("ZKUC_PLOTS"); plots != "" {
			testkit.Write(b, plots, "round-by-back-end.svg", testkit.Must(chart.SVG()))
		}
	}
}

// forgetOneRow runs a project of one owner through its first round, and then through one that forgets a row.
func forgetOneRow(b *testing.B, spec []byte, table string) (round measured) {
	dir := b.TempDir()
	testkit.Write(b, dir, "spec.yaml", spec)
	testkit.Write(b, dir, "request.yaml", []byte("forget: [{rows: [12345]}]"))
	run := func(arguments string) measured {
		m := measure(b, dir, arguments)
		fmt.Printf("%.14s: %.1f s, %.1f processor s, %.0f MiB\n", arguments, m.clock, m.busy, m.peak)
		return m
	}
	run("trainer init trainer --spec spec.yaml --ledger ledger")
	run("owner join owner ledger " + table + " -o package")
	run("trainer admit trainer package")
	run("trainer round trainer")
	first := run("audit ledger")
	run("owner request owner request.yaml -o request --yes")
	run("trainer accept trainer request -o receipt")
	round = run("trainer round trainer")
	both := run("audit ledger")
	run("owner check owner --receipt receipt")
	entries := testkit.Must(filepath.Glob(filepath.Join(dir, "ledger", "*.entry")))
	added := testkit.Must(os.Stat(entries[len(entries)-1])).Size()
	reportAll(b, map[string]float64{
		"round-s": round.clock, "round-cpu-s": round.busy, "round-MiB": round.peak, "round-MB": float64(added) / 1e6,
		"round/audit": round.clock / (both.clock - first.clock), "cpu-round/audit": round.busy / (both.busy - first.busy),
	})
	return round
}

func reportAll(b *testing.B, figures map[string]float64) {
	for unit, value := range figures {
		b.ReportMetric(value, unit)
	}
}

// inProcess times work that needs no process of its own.
func inProcess(work func()) (m measured) {
	busy := func() float64 {
		var u syscall.Rusage
		testkit.Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
		return float64(u.Utime.Nano()+u.Stime.Nano()) / 1e9
	}
	began, before := time.Now(), busy()
	work()
	return measured{clock: time.Since(began).Seconds(), busy: busy() - before}
}

// BenchmarkForgetOneRow sets a round on fashion.yaml against as many Groth16 steps, and against plain
// float training. The yardsticks come after the processes, whose peak would include this one's memory.
func BenchmarkForgetOneRow(b *testing.B) {
	table, text := fashion.Table(b, "train"), testkit.ReadShared(b, "specs", "fashion.yaml")
	var round measured
	b.Run("8-shards", func(b *testing.B) { forgetOneRow(b, append(slices.Clone(text), "\nprotocol: {shards: 8}\n"...), table) })
	b.Run("no-shards", func(b *testing.B) { round = forgetOneRow(b, text, table) })
	b.Run("yardsticks", func(b *testing.B) {
		spec := testkit.Must(models.ParseSpec("fashion.yaml", text))
		rows := testkit.Must(spec.LoadData(table, models.ReadOptions{})).Rows
		steps, initial := spec.Schedule(len(rows), 0), testkit.Must(models.New(spec, models.Options{})).InitialWeights()
		plain := inProcess(func() { fashion.PlainLoop(spec, rows, steps, initial) })
		prove := fashion.Groth16Step(b, spec, rows)
		step := slices.MinFunc([]measured{inProcess(prove), inProcess(prove), inProcess(prove)}, func(x, y measured) int { return cmp.Compare(x.clock, y.clock) })
		reportAll(b, map[string]float64{
			"float-s": plain.clock, "round/float": round.clock / plain.clock, "groth16-step-s": step.clock, "groth16-step-cpu-s": step.busy,
			"groth16/round": step.clock * float64(len(steps)) / round.clock, "cpu-groth16/round": step.busy * float64(len(steps)) / round.busy,
		})
	})
}
