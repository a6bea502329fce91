package unlearn

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/zkuc/zkuc/unlearn/internal/cluster"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
)

// Worker proves the jobs that rounds put on a [Queue]. It sees their rows and weights.
type Worker struct {
	// URL is that of the queue's PostgreSQL database.
	URL string
	// Identity is the file with the worker's secret key, and Cache a folder for proving keys.
	Identity, Cache string
	// Parallel is the number of proofs under way at once. If 0, it is one for each core, up to four, and
	// at most one of them is a segment of ledger version 2, since that uses every core.
	Parallel int
	// Timeout is the longest that a proof should take. Soon after, the job goes to another worker too.
	Timeout time.Duration
	// Log hears what the worker does. It may be nil.
	Log func(string)
}

// Key returns the public key for [Queue.Workers], and first makes the identity if it is missing.
func (w Worker) Key() (string, error) {
	identity, err := cluster.LoadIdentity(w.Identity, true)
	if err != nil {
		return "", err
	}
	return identity.Recipient().String(), nil
}

// Run returns nil once the context has ended and the proofs under way are done.
func (w Worker) Run(ctx context.Context) error {
	if w.Cache == "" || w.Parallel < 0 || w.Timeout < time.Second {
		return errors.New("a worker needs a cache, a parallel of 0 or more, and a timeout of a second or more")
	}
	identity, err := cluster.LoadIdentity(w.Identity, true)
	if err != nil {
		return err
	}
	worker := cluster.Worker{
		URL: w.URL, Identity: identity, Cache: w.Cache, Timeout: w.Timeout, Log: oneAtATime(w.Log), Unbundle: unbundle,
		Parallel: cmp.Or(w.Parallel, min(runtime.GOMAXPROCS(0), 4)), ParallelLarge: w.Parallel,
	}
	return worker.Run(ctx)
}

// unbundle serves rounds of either ledger version.
func unbundle(bundle []byte) (cluster.Solver, error) {
	if keylessprover.IsBundle(bundle) {
		return keylessprover.Unbundle(bundle)
	}
	return prover.Unbundle(bundle)
}
