package prover

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"sync"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const (
	// memoryBudget is what proofs under way may take together, unless one alone needs more.
	memoryBudget = 4 << 30
	// queueDepth keeps that many workers busy.
	queueDepth = 64
)

// Pool makes a round's proofs, here or on a cluster.
type Pool struct {
	*Prover
	options scheme.Options
	keys    map[string]func() (backend.ProvingKey, error)
	remote  *cluster.Round
	// parallel bounds the jobs under way, and local those of them that run here.
	parallel int
	local    chan struct{}
}

// NewPool connects to the cluster, if there is one. The caller must close it.
func (p *Prover) NewPool(ctx context.Context, options scheme.Options) (*Pool, error) {
	pool := &Pool{Prover: p, options: options, keys: map[string]func() (backend.ProvingKey, error){}}
	for _, name := range round.Names(p.ledger.Spec) {
		pool.keys[name] = sync.OnceValues(func() (backend.ProvingKey, error) { return p.loadKey(name) })
	}
	cores := min(runtime.GOMAXPROCS(0), max(int(memoryBudget/p.Keys.Memory().Prove), 1))
	asked := max(options.Parallel, 0)
	if options.Queue == "" {
		pool.parallel = cmp.Or(asked, cores)
		pool.local = make(chan struct{}, pool.parallel)
		return pool, nil
	}
	pool.parallel, pool.local = cmp.Or(asked, queueDepth), make(chan struct{}, cores)
	var err error
	pool.remote, err = cluster.Begin(ctx, options.Queue, p.ledger.Project, options.Workers, options.Notice)
	return pool, err
}

// Key loads a circuit's proving key once.
func (p *Pool) Key(circuit string) (backend.ProvingKey, error) { return p.keys[circuit]() }

// Close deletes what the round left on the cluster.
func (p *Pool) Close() {
	if p.remote != nil {
		p.remote.Close()
	}
}

// prove falls back to this process if the cluster gives no valid proof.
func (p *Pool) prove(ctx context.Context, name string, inputs ir.Inputs, witness *ir.Witness) ([]byte, error) {
	if p.remote != nil {
		verify := func(body []byte) error { return keyed.Of(p.ledger).Key(name).Verify(body, witness.Public()) }
		body, err := p.remote.ProveChecked(ctx, name, offer{p.Circuit(name)}, codec.Encode(describeInputs(inputs)), verify)
		if body != nil || err != nil {
			return body, err
		}
	}
	p.local <- struct{}{}
	defer func() { <-p.local }()
	key, err := p.Key(name)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	return key.Prove(witness)
}
