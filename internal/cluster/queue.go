// Package cluster proves on other machines. River, on PostgreSQL, does all the scheduling; this
// package adds the keys and the encrypted witnesses that its jobs refer to.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
)

const (
	queueName = "zkuc"
	// migrationLock is an arbitrary advisory lock, so that processes can start together.
	migrationLock = 0x7a6b7563
	// keyPartBytes and maxKeyParts limit a key; PostgreSQL handles large values badly.
	keyPartBytes = 16 << 20
	maxKeyParts  = 256
	// maxTaskBytes limits an encrypted witness.
	maxTaskBytes = 256 << 20
)

// The tables' names carry their version.
const schema = `
CREATE TABLE IF NOT EXISTS zkuc1_key (digest bytea, part integer, data bytea NOT NULL, PRIMARY KEY (digest, part));
CREATE TABLE IF NOT EXISTS zkuc1_round (id text PRIMARY KEY, project bytea NOT NULL, sealed_key bytea NOT NULL);
CREATE TABLE IF NOT EXISTS zkuc1_task (
	round text REFERENCES zkuc1_round ON DELETE CASCADE, id bigint, job bigint NOT NULL,
	sealed bytea, proof bytea, PRIMARY KEY (round, id));`

// proveArgs is all that River stores of a job.
type proveArgs struct {
	Round string `json:"round"`
	Task  int64  `json:"task"`
}

func (proveArgs) Kind() string { return "zkuc_prove_1" }

func (proveArgs) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: queueName, MaxAttempts: 3}
}

// task is encrypted under the round's key. It names its proving key by digest, so that the
// database cannot substitute one that would leak the witness.
type task struct {
	Key    [32]byte
	Inputs ir.Inputs
}

func (t *task) describe(c *codec.Codec) {
	c.Header("task", 1)
	c.Fixed(t.Key[:])
	names := slices.Sorted(maps.Keys(t.Inputs))
	if c.Reading() {
		t.Inputs = ir.Inputs{}
	}
	codec.List(c, &names, func(name *string) {
		c.String(name)
		values := t.Inputs[*name]
		if c.Elements(&values); c.Reading() {
			t.Inputs[*name] = values
		}
	})
}

// bundle is all that a worker needs to prove one circuit.
type bundle struct {
	Spec     string
	Settings workdir.Settings
	Key      []byte
}

func (b *bundle) describe(c *codec.Codec) {
	c.Header("key bundle", 1)
	for _, s := range []*string{&b.Spec, &b.Settings.Target, &b.Settings.RangeChecks, &b.Settings.Circuit} {
		c.String(s)
	}
	c.Blob(&b.Key)
}

var quiet = slog.New(slog.DiscardHandler)

// connect creates the tables if they are missing. Its errors never quote the URL, which may hold a password.
func connect(ctx context.Context, url string) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errors.New("the queue is not a PostgreSQL URL; write it as postgres://user@host:port/database")
	}
	config.MaxConns = max(config.MaxConns, 4)
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	if err := migrate(ctx, pool); err != nil {
		pool.Close()
		return nil, fmt.Errorf("the queue's database cannot be used; check that it runs, and that this user may create tables: %w", err)
	}
	return pool, nil
}

func migrate(ctx context.Context, pool *pgxpool.Pool) error {
	lock, err := pool.Begin(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Rollback(ctx) }() // after the commit it does nothing
	if _, err := lock.Exec(ctx, "SELECT pg_advisory_xact_lock($1)", migrationLock); err != nil {
		return err
	}
	migrator, err := rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Logger: quiet})
	if err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	if _, err := lock.Exec(ctx, schema); err != nil {
		return err
	}
	return lock.Commit(ctx)
}
