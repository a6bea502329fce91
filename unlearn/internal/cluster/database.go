package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// River's upkeep discards any stuck job that it does not know, so its tables cannot be shared. The
// schema's name carries its version. It is not "zkuc", which a user of that name has on the search path.
const (
	schemaName = "zkuc_queue_2"
	roundTable = schemaName + ".round"
	keyTable   = schemaName + ".key"
	taskTable  = schemaName + ".task"
	jobTable   = schemaName + ".river_job"
)

// Keys and tasks belong to a round, and are deleted with it.
const tables = `
CREATE TABLE IF NOT EXISTS ` + roundTable + ` (
	id text PRIMARY KEY, project bytea NOT NULL, sealed_key bytea NOT NULL, seen_at timestamptz NOT NULL DEFAULT now());
CREATE TABLE IF NOT EXISTS ` + keyTable + ` (
	round text REFERENCES ` + roundTable + ` ON DELETE CASCADE, digest bytea, part integer,
	data bytea NOT NULL, PRIMARY KEY (round, digest, part));
CREATE TABLE IF NOT EXISTS ` + taskTable + ` (
	round text REFERENCES ` + roundTable + ` ON DELETE CASCADE, id bigint, job bigint NOT NULL,
	sealed bytea, proof bytea, PRIMARY KEY (round, id));`

// migrationLock is an arbitrary advisory lock, so that processes can start together.
const migrationLock = 0x7a6b7563

// PostgreSQL's codes for what is missing.
const (
	undefinedTable  = "42P01"
	undefinedSchema = "3F000"
)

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

// migrate waits for the lock without holding a connection, which the lock's owner may need from the same pool.
func migrate(ctx context.Context, pool *pgxpool.Pool) error {
	for {
		var locked bool
		err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
			err := tx.QueryRow(ctx, "SELECT pg_try_advisory_xact_lock($1)", migrationLock).Scan(&locked)
			if err != nil || !locked {
				return err
			}
			return createTables(ctx, pool)
		})
		if err != nil || locked {
			return err
		}
		if err := pause(ctx, pollInterval); err != nil {
			return err
		}
	}
}

func createTables(ctx context.Context, pool *pgxpool.Pool) error {
	// IF NOT EXISTS would need the right to create a schema even if there is one.
	var missing bool
	if err := pool.QueryRow(ctx, "SELECT to_regnamespace($1) IS NULL", schemaName).Scan(&missing); err != nil {
		return err
	}
	if missing {
		if _, err := pool.Exec(ctx, "CREATE SCHEMA "+schemaName); err != nil {
			return fmt.Errorf("%w; have the database's owner run CREATE SCHEMA %s AUTHORIZATION %s",
				err, schemaName, pgx.Identifier{pool.Config().ConnConfig.User}.Sanitize())
		}
	}
	migrator, err := rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Logger: quiet, Schema: schemaName})
	if err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	_, err = pool.Exec(ctx, tables)
	return err
}

// persist outlasts a restart of the database, even one that has lost the tables. The work must be safe to repeat.
func persist(ctx context.Context, pool *pgxpool.Pool, patience time.Duration, work func() error) error {
	for deadline := time.Now().Add(patience); ; {
		err := work()
		if err == nil || time.Now().After(deadline) {
			return err
		}
		if isMissingTable(err) {
			_ = migrate(ctx, pool) // if it fails, so does the next try
		}
		if err := pause(ctx, time.Second); err != nil {
			return err
		}
	}
}

func isMissingTable(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (refusal.Code == undefinedTable || refusal.Code == undefinedSchema)
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}

// sweep deletes the rounds whose trainer has been gone for a day. One that was only asleep puts its round back.
func sweep(ctx context.Context, pool *pgxpool.Pool) error {
	_, err := pool.Exec(ctx, `DELETE FROM `+roundTable+` WHERE seen_at < now() - interval '1 day'`)
	return err
}

// clearVersion1 deletes what the project left in the tables of version 1, and their keys once no round
// needs them. The tables stay for any process of that version, and River's beside them may be another's.
func clearVersion1(ctx context.Context, pool *pgxpool.Pool, project [32]byte) error {
	var present bool
	if err := pool.QueryRow(ctx, `SELECT to_regclass('zkuc1_round') IS NOT NULL`).Scan(&present); err != nil || !present {
		return err
	}
	if _, err := pool.Exec(ctx, `DELETE FROM zkuc1_round WHERE project = $1`, project[:]); err != nil {
		return err
	}
	_, err := pool.Exec(ctx, `DELETE FROM zkuc1_key WHERE NOT EXISTS (SELECT FROM zkuc1_round)`)
	return err
}
