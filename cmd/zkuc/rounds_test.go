//go:build slow && unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/postgres"
)

// measured holds the figures that a command prints, its peak memory in MiB, and its seconds by the
// processor and by the clock.
type measured struct {
	Proofs            float64 `json:"proofs"`
	RoundSeconds      float64 `json:"round_seconds"`
	AuditSeconds      float64 `json:"audit_seconds"`
	ProveSeconds      float64 `json:"prove_seconds"`
	peak, busy, clock float64
}

func measure(b *testing.B, dir, arguments string) (m measured) {
	b.Helper()
	command := exec.CommandContext(b.Context(), "zkuc", append(strings.Fields(arguments), "--json")...)
	command.Dir, command.Env = dir, append(os.Environ(), "HOME="+dir, "XDG_CONFIG_HOME=")
	began := time.Now()
	output, err := command.Output()
	m.clock = time.Since(began).Seconds()
	if err != nil {
		b.Fatalf("zkuc %s: %v\n%s", arguments, err, output)
	}
	_ = json.Unmarshal(output, &m) // other commands use some of these names for lists
	m.peak = float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	m.busy = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	return m
}

// diabetes prepares keys, and returns what starts a project of three owners on that many copies of the table.
func diabetes(b *testing.B) (dir string, start func(name, from string, copies int)) {
	b.Helper()
	dir = b.TempDir()
	testkit.Write(b, dir, "spec.yaml", testkit.ReadShared(b, "specs", "diabetes.yaml"))
	lines := strings.SplitAfter(string(testkit.ReadShared(b, "data", "diabetes.csv")), "\n")
	measure(b, dir, "compile spec.yaml --circuit unlearn -o keys")
	measure(b, dir, "setup keys --dev")
	return dir, func(name, from string, copies int) {
		measure(b, dir, fmt.Sprintf("trainer init %s/trainer %s --ledger %[1]s/ledger", name, from))
		for owner, rows := range [][]string{lines[1:148], lines[148:295], lines[295:]} {
			testkit.Write(b, dir, "table.csv", []byte(lines[0]+strings.Repeat(strings.Join(rows, ""), copies)))
			measure(b, dir, fmt.Sprintf("owner join %s/owner%d %[1]s/ledger table.csv -o package --allow-dev-keys", name, owner))
			measure(b, dir, "trainer admit "+name+"/trainer package")
		}
	}
}

// BenchmarkRound compares, within one run, a round with a lone step and with ten times the rows.
func BenchmarkRound(b *testing.B) {
	dir, start := diabetes(b)
	start("small", "--keys keys", 1)
	start("large", "--keys keys", 10)
	measure(b, dir, "compile spec.yaml -o step")
	measure(b, dir, "setup step --dev")
	for b.Loop() {
		lone := 0.0
		for range 9 {
			lone += measure(b, dir, "prove step table.csv").ProveSeconds / 9
		}
		small, large := measure(b, dir, "trainer round small/trainer"), measure(b, dir, "trainer round large/trainer")
		const steps = 140 // 442 rows, in batches of 32, for 10 epochs
		for unit, value := range map[string]float64{
			"round-s": small.RoundSeconds, "round-MiB": small.peak, "audit-s": measure(b, dir, "audit small/ledger --allow-dev-keys").AuditSeconds,
			"per-step/lone": small.RoundSeconds / steps / lone, "10x-time": large.RoundSeconds / small.RoundSeconds, "10x-memory": large.peak / small.peak,
		} {
			b.ReportMetric(value, unit)
		}
	}
}

// BenchmarkWorkers compares one single-core worker with two.
func BenchmarkWorkers(b *testing.B) {
	dir, start := diabetes(b)
	start("project", "--keys keys", 1)
	d := postgres.Start(b)
	for b.Loop() {
		var workers []*process
		var rounds []measured
		for range 2 {
			workers = append(workers, startWorker(b, d, dir, "GOMAXPROCS=1"))
			round := "trainer round project/trainer --queue " + d.URL
			measure(b, dir, round) // so that the worker has its keys
			rounds = append(rounds, measure(b, dir, round))
		}
		b.ReportMetric(1000*rounds[0].RoundSeconds/rounds[0].Proofs, "worker-ms/job")
		b.ReportMetric(1000*rounds[1].busy/rounds[1].Proofs, "trainer-ms/job")
		b.ReportMetric(rounds[0].RoundSeconds/rounds[1].RoundSeconds, "speed-up")
		for _, w := range workers {
			w.kill()
		}
	}
}
