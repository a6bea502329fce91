//go:build slow && unix

package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"filippo.io/age"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/postgres"
)

const (
	countTasks  = "SELECT count(*) FROM zkuc_queue_2.task"
	countKeys   = "SELECT count(*) FROM zkuc_queue_2.key"
	countRounds = "SELECT count(*) FROM zkuc_queue_2.round"
)

// site is a database, a worker's identity, and one small job.
type site struct {
	*testing.T
	db       *postgres.Server
	url      string
	identity *age.X25519Identity
}

type offer string

func (o offer) Bundle() ([]byte, error) { return []byte(o), nil }

func unbundle(key []byte) (Solver, error) {
	return func(job []byte) ([]byte, error) { return fmt.Appendf(nil, "%s proves %s", key, job), nil }, nil
}

func newSite(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	s := &site{T: t, db: postgres.Start(t), identity: testkit.Must(age.GenerateX25519Identity())}
	s.url = s.db.URL
	return s
}

func (s *site) begin(project byte) *Round {
	s.Helper()
	r, err := Begin(s.Context(), s.url, [32]byte{project}, []string{s.identity.Recipient().String()}, func(string) {})
	testkit.NoError(s, err)
	s.Cleanup(r.pool.Close)
	return r
}

// work starts a worker, and returns what stops it.
func (s *site) work(timeout time.Duration, log func(string)) (stop func()) {
	w := &Worker{URL: s.url, Identity: s.identity, Cache: s.TempDir(), Parallel: 1, Timeout: timeout, Log: log, Unbundle: unbundle}
	ctx, cancel := context.WithCancel(s.Context())
	ended := make(chan error)
	go func() { ended <- w.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			s.Error(err)
		}
	})
	s.Cleanup(stop)
	return stop
}

func unheard(string) {}

// ask queues the job, and returns what waits for its proof and verifies it.
func (s *site) ask(r *Round) (wait func() error) {
	verified := make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(s.Context(), time.Minute)
		defer cancel()
		body, err := r.Prove(ctx, offer("a key"), []byte("a job"))
		if err == nil && string(body) != "a key proves a job" {
			err = fmt.Errorf("the proof is %q", body)
		}
		verified <- err
	}()
	return func() error { return <-verified }
}

func (s *site) expect(query string, want int) {
	s.Helper()
	if got := s.db.Count(query); got != want {
		s.Errorf("got %d, want %d: %s", got, want, query)
	}
}

// installRiver does what another application, or an earlier zkuc, does to the database.
func (s *site) installRiver() {
	pool := testkit.Must(pgxpool.New(s.Context(), s.url))
	defer pool.Close()
	migrator := testkit.Must(rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Logger: quiet}))
	testkit.Must(migrator.Migrate(s.Context(), rivermigrate.DirectionUp, nil))
}

func TestSlowARoundOutlastsLostCommits(t *testing.T) {
	s := newSite(t)
	r := s.begin(1)
	for _, loss := range []string{
		"DELETE FROM zkuc_queue_2.task",
		"DELETE FROM zkuc_queue_2.river_job",
		"DELETE FROM zkuc_queue_2.task; DELETE FROM zkuc_queue_2.key",
		"DELETE FROM zkuc_queue_2.round",
		"DROP SCHEMA zkuc_queue_2 CASCADE",
	} {
		wait := s.ask(r)
		s.db.Await(countTasks)
		s.db.Exec(loss)
		if err := wait(); !errors.Is(err, ErrGaveUp) {
			t.Fatalf("%s: got %v", loss, err)
		}
		stop := s.work(time.Minute, unheard)
		if err := s.ask(r)(); err != nil {
			t.Fatalf("after %s: %v", loss, err)
		}
		stop()
	}
	testkit.NoError(t, r.End(t.Context()))
}

func TestSlowWorkersOutlastACrashThatLosesCommits(t *testing.T) {
	s := newSite(t)
	s.db.Exec("ALTER SYSTEM SET synchronous_commit = off")
	s.db.Exec("ALTER SYSTEM SET wal_writer_delay = '10s'")
	s.db.Crash()
	r := s.begin(1)
	s.work(time.Second, unheard)
	for _, lose := range []func(){s.db.Crash, func() { s.db.Exec("DROP SCHEMA zkuc_queue_2 CASCADE") }} {
		testkit.NoError(t, s.ask(r)())
		lose()
		testkit.NoError(t, s.ask(r)())
	}
}

func TestSlowAProofThatEndsLateCounts(t *testing.T) {
	s := newSite(t)
	const timeout = 200 * time.Millisecond
	var proofs, warnings int
	stop := s.work(timeout, func(message string) {
		switch {
		case strings.HasPrefix(message, "fetching key"):
			time.Sleep(2 * timeout)
		case strings.HasPrefix(message, "proving job"):
			proofs++
			time.Sleep(2 * timeout)
		case strings.Contains(message, "--job-timeout"):
			warnings++
		}
	})
	testkit.NoError(t, s.ask(s.begin(1))())
	stop()
	if proofs != 1 || warnings != 1 {
		t.Errorf("%d proofs and %d warnings", proofs, warnings)
	}
}

func TestSlowAnotherApplicationsJobsAreLeftAlone(t *testing.T) {
	s := newSite(t)
	s.installRiver()
	// River's upkeep would discard the first of these, and delete the second.
	const jobs = `INSERT INTO public.river_job (args, kind, max_attempts, state, attempted_at, finalized_at) VALUES
		('{}', 'mail', 3, 'running', now() - interval '1 day', NULL),
		('{}', 'mail', 3, 'completed', now() - interval '9 days', now() - interval '9 days')`
	s.db.Exec(jobs + "; CREATE TABLE before AS TABLE river_job")
	r := s.begin(1)
	// The same jobs among the worker's own show when its upkeep has run.
	s.db.Exec(strings.Replace(jobs, "public.", "zkuc_queue_2.", 1))
	s.work(time.Minute, unheard)
	testkit.NoError(t, s.ask(r)())
	s.db.Await("SELECT count(*) FROM zkuc_queue_2.river_job WHERE state = 'discarded'")
	s.expect("SELECT count(*) FROM (TABLE before EXCEPT TABLE river_job) changed", 0)
	s.expect("SELECT count(*) FROM river_job", 2)
	s.expect("SELECT (SELECT count(*) FROM river_leader) + (SELECT count(*) FROM river_queue)", 0)
}

func TestSlowNoKeyOutlivesItsRound(t *testing.T) {
	s := newSite(t)
	stop := s.work(time.Minute, unheard)
	ended, live, abandoned := s.begin(1), s.begin(2), s.begin(3)
	for _, r := range []*Round{ended, live, abandoned} {
		testkit.NoError(t, s.ask(r)())
	}
	stop()
	testkit.NoError(t, ended.End(t.Context()))
	s.expect(countKeys, 2)

	abandoned.stop(nil)
	<-abandoned.stopped
	s.db.Exec("UPDATE zkuc_queue_2.round SET seen_at = now() - interval '2 days'")
	s.db.Await(countRounds + " WHERE seen_at > now() - interval '1 hour'")
	s.work(time.Minute, unheard)
	s.db.Await("SELECT (count(*) = 1)::integer FROM zkuc_queue_2.key")
	s.expect(countRounds+" WHERE id = '"+live.id+"'", 1)
	testkit.NoError(t, live.End(t.Context()))
	s.expect(countKeys, 0)
}

func TestSlowAQueueOfVersion1IsSuperseded(t *testing.T) {
	s := newSite(t)
	s.installRiver()
	s.db.Exec(`
		CREATE TABLE zkuc1_key (digest bytea, part integer, data bytea NOT NULL, PRIMARY KEY (digest, part));
		CREATE TABLE zkuc1_round (id text PRIMARY KEY, project bytea NOT NULL, sealed_key bytea NOT NULL);
		CREATE TABLE zkuc1_task (
			round text REFERENCES zkuc1_round ON DELETE CASCADE, id bigint, job bigint NOT NULL,
			sealed bytea, proof bytea, PRIMARY KEY (round, id));
		INSERT INTO zkuc1_key VALUES ('k', 0, 'key');
		INSERT INTO zkuc1_round VALUES
			('first', decode(rpad('01', 64, '0'), 'hex'), 's'), ('second', decode(rpad('02', 64, '0'), 'hex'), 's');
		INSERT INTO zkuc1_task VALUES ('first', 1, 1, 'witness'), ('second', 1, 2, 'witness')`)
	s.work(time.Minute, unheard)
	testkit.NoError(t, s.ask(s.begin(1))())
	// The other project's round may be under way.
	s.expect("SELECT count(*) FROM zkuc1_task WHERE round = 'first'", 0)
	s.expect("SELECT count(*) FROM zkuc1_task, zkuc1_key", 1)
	s.begin(2)
	s.expect("SELECT (SELECT count(*) FROM zkuc1_task) + (SELECT count(*) FROM zkuc1_key)", 0)
}

func TestSlowAUserWhoMayNotCreateASchemaIsGivenOne(t *testing.T) {
	s := newSite(t)
	s.db.Exec("CREATE ROLE guest LOGIN")
	s.url = strings.Replace(s.url, "zkuc@", "guest@", 1)
	_, err := connect(t.Context(), s.url)
	testkit.Fails(t, err, "CREATE SCHEMA zkuc_queue_2 AUTHORIZATION")
	s.db.Exec("CREATE SCHEMA zkuc_queue_2 AUTHORIZATION guest")
	s.work(time.Minute, unheard)
	testkit.NoError(t, s.ask(s.begin(1))())
}
