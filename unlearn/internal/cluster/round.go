package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"filippo.io/age"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

const (
	pollInterval = 100 * time.Millisecond
	// patience is how long the database may be away.
	patience = 5 * time.Minute
	// silence is how long the workers may be quiet before the user hears of it.
	silence = time.Minute
)

// ErrGaveUp marks a job that ended without a proof, and may be queued again.
var ErrGaveUp = errors.New("a job ended without a proof")

// Round is a trainer's connection for one round. It is safe for concurrent use.
//
// A database can lose its latest commits in a crash or a failover. So a Round assumes nothing of
// what it wrote: each job first puts back what it needs, and a job that has vanished is given up.
type Round struct {
	// Large says that each job fills a machine. It is set before the first job.
	Large bool

	pool      *pgxpool.Pool
	client    *river.Client[pgx.Tx]
	id        string
	project   [32]byte
	recipient string
	sealedKey []byte
	notice    func(string)

	polling context.Context //nolint:containedctx // it lives as long as the round, and says why polling ended
	stop    context.CancelCauseFunc
	stopped chan struct{}

	mutex   sync.Mutex
	tasks   int64
	waiting map[int64]*waiter
	keys    map[Offer]*sharedKey
	heard   time.Time // when a job last ended
}

// Begin draws the round's key and seals it to the workers. What an interrupted round of the same
// project left in the database is deleted, as are abandoned rounds of any project.
func Begin(ctx context.Context, url string, project [32]byte, workers []string, notice func(string)) (*Round, error) {
	if len(workers) == 0 {
		return nil, errors.New("no worker may see the witnesses; pass the key that each `zkuc worker` prints with --worker")
	}
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return nil, err
	}
	r := &Round{
		id: rand.Text(), project: project, recipient: identity.Recipient().String(), notice: notice,
		stopped: make(chan struct{}), waiting: map[int64]*waiter{}, keys: map[Offer]*sharedKey{}, heard: time.Now(),
	}
	if r.sealedKey, err = sealed.To([]byte(identity.String()), workers...); err != nil {
		return nil, fmt.Errorf("--worker: %w", err)
	}
	if r.pool, err = connect(ctx, url); err != nil {
		return nil, err
	}
	config := &river.Config{Logger: quiet, Schema: schemaName, FetchCooldown: fetchCooldown}
	r.client, err = river.NewClient(riverpgxv5.New(r.pool), config)
	if err == nil {
		err = r.deleteEarlierRounds(ctx)
	}
	if err != nil {
		r.pool.Close()
		return nil, err
	}
	r.polling, r.stop = context.WithCancelCause(ctx)
	go r.poll()
	return r, nil
}

func (r *Round) deleteEarlierRounds(ctx context.Context) error {
	if err := clearVersion1(ctx, r.pool, r.project); err != nil {
		r.notice("the tables zkuc1_* of an earlier zkuc could not be cleared; drop them yourself: " + err.Error())
	}
	if _, err := r.pool.Exec(ctx, `DELETE FROM `+roundTable+` WHERE project = $1`, r.project[:]); err != nil {
		return err
	}
	return sweep(ctx, r.pool)
}

// End deletes the round's key, its proving keys and every witness.
func (r *Round) End(ctx context.Context) error {
	r.stop(nil)
	<-r.stopped
	defer r.pool.Close()
	err := persist(ctx, r.pool, patience, func() error {
		return pgx.BeginFunc(ctx, r.pool, func(tx pgx.Tx) error {
			// Nobody would notice the loss of this commit.
			if _, err := tx.Exec(ctx, `SET LOCAL synchronous_commit = on`); err != nil {
				return err
			}
			_, err := tx.Exec(ctx, `DELETE FROM `+roundTable+` WHERE id = $1`, r.id)
			return err
		})
	})
	if err != nil {
		return fmt.Errorf("encrypted witnesses stay in the queue for a day, or until this project's next round there: %w", err)
	}
	return nil
}

// Prove queues one job and waits. The result is whatever a worker sent; the caller must verify it.
func (r *Round) Prove(ctx context.Context, offer Offer, job []byte) ([]byte, error) {
	key := r.sharedKey(offer)
	digest, err := key.digest()
	if err != nil {
		return nil, err
	}
	witness, err := sealed.To(codec.Encode((&task{Key: digest, Job: job}).describe), r.recipient)
	if err != nil {
		return nil, err
	}
	id, w := r.addWaiter()
	defer r.removeWaiter(id)
	err = persist(ctx, r.pool, patience, func() error {
		if err := r.provide(ctx, key, digest); err != nil {
			return err
		}
		return r.enqueue(ctx, id, witness)
	})
	if err != nil {
		return nil, err
	}
	w.queued.Store(true)
	select {
	case result := <-w.result:
		return result.proof, result.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-r.polling.Done():
		return nil, context.Cause(r.polling)
	}
}

func (r *Round) enqueue(ctx context.Context, id int64, witness []byte) error {
	options := &river.InsertOpts{Queue: queueName, MaxAttempts: 3}
	if r.Large {
		options.Queue = largeQueueName
	}
	return pgx.BeginFunc(ctx, r.pool, func(tx pgx.Tx) error {
		job, err := r.client.InsertTx(ctx, tx, proveArgs{r.id, id}, options)
		if err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `
			INSERT INTO `+taskTable+` (round, id, job, sealed) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
			r.id, id, job.Job.ID, witness)
		return err
	})
}
