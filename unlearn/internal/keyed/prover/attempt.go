package prover

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Attempt implements scheme.Attempt.
type Attempt struct {
	*Prover
	Record  *keyed.Record
	Plan    *round.Plan
	Secrets round.Secrets

	resumed   int
	saturated []string
}

// Plan fixes the trainer's few choices.
func (p *Prover) Plan(w scheme.Work) (scheme.Attempt, error) {
	l, s, model := p.ledger, keyed.Of(p.ledger), w.Model.(*keyed.Model)
	header := round.Header{Number: len(l.Rounds) + 1, From: firstSlices(s.Context(), w), Pages: s.Pages(w.Dropped)}
	record := &keyed.Record{Header: header, Pulse: w.Pulse, VRF: ecvrf.Prove(w.VRFSecret, l.VRFInput(w.Pulse))}
	plan, err := s.Plan(record, math.MaxInt)
	if err != nil {
		return nil, err
	}
	secrets := round.Secrets{Seed: scheme.NewSeed(), States: w.States, Requests: w.Requests, Checkpoints: model.Checkpoints, Pages: model.Pages}
	return &Attempt{Prover: p, Record: record, Plan: plan, Secrets: secrets, saturated: []string{}}, nil
}

// firstSlices says where each shard must start: at its first slice with a request.
func firstSlices(c *round.Context, w scheme.Work) []int {
	p := c.Spec.Protocol
	if w.Full || c.Checkpoints == nil || p.Shards*p.Slices == 1 {
		return make([]int, p.Shards)
	}
	from := slices.Repeat([]int{p.Slices}, p.Shards)
	for block := range w.Requests {
		shard, slice := c.Place(block)
		from[shard] = min(from[shard], slice)
	}
	return from
}

// Header is that of the record.
func (a *Attempt) Header() []byte { return codec.Encode(a.Record.Header.Describe) }

// Prove goes through the round twice: once to fix the commitments, and so the challenges, and once
// more for the witnesses. That keeps only the current weights in memory.
func (a *Attempt) Prove(ctx context.Context, journal scheme.Journal, options scheme.Options) (scheme.Result, error) {
	pool, err := a.NewPool(ctx, options)
	if err != nil {
		return scheme.Result{}, err
	}
	defer pool.Close()
	a.Secrets.Seed = journal.Seed()
	statement, err := a.rehearse(ctx)
	if err != nil {
		return scheme.Result{}, err
	}
	session, err := round.NewSession(a.Plan, a.Secrets)
	if err != nil {
		return scheme.Result{}, err
	}
	proved := make([]round.Proved, len(a.Plan.Jobs))
	run := pool.start(ctx, statement, len(proved))
	for i := 0; i < len(proved) && run.ok(session.Rehearse(i)); i++ {
		if journal.Load(i, proved[i].Describe) {
			a.resumed++
			run.advance()
		} else {
			run.prove(session, i, func(p round.Proved) error {
				proved[i] = p
				return journal.Save(i, p.Describe)
			})
		}
		session.Release(i)
	}
	if err := run.wait(); err != nil {
		return scheme.Result{}, err
	}
	a.Record.Proved = proved
	return a.Result(session), nil
}

func (a *Attempt) rehearse(ctx context.Context) (*round.Statement, error) {
	session, err := round.NewSession(a.Plan, a.Secrets)
	if err != nil {
		return nil, err
	}
	for i := range a.Plan.Jobs {
		if err := errors.Join(session.Rehearse(i), ctx.Err()); err != nil {
			return nil, err
		}
		a.NoteSaturation(session, i)
		session.Release(i)
	}
	a.Record.Commitments = session.Commitments()
	return a.Plan.Bind(a.Record.Commitments)
}

// NoteSaturation looks at the weights after a job that has been rehearsed.
func (a *Attempt) NoteSaturation(session *round.Session, index int) {
	job := a.Plan.Jobs[index]
	if job.Circuit != round.Train && job.Circuit != round.Update {
		return
	}
	weights := a.Plan.Weights(*session.Openings[job.Slots.After]).Weights
	for _, layer := range a.Plan.Learner.SaturatedLayers(weights) {
		if !slices.Contains(a.saturated, layer) {
			a.saturated = append(a.saturated, layer)
		}
	}
}

// Result keeps the new states, the new checkpoints and, for a lasting watch, the pages.
func (a *Attempt) Result(s *round.Session) scheme.Result {
	r := scheme.Result{Record: a.Record, States: maps.Clone(a.Secrets.States), Resumed: a.resumed, Saturated: a.saturated}
	for block, state := range a.Secrets.States {
		if s.After[block] != s.Before[block] {
			r.States[block] = round.Stepped(s.Project, state, s.Openings[s.After[block]].Rows)
		}
	}
	openings := func(slots []round.Slot) (out []round.Opening) {
		for _, slot := range slots {
			out = append(out, *s.Openings[slot])
		}
		return out
	}
	model := a.ledger.Scheme.NewModel().(*keyed.Model)
	for _, slots := range s.Trained {
		model.Checkpoints = append(model.Checkpoints, openings(slots))
	}
	if s.Spec.Detection.Forever {
		model.Pages = openings(s.Watched)
	}
	r.Model = model
	for _, job := range a.Plan.Jobs {
		r.Constraints += a.Circuit(job.Circuit).Constraints
	}
	return r
}
