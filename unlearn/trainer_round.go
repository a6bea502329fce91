package unlearn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const (
	seedFile    = "seed"
	proofSuffix = ".proof"
)

// RoundOptions tunes a round. The zero value proves in this process.
type RoundOptions struct {
	// Pulses is drand's JSON for the pulse that [TrainerStatus] names, if the project has a beacon.
	Pulses []byte
	// Exchange is a folder that all parties of a federation can read and write.
	Exchange string
	// Queue sends the proofs to a cluster.
	Queue *Queue
	// Parallel is the number of proofs under way at once. If 0, cores and memory decide.
	Parallel int
	// Full retrains every shard from the start, even those that did not change.
	Full     bool
	Progress Progress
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

// attempt is one round in the making.
type attempt struct {
	record  *ledger.Round
	plan    *round.Plan
	secrets round.Secrets
	result  RoundResult
}

// Round applies the accepted requests, retrains, proves it, publishes the round, and erases what
// came before. If it is interrupted, the next call goes on where it stopped.
func (t *Trainer) Round(ctx context.Context, options RoundOptions) (RoundResult, error) {
	if err := t.usable(); err != nil {
		return RoundResult{}, err
	}
	a, err := t.prepare(options)
	if err != nil {
		return RoundResult{}, err
	}
	prover, err := newProver(ctx, t.keys, t.ledger, options)
	if err != nil {
		return RoundResult{}, err
	}
	defer prover.close()
	var session *round.Session
	if t.Spec().Protocol.Federated {
		session, err = t.coordinate(ctx, a, prover, options)
	} else {
		session, err = t.proveAlone(ctx, a, prover, options.Progress)
	}
	if err != nil {
		return RoundResult{}, err
	}
	if err := t.publish(ledger.Body{Round: a.record}, t.stateAfter(session)); errors.Is(err, errRefusedOwn) {
		return RoundResult{}, verdict.Refuse(errors.Join(err, t.discardWork()))
	} else if err != nil {
		return RoundResult{}, err
	}
	a.result.RoundReport = roundReport(t.ledger, t.ledger.Rounds[len(t.ledger.Rounds)-1])
	for _, job := range a.plan.Jobs {
		a.result.Constraints += t.keys.Member(job.Circuit).Constraints
	}
	return a.result, nil
}

func (t *Trainer) prepare(options RoundOptions) (*attempt, error) {
	l := t.ledger
	a := &attempt{record: &ledger.Round{Header: round.Header{Number: len(l.Rounds) + 1}}, result: RoundResult{Saturated: []string{}}}
	a.secrets = round.Secrets{Seed: round.NewSeed(), States: map[int]round.State{}, Requests: map[int]round.Request{}, Checkpoints: t.state.Checkpoints, Pages: t.state.Pages}
	if err := t.gather(a, options.Full); err != nil {
		return nil, err
	}
	if err := t.checkSize(l.Context(), a.record.Pages, "to shrink it, dismiss owners who have just enrolled"); err != nil {
		return nil, err
	}
	if pulse := l.Pulse(); pulse > 0 {
		if err := t.checkNotStuck(); err != nil {
			return nil, err
		}
		if options.Pulses == nil {
			return nil, fmt.Errorf("this round needs quicknet pulse %d, due at %s; save it from drand and pass it with --pulse", pulse, drand.Time(pulse).Format(time.RFC3339))
		}
		var err error
		if a.record.Pulse, err = drand.Find(options.Pulses, pulse); err != nil {
			return nil, fmt.Errorf("the pulse file: %w", err)
		}
	}
	a.record.VRF = ecvrf.Prove(t.derive("vrf-key"), l.VRFInput(a.record.Pulse))
	var err error
	if a.plan, err = l.Plan(a.record, math.MaxInt); err != nil {
		return nil, fmt.Errorf("round %d cannot start: %w", a.record.Number, err)
	}
	return a, nil
}

// gather collects states and requests, and from them where each shard starts and how many rows
// there are to watch.
func (t *Trainer) gather(a *attempt, full bool) error {
	l, c, spec := t.ledger, t.ledger.Context(), t.Spec()
	start := spec.Protocol.Slices
	if full || c.Checkpoints == nil || spec.Protocol.Shards*spec.Protocol.Slices == 1 {
		start = 0
	}
	a.record.From = slices.Repeat([]int{start}, spec.Protocol.Shards)
	requests, err := t.allPending()
	if err != nil {
		return err
	}
	first := 0
	for at, owner := range l.Owners {
		for i, state := range t.state.Owners[at].States {
			a.secrets.States[first+i] = state
		}
		pending := requests[owner.Owner]
		for _, b := range pending.blocks() {
			a.secrets.Requests[first+b.Block] = b.chosen(pending.Relabels)
			shard, slice := c.Place(first + b.Block)
			a.record.From[shard] = min(a.record.From[shard], slice)
		}
		first += len(owner.Blocks)
	}
	a.record.Pages, err = t.pagesFor(requests)
	return err
}

func (a *accepted) blocks() []blockRequest {
	if a == nil {
		return nil
	}
	return a.Blocks
}

// resume takes up the seed of an unfinished attempt at the same round, or stores the new one.
// Whatever else could change the round discards that work first, so no pad meets two challenges.
func (t *Trainer) resume(a *attempt) error {
	header := string(codec.Encode(a.record.Describe))
	describe := func(header *string, seed *[32]byte) func(*codec.Codec) {
		return func(c *codec.Codec) {
			envelope(c, "round seed", t.ledger.Project)
			c.String(header)
			c.Fixed(seed[:])
		}
	}
	var storedHeader string
	var stored [32]byte
	if load(t.path(workDir, seedFile), describe(&storedHeader, &stored)) == nil && storedHeader == header {
		a.secrets.Seed = stored
		return nil
	}
	if err := t.discardWork(); err != nil {
		return err
	}
	return save(t.path(workDir, seedFile), describe(&header, &a.secrets.Seed))
}

// proveAlone goes through the round twice: once to fix the commitments, and so the challenges,
// and once more for the witnesses. That keeps only the current weights in memory.
func (t *Trainer) proveAlone(ctx context.Context, a *attempt, prover *prover, progress Progress) (*round.Session, error) {
	if err := t.resume(a); err != nil {
		return nil, err
	}
	session, err := round.NewSession(a.plan, a.secrets)
	if err != nil {
		return nil, err
	}
	for i := range a.plan.Jobs {
		if err := errors.Join(session.Rehearse(i), ctx.Err()); err != nil {
			return nil, err
		}
		a.noteSaturation(session, i)
		session.Release(i)
	}
	a.record.Commitments = session.Commitments()
	statement, err := a.plan.Bind(a.record.Commitments)
	if err != nil {
		return nil, err
	}
	if session, err = round.NewSession(a.plan, a.secrets); err != nil {
		return nil, err
	}
	a.record.Proved = make([]round.Proved, len(a.plan.Jobs))
	name := func(i int) string { return t.path(workDir, fmt.Sprintf("%06d%s", i, proofSuffix)) }
	describe := func(i int) func(*codec.Codec) {
		return func(c *codec.Codec) {
			envelope(c, "round proof", t.ledger.Project)
			a.record.Proved[i].Describe(c)
		}
	}
	run := prover.start(ctx, statement, len(a.plan.Jobs), progress)
	for i := 0; i < len(a.plan.Jobs) && run.ok(session.Rehearse(i)); i++ {
		if files.Exists(name(i)) && load(name(i), describe(i)) == nil {
			a.result.Resumed++
			run.advance()
		} else {
			run.prove(session, i, func(p round.Proved) error {
				a.record.Proved[i] = p
				return save(name(i), describe(i))
			})
		}
		session.Release(i)
	}
	return session, run.wait()
}

func (a *attempt) noteSaturation(session *round.Session, index int) {
	job := a.plan.Jobs[index]
	if job.Circuit != round.Train && job.Circuit != round.Update {
		return
	}
	for _, layer := range a.plan.Learner.SaturatedLayers(a.plan.Weights(*session.Openings[job.Slots[2]]).Weights) {
		if !slices.Contains(a.result.Saturated, layer) {
			a.result.Saturated = append(a.result.Saturated, layer)
		}
	}
}

// stateAfter keeps the new states, the new checkpoints and, for a lasting watch, the pages.
// Writing it over the old state is the erasure.
func (t *Trainer) stateAfter(s *round.Session) (next trainerState) {
	block := 0
	for _, m := range t.state.Owners {
		m.States = slices.Clone(m.States)
		for i, state := range m.States {
			if s.After[block] != s.Before[block] {
				m.States[i] = round.State{Rows: s.Openings[s.After[block]].Rows, Ratchet: state.Ratchet.Next(s.Project)}
			}
			block++
		}
		next.Owners = append(next.Owners, m)
	}
	openings := func(slots []round.Slot) (out []round.Opening) {
		for _, slot := range slots {
			out = append(out, *s.Openings[slot])
		}
		return out
	}
	for _, slots := range s.Trained {
		next.Checkpoints = append(next.Checkpoints, openings(slots))
	}
	if s.Spec.Detection.Forever {
		next.Pages = openings(s.Watched)
	}
	return next
}
