package keyless

import (
	"fmt"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Checkpoint is one shard's flat weights after a slice, and the seed of their blinders.
type Checkpoint struct {
	Weights []float64
	Seed    [seedBytes]byte
}

// Model is the checkpoints, by shard and slice.
type Model struct {
	circuits    *Circuits
	Checkpoints [][]Checkpoint
}

// NewModel is the model before the first round, or for a decoder to fill with the latest.
func (s *Scheme) NewModel() scheme.Model { return s.Trained().EmptyModel() }

// EmptyModel has no checkpoint yet.
func (c *Circuits) EmptyModel() *Model { return &Model{circuits: c} }

// Describe is its encoding.
func (m *Model) Describe(c *codec.Codec) {
	l := m.circuits.Learner
	codec.List(c, &m.Checkpoints, func(shard *[]Checkpoint) {
		codec.List(c, shard, func(p *Checkpoint) {
			stored := l.WeightFormat().Encode(p.Weights...)
			c.Elements(&stored)
			c.Fixed(p.Seed[:])
			if !c.Reading() {
				return
			}
			if p.Weights = l.WeightFormat().Decode(stored); len(p.Weights) != len(l.InitialWeights()) {
				c.Failf("the weights do not fit the spec")
			}
		})
	})
}

// Weights leaves out the blinders.
func (m *Model) Weights() (weights [][]float64) {
	for _, shard := range m.Checkpoints {
		weights = append(weights, shard[len(shard)-1].Weights)
	}
	return weights
}

// Serving lists the latest round's models as the serve circuit's inputs. It gives their commitments
// by name, and the context of a prediction.
func (s *Scheme) Serving() (inputs map[string][]sumcheck.Commitment, context []byte, err error) {
	inputs = map[string][]sumcheck.Commitment{}
	for shard, checkpoints := range s.latest().checkpoints {
		rows, err := parsePoints(checkpoints[len(checkpoints)-1])
		if err != nil {
			return nil, nil, err
		}
		for _, m := range s.Trained().Weights {
			inputs[m.OfShard(shard)], rows = rows[:m.Rows], rows[m.Rows:]
		}
	}
	h := domain.Hash("zkuc/prediction/1", s.Ledger.Project[:], domain.Number(len(s.Ledger.Rounds)))
	return inputs, h[:], nil
}

// OfShard is the matrix's name in the serve circuit.
func (m Matrix) OfShard(shard int) string { return fmt.Sprint(m.Name, "_of_", shard+1) }

// CheckPrediction takes the weights' commitments from the ledger, so the proof is about the latest models.
func (s *Scheme) CheckPrediction(proof []byte, signals []field.Element) (features, outputs []float64, err error) {
	circuit, err := s.Trained().Compiled(Serve)
	if err != nil {
		return nil, nil, err
	}
	inputs, context, err := s.Serving()
	if err != nil {
		return nil, nil, err
	}
	if err := sumcheck.Verify(context, proof, sumcheck.Statement{Circuit: circuit, Runs: []int{1}, Public: signals, Inputs: inputs}); err != nil {
		return nil, nil, err
	}
	features, outputs = s.Trained().Learner.DecodePrediction(signals)
	return features, outputs, nil
}
