package prover

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// train runs every step in machine integers, and commits to each run's end and to the settled weights.
func (a *Attempt) train(ctx context.Context) error {
	p, before := a.Plan, a.Work.Model.(*keyless.Model)
	for i, row := range p.InitialRows() {
		a.openings[p.Initial.At(i)].values = row
	}
	for shard, from := range p.From {
		for slice := range from {
			kept := before.Checkpoints[shard][slice]
			a.open(p.Checkpoints[shard][slice], keyless.Cut(p.Weights, p.EncodeWeights(kept.Weights)), kept.Seed)
		}
	}
	step, settle := p.Step.NewMachine(), p.Settle.NewMachine()
	for _, run := range p.Runs {
		if err := errors.Join(ctx.Err(), a.trainRun(step, settle, run)); err != nil {
			return err
		}
	}
	model := p.EmptyModel()
	for shard, spans := range p.Checkpoints {
		var checkpoints []keyless.Checkpoint
		for slice, span := range spans {
			if slice < p.From[shard] {
				checkpoints = append(checkpoints, before.Checkpoints[shard][slice])
			} else {
				checkpoints = append(checkpoints, keyless.Checkpoint{Weights: p.DecodeWeights(a.matrices(p.Weights, span)), Seed: a.seedOf(span)})
			}
		}
		model.Checkpoints = append(model.Checkpoints, checkpoints)
	}
	a.result.Model = model
	return nil
}

// matrices joins the rows of a span, by name.
func (a *Attempt) matrices(shapes []keyless.Matrix, s keyless.Span) map[string]ir.Vector {
	out, at := map[string]ir.Vector{}, 0
	for _, m := range shapes {
		var all ir.Vector
		for range m.Rows {
			all.Wide = append(all.Wide, a.values(s.At(at), m.Width).Elements()...)
			at++
		}
		out[m.Name] = all
	}
	return out
}

func (a *Attempt) trainRun(step, settle *ir.Machine, run keyless.Run) error {
	p, width := a.Plan, a.Plan.RowWidth()
	inputs := a.matrices(p.Carried, run.Start)
	if p.FullBatch() {
		maps.Copy(inputs, a.matrices(p.Weights, run.Weights))
	}
	for _, batch := range run.Batches() {
		var rows []ir.Vector
		for _, ref := range batch {
			rows = append(rows, a.values(ref, width))
		}
		inputs[ports.Rows] = keyless.Joined(rows, len(rows)*width)
		if err := step.Run(inputs); err != nil {
			return err
		}
		for _, m := range p.Carried {
			inputs[m.Name] = keyless.Result(p.Step, step, ir.Carry, m.Name)
		}
	}
	a.commitTo(run.End, keyless.Cut(p.Carried, inputs), a.seedOf(run.End))
	if run.Settled.Len == 0 {
		return nil
	}
	delete(inputs, ports.Rows)
	if !p.FullBatch() {
		inputs[ports.Decay] = ir.Vector{Wide: []ir.Element{p.Learner.SettleDecay(run.Steps)}}
	}
	if err := settle.Run(inputs); err != nil {
		return err
	}
	settled := map[string]ir.Vector{}
	for _, m := range p.Weights {
		settled[m.Name] = keyless.Result(p.Settle, settle, ir.Publish, ports.NextPrefix+m.Name)
	}
	a.commitTo(run.Settled, keyless.Cut(p.Weights, settled), a.seedOf(run.Settled))
	for _, layer := range p.Learner.SaturatedLayers(p.DecodeWeights(settled)) {
		if !slices.Contains(a.result.Saturated, layer) {
			a.result.Saturated = append(a.result.Saturated, layer)
		}
	}
	return nil
}
