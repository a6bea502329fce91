package prover

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/unlearn/internal/round"
)

// proofRun proves jobs side by side as a session reaches them.
type proofRun struct {
	*Pool
	statement *round.Statement
	group     *errgroup.Group
	ctx       context.Context //nolint:containedctx // it is the group's, and ends with it
	err       error

	mutex       sync.Mutex
	done, total int
}

func (p *Pool) start(ctx context.Context, statement *round.Statement, total int) *proofRun {
	r := &proofRun{Pool: p, statement: statement, total: total}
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
	r.options.Progress(r.done, r.total)
}

// prove blocks while the limit of jobs is under way.
func (r *proofRun) prove(session *round.Session, job int, keep func(round.Proved) error) {
	circuit := r.Circuit(session.Jobs[job].Circuit)
	inputs, err := session.Inputs(r.statement, job)
	if !r.ok(errors.Join(err, circuit.Compiled())) {
		return
	}
	r.group.Go(func() error {
		witness, err := circuit.IR.Run(inputs)
		if err != nil {
			return err
		}
		body, err := r.Pool.prove(r.ctx, circuit.Circuit, inputs, witness)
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

// ProveOwn proves one party's jobs, all of which it has rehearsed.
func (p *Pool) ProveOwn(ctx context.Context, s *round.Session, statement *round.Statement, party int) ([]round.Proved, error) {
	own := s.JobsOf(party)
	proved, run := make([]round.Proved, len(own)), p.start(ctx, statement, len(own))
	for at, job := range own {
		run.prove(s, job, func(p round.Proved) error {
			proved[at] = p
			return nil
		})
	}
	return proved, run.wait()
}
