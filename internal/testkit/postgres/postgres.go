//go:build unix

// Package postgres gives a test a PostgreSQL server of its own, on loopback.
package postgres

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/zkuc/zkuc/internal/testkit"
)

// Server runs until its test ends.
type Server struct {
	// URL is for the superuser zkuc.
	URL string

	t       testing.TB
	dir     string
	account *syscall.Credential
}

// Start skips the test if PostgreSQL is not on PATH.
func Start(t testing.TB) *Server {
	t.Helper()
	testkit.Tool(t, "initdb")
	s := &Server{t: t, dir: testkit.Must(os.MkdirTemp("", "zkuc-postgres-"))}
	t.Cleanup(func() { _ = os.RemoveAll(s.dir) })
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		account := testkit.Must(user.Lookup("postgres"))
		uid, gid := testkit.Must(strconv.Atoi(account.Uid)), testkit.Must(strconv.Atoi(account.Gid))
		s.account = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		testkit.NoError(t, os.Chown(s.dir, uid, gid))
	}
	listener := testkit.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	port := listener.Addr().(*net.TCPAddr).Port
	testkit.NoError(t, listener.Close())
	s.URL = fmt.Sprintf("postgres://zkuc@127.0.0.1:%d/postgres", port)
	s.tool("initdb", "-D", "data", "-U", "zkuc", "-A", "trust", "--no-sync")
	s.tool("pg_ctl", "-D", "data", "-l", "log", "-o", fmt.Sprintf("-h 127.0.0.1 -p %d -k %s", port, s.dir), "start")
	t.Cleanup(func() { s.tool("pg_ctl", "-D", "data", "-m", "immediate", "stop") })
	return s
}

func (s *Server) tool(name string, arguments ...string) {
	command := exec.Command(name, arguments...) //nolint:noctx // stopping the server outlives the test's context
	command.Dir, command.SysProcAttr = s.dir, &syscall.SysProcAttr{Credential: s.account}
	if output, err := command.CombinedOutput(); err != nil {
		s.t.Fatalf("%s: %v\n%s", name, err, output)
	}
}

// Crash stops the server without a checkpoint, and starts it again.
func (s *Server) Crash() { s.tool("pg_ctl", "-D", "data", "-l", "log", "-m", "immediate", "restart") }

// Exec runs statements.
func (s *Server) Exec(statements string) {
	s.t.Helper()
	connection := testkit.Must(pgx.Connect(s.t.Context(), s.URL))
	defer connection.Close(s.t.Context())
	_, err := connection.Exec(s.t.Context(), statements)
	testkit.NoError(s.t, err)
}

// Count runs a query, and returns its one number.
func (s *Server) Count(query string) (n int) {
	s.t.Helper()
	connection := testkit.Must(pgx.Connect(s.t.Context(), s.URL))
	defer connection.Close(s.t.Context())
	testkit.NoError(s.t, connection.QueryRow(s.t.Context(), query).Scan(&n))
	return n
}

// Await waits until a query's number is not 0.
func (s *Server) Await(query string) {
	s.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); s.Count(query) == 0; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("still 0: %s", query)
		}
	}
}
