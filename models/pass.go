package models

import (
	"fmt"
	"maps"

	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
)

// Pass runs the segment and settle circuits natively, and gives a prover each run's values. It is as
// secret as the rows, and not safe for concurrent use.
type Pass struct {
	runs                     *runs
	masking, segment, settle *ir.Machine
	// state holds the carried inputs of the next step, and may share the memory of a machine.
	state map[string]ir.Vector
	steps int // since the last settling
}

// NewPass starts a run from flat weights. It needs circuit version 2.
func (l *Learner) NewPass(weights []float64) (*Pass, error) {
	r, err := l.runs()
	if err != nil {
		return nil, err
	}
	if want := countWeights(l.model.Layers); len(weights) != want {
		return nil, fmt.Errorf("%d weights were given, and the model has %d", len(weights), want)
	}
	p := &Pass{runs: r, state: l.encodeMatrices(r.carried, weights)}
	p.masking, p.segment, p.settle = r.table.masking.NewMachine(), r.segment.NewMachine(), r.settle.NewMachine()
	return p, nil
}

// EncodeRows returns each row as it stands after its masks: the features, the labels, the keep bit,
// and under the feature mask a bit for each column, which is 1 while the cell is known. A dropped row
// is all zeros. It takes any number of rows, and is fastest on whole batches.
func (p *Pass) EncodeRows(rows ...Row) ([]ir.Vector, error) {
	return p.runs.table.encode(p.masking, rows)
}

// Step trains on up to a batch of encoded rows; the other slots are padding. After
// [Learner.RunSteps] steps, [Pass.Settle] must come first.
func (p *Pass) Step(rows ...ir.Vector) error {
	batch, err := p.runs.table.join(rows)
	if err != nil {
		return err
	}
	return p.step(batch)
}

func (p *Pass) step(batch ir.Vector) error {
	if p.steps == p.runs.RunSteps() {
		return fmt.Errorf("a run has at most %d steps; settle it first", p.steps)
	}
	inputs := maps.Clone(p.state)
	inputs[ports.Rows] = batch
	if err := p.segment.Run(inputs); err != nil {
		return err
	}
	ops := p.runs.segment.Ops()
	for v := range ops {
		if ops[v].Kind == ir.Carry {
			p.state[ops[ops[v].Args[0]].Name] = p.segment.Value(ir.Value(v))
		}
	}
	p.steps++
	return nil
}

// Carried returns a copy of the carried values by name. Before a run's first step they are its
// start, and after its last step its end.
func (p *Pass) Carried() map[string]ir.Vector {
	out := make(map[string]ir.Vector, len(p.state))
	for name, v := range p.state {
		out[name] = v.Clone()
	}
	return out
}

// Settle ends the run and starts the next. It returns the inputs of [Learner.SettleCircuit].
func (p *Pass) Settle() (map[string]ir.Vector, error) {
	inputs := p.Carried()
	inputs[ports.Decay] = ir.Vector{Wide: []ir.Element{p.runs.SettleDecay(p.steps)}}
	if err := p.settle.Run(inputs); err != nil {
		return nil, err
	}
	ops := p.runs.settle.Ops()
	for v := range ops {
		if ops[v].Kind == ir.Publish {
			p.state[ops[v].Name[len(ports.NextPrefix):]] = p.settle.Value(ir.Value(v))
		}
	}
	p.steps = 0
	return inputs, nil
}

// Weights returns the flat weights. They are in [Learner.WeightFormat] only between runs.
func (p *Pass) Weights() []float64 { return p.runs.decodeMatrices(p.runs.carried, p.state) }

func (l *Learner) trainInRuns(rows RowSource, steps [][]int, observe func(step int, weights []float64)) (*Trained, error) {
	t := &Trained{Weights: l.InitialWeights()}
	p, err := l.NewPass(t.Weights)
	if err != nil {
		return nil, err
	}
	for n, step := range steps {
		batch, err := p.runs.table.mask(p.masking, pick(rows, step))
		if err != nil {
			return nil, err
		}
		if err := p.step(batch); err != nil {
			return nil, err
		}
		if p.steps == l.RunSteps() || n+1 == len(steps) {
			if _, err := p.Settle(); err != nil {
				return nil, err
			}
			t.Weights = p.Weights()
			for _, layer := range l.SaturatedLayers(t.Weights) {
				t.noteSaturation(layer, n+1)
			}
		}
		if observe != nil {
			observe(n+1, p.Weights())
		}
	}
	return t, nil
}
