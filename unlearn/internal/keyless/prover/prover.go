// Package prover is the trainer's part of ledger version 2: a round's commitments and its proofs, here
// or on a cluster.
package prover

import (
	"errors"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Prover implements scheme.Prover.
type Prover struct{ scheme *keyless.Scheme }

// New needs no files, since there are no keys.
func New(s *keyless.Scheme) *Prover { return &Prover{s} }

// Plan starts each shard at its first slice with a request or a new block.
func (p *Prover) Plan(w scheme.Work) (scheme.Attempt, error) {
	l, protocol := p.scheme.Ledger, p.scheme.Spec.Protocol
	h := keyless.Header{Number: len(l.Rounds) + 1, Pulse: w.Pulse, From: slices.Repeat([]int{protocol.Slices}, protocol.Shards)}
	if len(l.Rounds) == 0 {
		h.VRF = ecvrf.Prove(w.VRFSecret, l.VRFInput(w.Pulse))
	}
	everything := w.Full || protocol.Shards*protocol.Slices == 1 || p.scheme.Amended()
	for i, b := range p.scheme.Place(w.Pulse) {
		_, asked := w.Requests[i]
		_, pinned := w.Seeds[i]
		if asked || pinned || b.New || everything {
			h.From[b.Shard] = min(h.From[b.Shard], b.Slice)
		}
	}
	plan, err := p.scheme.NewPlan(h, ledger.MaxEntryBytes/len(keyless.Point{}))
	if err != nil {
		return nil, err
	}
	return &Attempt{Plan: plan, Work: w}, nil
}

// Predict proves the serve circuit.
func (p *Prover) Predict(m scheme.Model, row models.Row) (proof []byte, signals []field.Element, err error) {
	s := p.scheme.Trained()
	circuit, compiling := s.Compiled(keyless.Serve)
	features, encoding := s.ServeInputs(row)
	commitments, context, parsing := p.scheme.Serving()
	if err := errors.Join(compiling, encoding, parsing); err != nil {
		return nil, nil, err
	}
	job := sumcheck.Job{Runs: []int{1}, Inputs: []map[string]ir.Vector{features}, Rows: map[string][]sumcheck.Row{}}
	for shard, checkpoints := range m.(*keyless.Model).Checkpoints {
		last := checkpoints[len(checkpoints)-1]
		rows, at := keyless.Cut(s.Weights, s.EncodeWeights(last.Weights)), 0
		for _, matrix := range s.Weights {
			name := matrix.OfShard(shard)
			for _, commitment := range commitments[name] {
				job.Rows[name] = append(job.Rows[name], sumcheck.Row{Commitment: commitment, Values: rows[at], Blinder: keyless.Blinder(last.Seed[:], at)})
				at++
			}
		}
	}
	witness, err := circuit.Solve(job)
	if err != nil {
		return nil, nil, err
	}
	proof, err = sumcheck.Prove(context, witness)
	return proof, witness.Statement().Public, err
}
