//go:build slow

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

// tutorialPower is what the tutorial's largest circuit needs.
const tutorialPower = 14

var tutorialSpec = regexp.MustCompile("(?s)# spec.yaml\n(.*?)```")

// ceremonyRun is one build's ceremony in a folder of its own.
type ceremonyRun struct {
	b               *testing.B
	binary, dir     string
	wall, processor time.Duration
	steps           string
}

func (r *ceremonyRun) run(arguments ...string) (output []byte, processor time.Duration) {
	command := exec.CommandContext(r.b.Context(), r.binary, arguments...)
	var complaints bytes.Buffer
	command.Dir, command.Stderr = r.dir, &complaints
	output, err := command.Output()
	if err != nil {
		r.b.Fatalf("%s %v: %v\n%s", r.binary, arguments, err, &complaints)
	}
	return output, command.ProcessState.UserTime() + command.ProcessState.SystemTime()
}

func (r *ceremonyRun) timed(step string, arguments ...string) []byte {
	start := time.Now()
	output, processor := r.run(arguments...)
	wall := time.Since(start)
	r.wall, r.processor = r.wall+wall, r.processor+processor
	r.steps += fmt.Sprintf(" %s %.1f (%.1f);", step, wall.Seconds(), processor.Seconds())
	return output
}

func (r *ceremonyRun) read(name string) []byte {
	return testkit.Must(os.ReadFile(filepath.Join(r.dir, name)))
}

// holdCeremony also returns the transcript as it began.
func holdCeremony(b *testing.B, binary, spec, ptau string) (r *ceremonyRun, begun []byte) {
	r = &ceremonyRun{b: b, binary: binary, dir: b.TempDir()}
	r.run("compile", spec, "--circuit", "unlearn", "-o", "keys")
	r.timed("begin", "ceremony", "begin", "keys", "--ptau", ptau, "-o", "transcript")
	begun = r.read("transcript")
	r.timed("first", "ceremony", "contribute", "transcript", "--name", "first")
	r.timed("second", "ceremony", "contribute", "transcript", "--name", "second")
	r.timed("verify", "ceremony", "verify", "keys", "transcript", "--ptau", ptau)
	r.timed("finish", "ceremony", "finish", "keys", "transcript", "--ptau", ptau)
	r.run("trainer", "init", "trainer", "--keys", "keys", "--ledger", "ledger")
	audit := r.timed("audit", "audit", "ledger", "--ptau", ptau, "--transcript", "transcript", "--cache", "cache", "--json")
	var report struct {
		Keys struct{ Confirmed, Cached bool }
	}
	testkit.NoError(b, json.Unmarshal(audit, &report))
	if !report.Keys.Confirmed || report.Keys.Cached {
		b.Fatalf("the audit did not derive the keys: %s", audit)
	}
	return r, begun
}

func releasedBinary(b *testing.B) string {
	dir := b.TempDir()
	const script = `git archive "$2" | tar -xf - -C "$1"; cd "$1"; go build -o released-zkuc ./cmd/zkuc`
	command := exec.CommandContext(b.Context(), "sh", "-ec", script, "sh", dir, releasedCommit)
	command.Dir = testkit.Root()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("building the first release needs git and this repository's history: %v\n%s", err, output)
	}
	return filepath.Join(dir, "released-zkuc")
}

// BenchmarkCeremony times whole processes, from `ceremony begin` to an audit that confirms the keys.
// The first release checks a prepared file's Lagrange lists and then transforms the powers all the
// same, so it runs only on the unprepared file, where it is faster.
func BenchmarkCeremony(b *testing.B) {
	dir, powers := b.TempDir(), testkit.PreparedPowers(tutorialPower, 0)
	tutorial := testkit.Must(os.ReadFile(testkit.Root("docs", "tutorial.md")))
	spec := testkit.Write(b, dir, "spec.yaml", tutorialSpec.FindSubmatch(tutorial)[1])
	prepared := testkit.Write(b, dir, "prepared.ptau", powers.Bytes())
	unprepared := testkit.Write(b, dir, "unprepared.ptau", powers.PowersOfTau.Bytes())
	binary := releasedBinary(b)
	for b.Loop() {
		released, releasedStart := holdCeremony(b, binary, spec, unprepared)
		today, start := holdCeremony(b, "zkuc", spec, unprepared)
		todayPrepared, _ := holdCeremony(b, "zkuc", spec, prepared)
		for name, r := range map[string]*ceremonyRun{"released": released, "unprepared": today, "prepared": todayPrepared} {
			b.Logf("%s, in seconds (of processor time):%s all %.1f (%.1f)", name, r.steps, r.wall.Seconds(), r.processor.Seconds())
			if r != released {
				b.ReportMetric(released.wall.Seconds()/r.wall.Seconds(), name+"-speed-up")
				b.ReportMetric(released.processor.Seconds()/r.processor.Seconds(), name+"-processor-speed-up")
			}
		}
		if !bytes.Equal(start, releasedStart) {
			b.Error("the builds begin with different transcripts")
		}
		today.run("ceremony", "finish", "keys", filepath.Join(released.dir, "transcript"), "--ptau", unprepared, "--force")
		sameKeys(b, released, today)
	}
}

func sameKeys(b *testing.B, one, other *ceremonyRun) {
	paths := testkit.Must(filepath.Glob(filepath.Join(one.dir, "keys", "*", "*.key")))
	if len(paths) == 0 {
		b.Fatal("the ceremony left no keys")
	}
	for _, path := range paths {
		if name := testkit.Must(filepath.Rel(one.dir, path)); !bytes.Equal(one.read(name), other.read(name)) {
			b.Errorf("%s: the builds derive different keys from one transcript", name)
		}
	}
}
