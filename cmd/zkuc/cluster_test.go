//go:build slow && unix

package main

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/zkuc/zkuc/internal/testkit"
)

// database is a PostgreSQL server of the test's own, on loopback.
type database struct {
	testing.TB
	dir, url string
	account  *syscall.Credential
}

func startDatabase(t testing.TB) *database {
	t.Helper()
	testkit.Tool(t, "initdb")
	d := &database{TB: t, dir: testkit.Must(os.MkdirTemp("", "zkuc-postgres-"))}
	t.Cleanup(func() { _ = os.RemoveAll(d.dir) })
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		account := testkit.Must(user.Lookup("postgres"))
		uid, gid := testkit.Must(strconv.Atoi(account.Uid)), testkit.Must(strconv.Atoi(account.Gid))
		d.account = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		testkit.NoError(t, os.Chown(d.dir, uid, gid))
	}
	listener := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	port := listener.Addr().(*net.TCPAddr).Port
	testkit.NoError(t, listener.Close())
	d.url = fmt.Sprintf("postgres://zkuc@127.0.0.1:%d/postgres", port)
	d.tool("initdb", "-D", "data", "-U", "zkuc", "-A", "trust", "--no-sync")
	d.tool("pg_ctl", "-D", "data", "-l", "log", "-o", fmt.Sprintf("-h 127.0.0.1 -p %d -k %s", port, d.dir), "start")
	t.Cleanup(func() { d.tool("pg_ctl", "-D", "data", "-m", "immediate", "stop") })
	return d
}

func (d *database) tool(name string, arguments ...string) {
	command := exec.Command(name, arguments...) //nolint:noctx // stopping the server outlives the test's context
	command.Dir, command.SysProcAttr = d.dir, &syscall.SysProcAttr{Credential: d.account}
	if output, err := command.CombinedOutput(); err != nil {
		d.Fatalf("%s: %v\n%s", name, err, output)
	}
}

// count runs a statement, and returns its one number.
func (d *database) count(query string) (n int) {
	connection := testkit.Must(pgx.Connect(d.Context(), d.url))
	defer connection.Close(d.Context())
	testkit.NoError(d, connection.QueryRow(d.Context(), query).Scan(&n))
	return n
}

func (d *database) await(query string) {
	for d.count(query) == 0 {
		time.Sleep(20 * time.Millisecond)
	}
}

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

func (d *database) worker(home string, environment ...string) *process {
	p := launch(d, home, environment, "worker", "--queue", d.url, "--parallel", "1", "--job-timeout", "8s")
	if said := p.until("waiting for jobs"); !strings.Contains(said, "waiting for jobs") {
		d.Fatal(said)
	}
	return p
}

func TestSlowAClusterSurvivesItsFaults(t *testing.T) {
	t.Parallel()
	d, home := startDatabase(t), t.TempDir()
	testkit.Run(t, home, "zkuc", "demo", "--dir", "run")
	d.worker(home).kill() // it leaves its key, and the tables
	const queued = "SELECT count(*) / 27 FROM zkuc1_task"
	fetched := ""
	for number, fault := range []struct {
		name   string
		inject func() *process
		said   string
	}{
		{"a job delivered twice", func() *process {
			d.await(queued)
			if d.count(`SELECT count(*) FROM zkuc1_task WHERE position('age-encryption.org/v1'::bytea IN sealed) <> 1 OR position('zkuc task'::bytea IN sealed) > 0`) > 0 {
				t.Error("a witness lies in the clear")
			}
			d.count(`WITH twice AS (INSERT INTO river_job (args, kind, queue, max_attempts) SELECT args, kind, queue, 3 FROM river_job RETURNING id) SELECT count(*) FROM twice`)
			d.worker(t.TempDir()) // a stranger, who can read nothing and stays to the end
			w := d.worker(home)
			fetched = w.until("proving job")
			return w
		}, ""},
		{"a worker that returns rubbish", func() *process {
			d.await(queued)
			d.count(`WITH bad AS (UPDATE zkuc1_task SET proof = decode(repeat('ab', 192), 'hex') WHERE id % 5 = 0 RETURNING id) SELECT count(*) FROM bad`)
			w := d.worker(home)
			if said := w.until("proving job"); strings.Contains(said, "fetching key") || !strings.Contains(fetched, "fetching key") {
				t.Errorf("the keys are not cached: %s", said)
			}
			return w
		}, "no valid"},
		{"a worker killed in mid-proof, and a database restart", func() *process {
			w := d.worker(home)
			w.until("proving job")
			w.kill()
			if d.count("SELECT count(*) FROM river_job WHERE state = 'running'") == 0 {
				t.Error("the worker died between two jobs")
			}
			w = d.worker(home)
			w.until("proving job")
			d.tool("pg_ctl", "-D", "data", "-l", "log", "-m", "immediate", "restart")
			return w
		}, ""},
	} {
		round := launch(t, home, nil, "trainer", "round", "run/trainer", "--queue", d.url)
		worker := fault.inject()
		said := round.until("")
		if err := round.Wait(); err != nil || !strings.Contains(said, fault.said) {
			t.Fatalf("%s: %v\n%s", fault.name, err, said)
		}
		worker.kill()
		if report := testkit.Run(t, home, "zkuc", "audit", "run/ledger", "--allow-dev-keys"); !strings.Contains(report, fmt.Sprint(number+3, " rounds")) {
			t.Errorf("%s: %s", fault.name, report)
		}
		if left := d.count("SELECT (SELECT count(*) FROM zkuc1_task) + (SELECT count(*) FROM zkuc1_round)"); left > 0 {
			t.Errorf("%s: %d witnesses or keys are left", fault.name, left)
		}
	}
}
