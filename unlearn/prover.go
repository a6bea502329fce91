package unlearn

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	// memoryBudget is what proofs under way may take together, unless one alone needs more.
	memoryBudget = 4 << 30
	// queueDepth keeps that many workers busy.
	queueDepth = 64
	// remoteTries is how often a job goes to the cluster before this process proves it itself.
	remoteTries = 3
)

// Queue is a proving cluster.
type Queue struct {
	// URL is that of its PostgreSQL database.
	URL string
	// Workers lists the age keys of the workers that may see witnesses.
	Workers []string
	// Notice hears of trouble that the round survives. It may be nil.
	Notice func(string)
}

// prover makes a round's proofs, here or on a cluster.
type prover struct {
	circuits map[string]*workdir.Dir
	keys     map[string]func() (*gnark.ProvingKey, error)
	ledger   *ledger.Ledger
	remote   *cluster.Round
	notice   func(string)
	// parallel bounds the jobs under way, and local those of them that run here.
	parallel int
	local    chan struct{}
}

func newProver(ctx context.Context, dir *workdir.Dir, l *ledger.Ledger, options RoundOptions) (*prover, error) {
	p := &prover{circuits: map[string]*workdir.Dir{}, keys: map[string]func() (*gnark.ProvingKey, error){}, ledger: l, parallel: options.Parallel}
	largest := int64(1)
	for _, name := range round.Names(l.Model.Spec) {
		circuit := dir.Member(name)
		if circuit == nil {
			return nil, fmt.Errorf("%s: is not this project's keys", dir.Path)
		}
		_, memory := circuit.Memory()
		largest, p.circuits[name] = max(largest, memory), circuit
		p.keys[name] = sync.OnceValues(func() (*gnark.ProvingKey, error) { return projectKey(circuit, l) })
	}
	cores := min(runtime.GOMAXPROCS(0), max(int(memoryBudget/largest), 1))
	if p.parallel < 1 {
		if p.parallel = cores; options.Queue != nil {
			p.parallel = queueDepth
		}
	}
	if options.Queue == nil {
		p.local = make(chan struct{}, p.parallel)
		return p, nil
	}
	p.local, p.notice = make(chan struct{}, cores), oneAtATime(options.Queue.Notice)
	var err error
	p.remote, err = cluster.Begin(ctx, options.Queue.URL, l.Project, options.Queue.Workers, p.notice)
	return p, err
}

// oneAtATime spares a caller's function, which may be nil, from the jobs that run side by side.
func oneAtATime(notice func(string)) func(string) {
	var mutex sync.Mutex
	return func(message string) {
		mutex.Lock()
		defer mutex.Unlock()
		if notice != nil {
			notice(message)
		}
	}
}

func projectKey(circuit *workdir.Dir, l *ledger.Ledger) (*gnark.ProvingKey, error) {
	key, err := circuit.ProvingKey()
	if err == nil && !bytes.Equal(key.VerifyingKey().Bytes(), l.Keys[circuit.Circuit].Bytes()) {
		return nil, fmt.Errorf("%s: is not the key that the ledger's genesis names; use the project's own keys", circuit.Path)
	}
	return key, err
}

func (p *prover) close() {
	if p.remote != nil {
		ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
		defer cancel()
		if err := p.remote.End(ctx); err != nil {
			p.notice(err.Error())
		}
	}
}

// prove trusts no worker: it verifies what comes back.
func (p *prover) prove(ctx context.Context, name string, inputs ir.Inputs, witness *ir.Witness) ([]byte, error) {
	for try := 0; p.remote != nil && try < remoteTries; try++ {
		body, err := p.remote.Prove(ctx, p.circuits[name], inputs)
		if errors.Is(err, cluster.ErrGaveUp) {
			p.notice(fmt.Sprintf("%v; the %s proof will be made again", err, name))
			continue
		} else if err != nil {
			return nil, err
		}
		key := p.ledger.Keys[name]
		if key.Verify(gnark.Proof{Digest: key.Digest(), Body: body}, witness.Public()) == nil {
			return body, nil
		}
		p.notice("a worker returned no valid " + name + " proof; it will be made again")
	}
	p.local <- struct{}{}
	defer func() { <-p.local }()
	key, err := p.keys[name]()
	if err = errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	proof, err := key.Prove(witness)
	return proof.Body, err
}

// proofRun proves jobs side by side as a session reaches them.
type proofRun struct {
	*prover
	statement *round.Statement
	group     *errgroup.Group
	ctx       context.Context //nolint:containedctx // it is the group's, and ends with it
	err       error

	mutex       sync.Mutex
	done, total int
	progress    Progress
}

func (p *prover) start(ctx context.Context, statement *round.Statement, total int, progress Progress) *proofRun {
	r := &proofRun{prover: p, statement: statement, total: total, progress: progress}
	r.group, r.ctx = errgroup.WithContext(ctx)
	r.group.SetLimit(p.parallel)
	return r
}

// ok notes an error, and reports whether to go on.
func (r *proofRun) ok(err error) bool {
	r.err = errors.Join(r.err, err)
	return r.err == nil && r.ctx.Err() == nil
}

func (r *proofRun) advance() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.done++
	r.progress.report(r.done, r.total)
}

// prove blocks while the limit of jobs is under way.
func (r *proofRun) prove(session *round.Session, job int, keep func(round.Proved) error) {
	circuit := r.circuits[session.Jobs[job].Circuit]
	inputs, err := session.Inputs(r.statement, job)
	if !r.ok(errors.Join(err, circuit.Compiled())) {
		return
	}
	r.group.Go(func() error {
		witness, err := circuit.IR.Run(inputs)
		if err != nil {
			return err
		}
		body, err := r.prover.prove(r.ctx, circuit.Circuit, inputs, witness)
		if err != nil {
			return err
		}
		if err := keep(round.Proved{Results: r.statement.Results(job, witness.Public()), Proof: body}); err != nil {
			return err
		}
		r.advance()
		return nil
	})
}

func (r *proofRun) wait() error {
	interrupted := context.Cause(r.ctx)
	if err := errors.Join(r.err, r.group.Wait()); err != nil {
		return err
	}
	return interrupted
}
