package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"filippo.io/age"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/sealed"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

const (
	// fetchCooldown is far below River's default, which is longer than a small proof takes.
	fetchCooldown = 2 * time.Millisecond
	strangerPause = 200 * time.Millisecond
	// maxLoadedKeys covers the circuits of one project.
	maxLoadedKeys = 8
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
	Parallel int
	// Timeout bounds a proof. After it, River hands a dead worker's job to another.
	Timeout time.Duration
	Log     func(string)

	pool   *pgxpool.Pool
	mutex  sync.Mutex
	loaded map[[32]byte]loadedKey
}

type loadedKey struct {
	circuit *ir.Circuit
	key     *gnark.ProvingKey
}

// Run returns nil once the context has ended and the proofs under way are done.
func (w *Worker) Run(ctx context.Context) (err error) {
	if w.pool, err = connect(ctx, w.URL); err != nil {
		return err
	}
	defer w.pool.Close()
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(w.work))
	client, err := river.NewClient(riverpgxv5.New(w.pool), &river.Config{
		Logger: quiet, Workers: workers, Queues: map[string]river.QueueConfig{queueName: {MaxWorkers: w.Parallel}},
		FetchCooldown: fetchCooldown, JobTimeout: w.Timeout, RescueStuckJobsAfter: w.Timeout,
	})
	if err != nil {
		return err
	}
	if err := client.Start(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	w.Log("waiting for jobs")
	<-ctx.Done()
	stopping, cancel := context.WithTimeout(context.WithoutCancel(ctx), w.Timeout)
	defer cancel()
	return client.Stop(stopping)
}

// work can run twice for one task: the first proof stored stays.
func (w *Worker) work(ctx context.Context, job *river.Job[proveArgs]) error {
	var sealedKey, sealedTask []byte
	err := w.pool.QueryRow(ctx, `
		SELECT substring(sealed_key FOR $3::integer), substring(sealed FOR $3::integer) FROM zkuc1_task t JOIN zkuc1_round r ON r.id = t.round
		WHERE t.round = $1 AND t.id = $2 AND proof IS NULL`, job.Args.Round, job.Args.Task, maxTaskBytes).Scan(&sealedKey, &sealedTask)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	proof, err := w.prove(ctx, job.Args.Task, sealedKey, sealedTask)
	if errors.Is(err, sealed.ErrNotOurs) {
		// Without the pause, it would take and return all of another worker's jobs, and starve it.
		time.Sleep(strangerPause)
		return river.JobSnooze(0)
	}
	if err == nil {
		_, err = w.pool.Exec(ctx, `UPDATE zkuc1_task SET proof = $3, sealed = NULL WHERE round = $1 AND id = $2 AND proof IS NULL`, job.Args.Round, job.Args.Task, proof)
	}
	if err != nil {
		w.Log(fmt.Sprintf("job %d failed: %v", job.Args.Task, err))
	}
	return err
}

func (w *Worker) prove(ctx context.Context, id int64, sealedKey, sealedTask []byte) ([]byte, error) {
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
	k, err := w.key(ctx, t.Key)
	if err != nil {
		return nil, err
	}
	w.Log(fmt.Sprintf("proving job %d", id))
	witness, err := k.circuit.Run(t.Inputs)
	if err != nil {
		return nil, err
	}
	proof, err := k.key.Prove(witness)
	return proof.Body, err
}

// key looks in memory, then in the cache, then in the database.
func (w *Worker) key(ctx context.Context, digest [32]byte) (k loadedKey, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if k, ok := w.loaded[digest]; ok {
		return k, nil
	}
	path := filepath.Join(w.Cache, fmt.Sprintf("%x.key", digest))
	data, err := files.Read(path, keyPartBytes*maxKeyParts)
	if err != nil || sha256.Sum256(data) != digest {
		if data, err = w.download(ctx, digest); err != nil {
			return k, err
		}
		if err := files.Write(path, data, files.Public); err != nil {
			w.Log("the key is not cached: " + err.Error())
		}
	}
	if k, err = unbundle(data); err != nil {
		return k, err
	}
	if len(w.loaded)%maxLoadedKeys == 0 {
		w.loaded = map[[32]byte]loadedKey{}
	}
	w.loaded[digest] = k
	return k, nil
}

func (w *Worker) download(ctx context.Context, digest [32]byte) ([]byte, error) {
	w.Log(fmt.Sprintf("fetching key %.8x", digest))
	rows, _ := w.pool.Query(ctx, `SELECT substring(data FOR $2::integer) FROM zkuc1_key WHERE digest = $1 ORDER BY part LIMIT $3`, digest[:], keyPartBytes, maxKeyParts)
	parts, err := pgx.CollectRows(rows, pgx.RowTo[[]byte]) // reports the query's error too
	if err != nil {
		return nil, err
	}
	data := bytes.Join(parts, nil)
	if sha256.Sum256(data) != digest {
		return nil, errors.New("the key in the database does not have its digest")
	}
	return data, nil
}

func unbundle(data []byte) (k loadedKey, err error) {
	var b bundle
	if err := codec.Decode(data, b.describe); err != nil {
		return k, err
	}
	spec, err := models.ParseSpec("the job's spec", []byte(b.Spec))
	if err != nil {
		return k, err
	}
	d, err := workdir.Build("", spec, b.Settings)
	if err != nil {
		return k, err
	}
	if d.Gnark == nil {
		return k, errors.New("the job is not for one gnark circuit")
	}
	k.circuit = d.IR
	k.key, err = d.Gnark.ParseProvingKey(b.Key)
	return k, err
}
