package unlearn

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// RoundOptions tunes a round. The zero value proves in this process.
type RoundOptions struct {
	// Pulses is drand's JSON for the pulse that [TrainerStatus] names, if the project has a beacon.
	Pulses []byte
	// Exchange is a folder that all parties of a federation can read and write.
	Exchange string
	// Queue sends the proofs to a cluster.
	Queue *Queue
	// Parallel is the number of proofs under way at once. If 0, it is 1 on ledger version 2, and
	// cores and memory decide on version 1.
	Parallel int
	// Full retrains every shard from the start, even those that did not change.
	Full     bool
	Progress Progress
}

func (o RoundOptions) proving() scheme.Options {
	options := scheme.Options{Parallel: o.Parallel, Progress: o.Progress.report, Notice: oneAtATime(nil)}
	if o.Queue != nil {
		options.Queue, options.Workers, options.Notice = o.Queue.URL, o.Queue.Workers, oneAtATime(o.Queue.Notice)
	}
	return options
}

// RoundResult describes a round that is on the ledger.
type RoundResult struct {
	RoundReport
	// Resumed counts the proofs kept from an interrupted attempt.
	Resumed int `json:"resumed_proofs"`
	// Constraints sums those of every proof.
	Constraints int `json:"constraints"`
	// Saturated names the layers in which weights reached the spec's bound.
	Saturated []string `json:"saturated"`
}

// Round applies the accepted requests, retrains, proves it, publishes the round, and erases what
// came before. If it is interrupted, the next call goes on where it stopped.
func (t *Trainer) Round(ctx context.Context, options RoundOptions) (RoundResult, error) {
	if err := t.plain(); err != nil {
		return RoundResult{}, err
	}
	result, err := t.round(ctx, options, nil)
	if err != nil {
		return result, err
	}
	return result, t.recordWaitingRekeys()
}

// round gives some blocks the seeds that certificates have promised.
func (t *Trainer) round(ctx context.Context, options RoundOptions, seeds map[int][32]byte) (RoundResult, error) {
	attempt, err := t.plan(options, seeds)
	if err != nil {
		return RoundResult{}, err
	}
	proved, err := t.prove(ctx, attempt, options)
	if err != nil {
		return RoundResult{}, err
	}
	err = t.publish(ledger.Body{Round: proved.Record}, t.stateAfter(proved))
	if errors.Is(err, errRefusedOwn) {
		return RoundResult{}, verdict.Refuse(errors.Join(err, t.discardWork()))
	} else if err != nil {
		return RoundResult{}, err
	}
	report := roundReport(t.ledger.Latest())
	return RoundResult{RoundReport: report, Resumed: proved.Resumed, Constraints: proved.Constraints, Saturated: proved.Saturated}, nil
}

func (t *Trainer) prove(ctx context.Context, attempt scheme.Attempt, options RoundOptions) (scheme.Result, error) {
	if t.Spec().Protocol.Federated {
		return t.coordinate(ctx, attempt.(*prover.Attempt), options)
	}
	j, err := t.openJournal(attempt.Header())
	if err != nil {
		return scheme.Result{}, err
	}
	return attempt.Prove(ctx, j, options.proving())
}

func (t *Trainer) plan(options RoundOptions, seeds map[int][32]byte) (scheme.Attempt, error) {
	w, err := t.gather()
	if err != nil {
		return nil, err
	}
	if err := t.checkSize(w.Dropped, nil, "to shrink it, dismiss owners who have just enrolled"); err != nil {
		return nil, err
	}
	w.Full, w.Seeds, w.VRFSecret = options.Full, seeds, t.derive("vrf-key")
	if w.Pulse, err = t.findPulse(options.Pulses); err != nil {
		return nil, err
	}
	attempt, err := t.prover.Plan(w)
	if err != nil {
		return nil, fmt.Errorf("round %d cannot start: %w", len(t.ledger.Rounds)+1, err)
	}
	return attempt, nil
}

// findPulse returns the zero signature if the round needs none.
func (t *Trainer) findPulse(pulses []byte) (signature drand.Signature, err error) {
	pulse := t.ledger.Pulse()
	if pulse == 0 {
		return signature, nil
	}
	if err := t.checkNotStuck(); err != nil {
		return signature, err
	}
	if pulses == nil {
		return signature, fmt.Errorf("this round needs quicknet pulse %d, due at %s; save it from drand and pass it with --pulse", pulse, receipt.Date(drand.Time(pulse)))
	}
	if signature, err = drand.Find(pulses, pulse); err != nil {
		return signature, fmt.Errorf("the pulse file: %w", err)
	}
	return signature, nil
}

// gather collects the states and the accepted requests.
func (t *Trainer) gather() (w scheme.Work, err error) {
	requests, err := t.allPending()
	if err != nil {
		return w, err
	}
	w = scheme.Work{States: map[int]scheme.State{}, Requests: map[int]scheme.Request{}, Model: t.state.Model}
	first := 0
	for at, owner := range t.ledger.Owners {
		for i, state := range t.state.Owners[at].States {
			w.States[first+i] = state
		}
		if a := requests[owner.Owner]; a != nil {
			for _, b := range a.Blocks {
				w.Requests[first+b.Block] = b.chosen(a.Relabels)
			}
		}
		first += len(owner.Blocks)
	}
	w.Dropped, err = t.countDropped(requests)
	return w, err
}

// stateAfter holds only what the round leaves. Writing it over the old state is the erasure.
func (t *Trainer) stateAfter(r scheme.Result) trainerState {
	next, first := trainerState{Model: r.Model}, 0
	for at, m := range t.state.Owners {
		m.States = slices.Clone(m.States)
		for i := range m.States {
			m.States[i] = r.States[first+i]
		}
		first += len(t.ledger.Owners[at].Blocks)
		next.Owners = append(next.Owners, m)
	}
	return next
}
