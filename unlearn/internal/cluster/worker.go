package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"filippo.io/age"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

const (
	// fetchCooldown is far below River's default, which is longer than a small proof takes.
	fetchCooldown = 2 * time.Millisecond
	strangerPause = 200 * time.Millisecond
	// maxLoadedKeys covers the circuits of one project.
	maxLoadedKeys = 8
	// storePatience is how long a finished proof waits for the database.
	storePatience = time.Minute
	sweepInterval = time.Hour
)

// LoadIdentity reads a worker's age key, and with create makes it if the file is missing.
func LoadIdentity(path string, create bool) (*age.X25519Identity, error) {
	if create && !files.Exists(path) {
		identity, err := age.GenerateX25519Identity()
		if err != nil {
			return nil, err
		}
		if err := files.Create(path, []byte(identity.String()+"\n"), files.Secret); err != nil && !files.Exists(path) {
			return nil, err
		}
	}
	return files.Parse(path, 1<<12, func(data []byte) (*age.X25519Identity, error) {
		for line := range strings.Lines(string(data)) {
			if identity, err := age.ParseX25519Identity(strings.TrimSpace(line)); err == nil {
				return identity, nil
			}
		}
		return nil, errors.New("holds no age X25519 key; delete it to have a new one made")
	})
}

// Worker proves jobs until its context ends.
type Worker struct {
	URL      string
	Identity *age.X25519Identity
	Cache    string // a folder for keys
	// Parallel limits the proofs under way, and ParallelLarge, which is 1 if unset, those of large jobs.
	Parallel, ParallelLarge int
	// Timeout is the longest that a proof should take. Soon after it, River presumes the worker dead
	// and hands the job to another. Whichever proof is stored first counts.
	Timeout time.Duration
	Log     func(string)
	// Unbundle reads what an [Offer] gave.
	Unbundle func(bundle []byte) (Solver, error)

	pool   *pgxpool.Pool
	mutex  sync.Mutex
	loaded map[[32]byte]Solver
	// places holds both queues together to Parallel.
	places chan struct{}
}

// Run returns nil once the context has ended and the proofs under way are done.
func (w *Worker) Run(ctx context.Context) (err error) {
	if w.pool, err = connect(ctx, w.URL); err != nil {
		return err
	}
	defer w.pool.Close()
	w.places = make(chan struct{}, w.Parallel)
	queues := map[string]river.QueueConfig{
		queueName:      {MaxWorkers: w.Parallel},
		largeQueueName: {MaxWorkers: max(w.ParallelLarge, 1)},
	}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(w.work))
	client, err := river.NewClient(riverpgxv5.New(w.pool), &river.Config{
		Logger: quiet, Workers: workers, Queues: queues, Schema: schemaName, FetchCooldown: fetchCooldown,
		// River needs the second above the first, or it rescues a job that is ending in time.
		JobTimeout: w.Timeout, RescueStuckJobsAfter: w.Timeout + w.Timeout/4,
	})
	if err != nil {
		return err
	}
	if err := client.Start(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	w.Log("waiting for jobs")
	for ctx.Err() == nil {
		if err := sweep(ctx, w.pool); err != nil && ctx.Err() == nil {
			w.Log("abandoned rounds stay in the queue for now: " + err.Error())
		}
		_ = pause(ctx, sweepInterval) // the loop ends with the context
	}
	return client.Stop(context.WithoutCancel(ctx))
}

// work can run twice for one task: the first proof stored stays.
func (w *Worker) work(ctx context.Context, job *river.Job[proveArgs]) error {
	// River's context ends at the timeout, but a late proof is as good as any.
	ctx = context.WithoutCancel(ctx)
	start := time.Now()
	w.places <- struct{}{}
	defer func() { <-w.places }()
	var sealedKey, sealedTask []byte
	err := w.pool.QueryRow(ctx, `
		SELECT substring(sealed_key FOR $3::integer), substring(sealed FOR $3::integer)
		FROM `+taskTable+` t JOIN `+roundTable+` r ON r.id = t.round
		WHERE t.round = $1 AND t.id = $2 AND proof IS NULL`,
		job.Args.Round, job.Args.Task, maxTaskBytes).Scan(&sealedKey, &sealedTask)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	proof, err := w.prove(ctx, job.Args, sealedKey, sealedTask)
	if errors.Is(err, sealed.ErrNotOurs) {
		// Without the pause, it would take and return all of another worker's jobs, and starve it.
		time.Sleep(strangerPause)
		return river.JobSnooze(0)
	}
	if took := time.Since(start); took > w.Timeout {
		w.Log(fmt.Sprintf("job %d took %s, so another worker may repeat it; raise --job-timeout on every worker",
			job.Args.Task, took.Round(time.Second)))
	}
	if err == nil {
		err = w.store(ctx, job.Args, proof)
	}
	if err != nil {
		w.Log(fmt.Sprintf("job %d failed: %v", job.Args.Task, err))
	}
	return err
}

func (w *Worker) store(ctx context.Context, job proveArgs, proof []byte) error {
	return persist(ctx, w.pool, storePatience, func() error {
		_, err := w.pool.Exec(ctx, `
			UPDATE `+taskTable+` SET proof = $3, sealed = NULL WHERE round = $1 AND id = $2 AND proof IS NULL`,
			job.Round, job.Task, proof)
		return err
	})
}

func (w *Worker) prove(ctx context.Context, job proveArgs, sealedKey, sealedTask []byte) ([]byte, error) {
	secret, err := sealed.Open(sealedKey, w.Identity)
	if err != nil {
		return nil, err
	}
	identity, err := age.ParseX25519Identity(string(secret))
	if err != nil {
		return nil, errors.New("the round's key is malformed")
	}
	plain, err := sealed.Open(sealedTask, identity)
	if err != nil {
		return nil, errors.New("the witness cannot be decrypted")
	}
	var t task
	if err := codec.Decode(plain, t.describe); err != nil {
		return nil, err
	}
	solve, err := w.key(ctx, job.Round, t.Key)
	if err != nil {
		return nil, err
	}
	w.Log(fmt.Sprintf("proving job %d", job.Task))
	return solve(t.Job)
}
