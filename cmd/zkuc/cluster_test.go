//go:build slow && unix

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/postgres"
)

// process is a running zkuc.
type process struct {
	*exec.Cmd
	lines *bufio.Scanner
}

func launch(t testing.TB, home string, environment []string, arguments ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "zkuc", arguments...)}
	p.Dir, p.Env = home, append(append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME="), environment...)
	p.lines = bufio.NewScanner(testkit.Must(p.StderrPipe()))
	testkit.NoError(t, p.Start())
	t.Cleanup(p.kill)
	return p
}

func (p *process) kill() { _, _ = p.Process.Kill(), p.Wait() }

// until returns what the process says up to a line with that text, or up to its end.
func (p *process) until(text string) (said string) {
	for p.lines.Scan() {
		if said += p.lines.Text() + "\n"; text != "" && strings.Contains(p.lines.Text(), text) {
			break
		}
	}
	return said
}

func startWorker(t testing.TB, d *postgres.Server, home string, environment ...string) *process {
	t.Helper()
	p := launch(t, home, environment, "worker", "--queue", d.URL, "--parallel", "1", "--job-timeout", "8s")
	if said := p.until("waiting for jobs"); !strings.Contains(said, "waiting for jobs") {
		t.Fatal(said)
	}
	return p
}

func TestSlowAClusterSurvivesItsFaults(t *testing.T) {
	t.Parallel()
	d, home := postgres.Start(t), t.TempDir()
	testkit.Run(t, home, "zkuc", "demo", "--target", "groth16", "--dir", "run")
	startWorker(t, d, home).kill() // it leaves its key, and the tables
	const queued = "SELECT count(*) / 27 FROM zkuc_queue_2.task"
	const leftOver = `SELECT (SELECT count(*) FROM zkuc_queue_2.task) + (SELECT count(*) FROM zkuc_queue_2.round) +
		(SELECT count(*) FROM zkuc_queue_2.key)`
	fetched := ""
	for number, fault := range []struct {
		name   string
		inject func() *process
		said   string
	}{
		{"a job delivered twice", func() *process {
			d.Await(queued)
			if d.Count(`SELECT count(*) FROM zkuc_queue_2.task WHERE position('age-encryption.org/v1'::bytea IN sealed) <> 1 OR position('zkuc task'::bytea IN sealed) > 0`) > 0 {
				t.Error("a witness lies in the clear")
			}
			d.Exec(`INSERT INTO zkuc_queue_2.river_job (args, kind, queue, max_attempts) SELECT args, kind, queue, 3 FROM zkuc_queue_2.river_job`)
			startWorker(t, d, t.TempDir()) // a stranger, who can read nothing and stays to the end
			w := startWorker(t, d, home)
			fetched = w.until("proving job")
			return w
		}, ""},
		{"a worker that returns rubbish", func() *process {
			d.Await(queued)
			d.Exec(`UPDATE zkuc_queue_2.task SET proof = decode(repeat('ab', 192), 'hex') WHERE id % 5 = 0`)
			w := startWorker(t, d, home)
			if said := w.until("proving job"); strings.Contains(said, "fetching key") || !strings.Contains(fetched, "fetching key") {
				t.Errorf("the keys are not cached: %s", said)
			}
			return w
		}, "no valid"},
		{"a database that loses the round, its keys and its jobs", func() *process {
			d.Await(queued)
			d.Exec(`DELETE FROM zkuc_queue_2.round; DELETE FROM zkuc_queue_2.river_job`)
			return startWorker(t, d, home)
		}, "has lost"},
		{"a worker killed in mid-proof, and a database restart", func() *process {
			w := startWorker(t, d, home)
			w.until("proving job")
			w.kill()
			if d.Count("SELECT count(*) FROM zkuc_queue_2.river_job WHERE state = 'running'") == 0 {
				t.Error("the worker died between two jobs")
			}
			w = startWorker(t, d, home)
			w.until("proving job")
			d.Crash()
			return w
		}, ""},
	} {
		round := launch(t, home, nil, "trainer", "round", "run/trainer", "--queue", d.URL)
		worker := fault.inject()
		said := round.until("")
		if err := round.Wait(); err != nil || !strings.Contains(said, fault.said) {
			t.Fatalf("%s: %v\n%s", fault.name, err, said)
		}
		worker.kill()
		if report := testkit.Run(t, home, "zkuc", "audit", "run/ledger", "--allow-dev-keys"); !strings.Contains(report, fmt.Sprint(number+3, " rounds")) {
			t.Errorf("%s: %s", fault.name, report)
		}
		if left := d.Count(leftOver); left > 0 {
			t.Errorf("%s: %d witnesses or keys are left", fault.name, left)
		}
	}
}

func TestSlowAWorkerTakesOneSegmentAtATime(t *testing.T) {
	t.Parallel()
	d, home := postgres.Start(t), t.TempDir()
	zkuc := func(arguments string) string { return testkit.Run(t, home, "zkuc", strings.Fields(arguments)...) }
	table := "u,v,colour,y\n" + strings.Repeat("1,0.5,red,on\n8,-0.5,green,off\n", 3)
	testkit.Write(t, home, "table.csv", []byte(table))
	testkit.Write(t, home, "spec.yaml", testkit.Kinds[1].Spec(testkit.Minibatches, "sample"))
	projects := []string{"first", "second"} // a segment each
	for _, p := range projects {
		zkuc(fmt.Sprintf("trainer init %s/trainer --spec spec.yaml --ledger %[1]s/ledger", p))
		zkuc(fmt.Sprintf("owner join %s/owner %[1]s/ledger table.csv -o package", p))
		zkuc(fmt.Sprintf("trainer admit %s/trainer package", p))
	}
	startWorker(t, d, home).kill() // it leaves its key, and the tables
	for number, c := range []struct {
		flags  []string
		atOnce int
	}{{nil, 1}, {[]string{"--parallel", "2"}, 2}} {
		d.Exec("DELETE FROM zkuc_queue_2.river_job")
		var rounds []*process
		for _, p := range projects {
			rounds = append(rounds, launch(t, home, nil, "trainer", "round", p+"/trainer", "--queue", d.URL))
		}
		d.Await("SELECT count(*) / 2 FROM zkuc_queue_2.task")
		worker := launch(t, home, []string{"GOMAXPROCS=4"}, append([]string{"worker", "--queue", d.URL}, c.flags...)...)
		for i, round := range rounds {
			said := round.until("")
			if err := round.Wait(); err != nil || strings.Contains(said, "made again") {
				t.Fatalf("%v\n%s", err, said)
			}
			if report := zkuc("audit --strict " + projects[i] + "/ledger"); !strings.Contains(report, fmt.Sprint(number+1, " round")) {
				t.Error(report)
			}
		}
		d.Await("SELECT count(*) / 2 FROM zkuc_queue_2.river_job WHERE state = 'completed'")
		worker.kill()
		// Both jobs were waiting, so a worker with room for both took them in one statement.
		if fetches := d.Count("SELECT count(DISTINCT attempted_at) FROM zkuc_queue_2.river_job"); fetches != 2/c.atOnce {
			t.Errorf("with the flags %q, the worker took two segments in %d goes", c.flags, fetches)
		}
		if left := d.Count("SELECT count(*) FROM zkuc_queue_2.task"); left > 0 {
			t.Errorf("%d witnesses are left", left)
		}
	}
}
