package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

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
	// remoteTries is how often a job goes to the cluster before this process proves it itself.
	remoteTries = 3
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
	if p.remote == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	if err := p.remote.End(ctx); err != nil {
		p.options.Notice(err.Error())
	}
}

// prove trusts no worker: it verifies what comes back.
func (p *Pool) prove(ctx context.Context, name string, inputs ir.Inputs, witness *ir.Witness) ([]byte, error) {
	for try := 0; p.remote != nil && try < remoteTries; try++ {
		body, err := p.remote.Prove(ctx, offer{p.Circuit(name)}, codec.Encode(describeInputs(inputs)))
		if errors.Is(err, cluster.ErrGaveUp) {
			p.options.Notice(fmt.Sprintf("%v; the %s proof will be made again", err, name))
			continue
		} else if err != nil {
			return nil, err
		}
		if keyed.Of(p.ledger).Key(name).Verify(body, witness.Public()) == nil {
			return body, nil
		}
		p.options.Notice("a worker returned no valid " + name + " proof; it will be made again")
	}
	p.local <- struct{}{}
	defer func() { <-p.local }()
	key, err := p.Key(name)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	return key.Prove(witness)
}
