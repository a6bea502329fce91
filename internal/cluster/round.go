package cluster

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"filippo.io/age"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/sealed"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
)

const (
	pollInterval = 100 * time.Millisecond
	// patience is how long the database may be away.
	patience = 5 * time.Minute
	// silence is how long the workers may be quiet before the user hears of it.
	silence = time.Minute
)

// ErrGaveUp marks a job that ended without a proof.
var ErrGaveUp = errors.New("the workers gave the job up")

// Round is a trainer's connection for one round. It is safe for concurrent use.
type Round struct {
	pool      *pgxpool.Pool
	client    *river.Client[pgx.Tx]
	id        string
	recipient string
	notice    func(string)

	polling context.Context //nolint:containedctx // it lives as long as the round, and says why polling ended
	stop    context.CancelCauseFunc
	stopped chan struct{}

	mutex   sync.Mutex
	tasks   int64
	waiting map[int64]chan []byte
	keys    map[*workdir.Dir]func() ([32]byte, error)
}

// Begin draws the round's key and seals it to the workers. What an interrupted round of the same
// project left in the database is deleted.
func Begin(ctx context.Context, url string, project [32]byte, workers []string, notice func(string)) (*Round, error) {
	if len(workers) == 0 {
		return nil, errors.New("no worker may see the witnesses; pass the key that each `zkuc worker` prints with --worker")
	}
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, err
	}
	key, err := sealed.To([]byte(identity.String()), workers...)
	if err != nil {
		return nil, fmt.Errorf("--worker: %w", err)
	}
	r := &Round{
		id: rand.Text(), recipient: identity.Recipient().String(), notice: notice, stopped: make(chan struct{}),
		waiting: map[int64]chan []byte{}, keys: map[*workdir.Dir]func() ([32]byte, error){},
	}
	if r.pool, err = connect(ctx, url); err != nil {
		return nil, err
	}
	if r.client, err = river.NewClient(riverpgxv5.New(r.pool), &river.Config{Logger: quiet, FetchCooldown: fetchCooldown}); err == nil {
		_, err = r.pool.Exec(ctx, `WITH old AS (DELETE FROM zkuc1_round WHERE project = $2) INSERT INTO zkuc1_round VALUES ($1, $2, $3)`, r.id, project[:], key)
	}
	if err != nil {
		r.pool.Close()
		return nil, err
	}
	r.polling, r.stop = context.WithCancelCause(ctx)
	go r.poll()
	return r, nil
}

// End deletes the round's key and every witness.
func (r *Round) End(ctx context.Context) error {
	r.stop(nil)
	<-r.stopped
	defer r.pool.Close()
	err := r.retry(ctx, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `DELETE FROM zkuc1_round WHERE id = $1`, r.id)
		return err
	})
	if err != nil {
		return fmt.Errorf("encrypted witnesses stay in the queue until this project's next round there: %w", err)
	}
	return nil
}

// retry outlasts a restart of the database. The work must be safe to repeat.
func (r *Round) retry(ctx context.Context, work func(pgx.Tx) error) error {
	for deadline := time.Now().Add(patience); ; {
		err := pgx.BeginFunc(ctx, r.pool, work)
		if err == nil || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(time.Second):
		}
	}
}

func (r *Round) upload(ctx context.Context, circuit *workdir.Dir) ([32]byte, error) {
	key, err := circuit.ProvingKeyFile()
	if err != nil {
		return [32]byte{}, err
	}
	data := codec.Encode((&bundle{circuit.Learner.Spec().Text(), circuit.Settings, key}).describe)
	digest, parts := sha256.Sum256(data), slices.Collect(slices.Chunk(data, keyPartBytes))
	return digest, r.retry(ctx, func(tx pgx.Tx) error {
		var present int
		if err := tx.QueryRow(ctx, `SELECT count(*) FROM zkuc1_key WHERE digest = $1`, digest[:]).Scan(&present); err != nil || present == len(parts) {
			return err
		}
		for i, part := range parts {
			if _, err := tx.Exec(ctx, `INSERT INTO zkuc1_key VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, digest[:], i, part); err != nil {
				return err
			}
		}
		return nil
	})
}

// Prove queues one job and waits. The result is whatever a worker sent; the caller must verify it.
func (r *Round) Prove(ctx context.Context, circuit *workdir.Dir, inputs ir.Inputs) ([]byte, error) {
	r.mutex.Lock()
	if r.keys[circuit] == nil {
		r.keys[circuit] = sync.OnceValues(func() ([32]byte, error) { return r.upload(ctx, circuit) })
	}
	r.tasks++
	id, key, result := r.tasks, r.keys[circuit], make(chan []byte, 1)
	r.waiting[id] = result
	r.mutex.Unlock()

	digest, err := key()
	if err != nil {
		return nil, err
	}
	witness, err := sealed.To(codec.Encode((&task{digest, inputs}).describe), r.recipient)
	if err != nil {
		return nil, err
	}
	err = r.retry(ctx, func(tx pgx.Tx) error {
		job, err := r.client.InsertTx(ctx, tx, proveArgs{r.id, id}, nil)
		if err == nil {
			_, err = tx.Exec(ctx, `INSERT INTO zkuc1_task VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`, r.id, id, job.Job.ID, witness)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	select {
	case proof := <-result:
		if proof == nil {
			return nil, ErrGaveUp
		}
		return proof, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-r.polling.Done():
		return nil, context.Cause(r.polling)
	}
}

// poll hands out the results of all finished jobs with one query.
func (r *Round) poll() {
	defer close(r.stopped)
	for heard := time.Now(); r.polling.Err() == nil; time.Sleep(pollInterval) {
		if err := r.retry(r.polling, func(tx pgx.Tx) error { return r.collect(tx, &heard) }); err != nil {
			r.stop(fmt.Errorf("the queue's database has gone away; run the round again to resume: %w", err))
		}
		if time.Since(heard) > silence {
			heard = time.Now()
			r.notice("no proof has come back for a minute; check that workers run, and that --worker names their keys")
		}
	}
}

func (r *Round) collect(tx pgx.Tx, heard *time.Time) error {
	rows, err := tx.Query(r.polling, `
		DELETE FROM zkuc1_task t WHERE round = $1 AND (proof IS NOT NULL OR
			NOT EXISTS (SELECT FROM river_job j WHERE j.id = t.job AND j.finalized_at IS NULL))
		RETURNING id, substring(proof FOR $2::integer)`, r.id, gnark.MaxProofBytes)
	if err != nil {
		return err
	}
	var id int64
	var proof []byte
	_, err = pgx.ForEachRow(rows, []any{&id, &proof}, func() error {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if result, ok := r.waiting[id]; ok {
			result <- slices.Clone(proof)
			delete(r.waiting, id)
		}
		*heard = time.Now()
		return nil
	})
	return err
}
