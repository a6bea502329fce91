package prover

import (
	"cmp"
	"context"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// queueDepth keeps that many workers busy.
const queueDepth = 16

// pool makes a round's proofs, here or on a cluster.
type pool struct {
	*Attempt
	remote *cluster.Round
	// local bounds the proofs under way in this process.
	local chan struct{}
}

// proveSegments makes one proof at a time unless it is asked for more, since each uses every core.
func (a *Attempt) proveSegments(ctx context.Context, contexts keyless.Contexts, journal scheme.Journal, options scheme.Options) ([][]byte, error) {
	segments, err := a.Plan.Segments()
	if err != nil {
		return nil, err
	}
	parallel := max(options.Parallel, 1)
	p := &pool{Attempt: a, local: make(chan struct{}, parallel)}
	if options.Queue != "" {
		if p.remote, err = cluster.Begin(ctx, options.Queue, a.Plan.Ledger.Project, options.Workers, options.Notice); err != nil {
			return nil, err
		}
		defer p.remote.Close()
		p.remote.Large = true
		parallel, p.local = cmp.Or(max(options.Parallel, 0), queueDepth), make(chan struct{}, 1)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	var mutex sync.Mutex
	proofs, done := make([][]byte, len(segments)), 0
	for i, segment := range segments {
		group.Go(func() (err error) {
			describe := func(c *codec.Codec) { c.Blob(&proofs[i]) }
			resumed := journal.Load(i, describe)
			if !resumed {
				if proofs[i], err = p.prove(ctx, segment, contexts.Segment(i)); err != nil {
					return err
				}
				err = journal.Save(i, describe)
			}
			mutex.Lock()
			defer mutex.Unlock()
			if resumed {
				a.result.Resumed++
			}
			done++
			options.Progress(done, len(segments))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	a.result.Constraints, err = a.countConstraints(segments)
	return proofs, err
}

func (a *Attempt) countConstraints(segments []*keyless.Segment) (total int, err error) {
	instances := map[string]int{}
	for _, segment := range segments {
		for _, part := range segment.Parts() {
			for _, n := range part.Runs {
				instances[part.Circuit] += n
			}
		}
	}
	for name, n := range instances {
		circuit, err := a.Plan.Compiled(name)
		if err != nil {
			return 0, err
		}
		stats := circuit.Stats()
		total += n * (stats.Constraints + stats.Lookups)
	}
	return total, nil
}

// prove falls back to this process if the cluster gives no valid proof.
func (p *pool) prove(ctx context.Context, segment *keyless.Segment, place []byte) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if p.remote != nil {
		verify := func(proof []byte) error { return segment.Verify(place, proof, p.table) }
		proof, err := p.remote.ProveChecked(ctx, "segment", offer{Spec: p.Plan.Spec.Text()}, codec.Encode(p.jobOf(segment, place).describe), verify)
		if proof != nil || err != nil {
			return proof, err
		}
	}
	p.local <- struct{}{}
	defer func() { <-p.local }()
	return p.jobOf(segment, place).prove(p.Plan.Circuits)
}
