package models

import (
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
)

// Committed writes the circuits of a project whose rows and weights lie under Pedersen commitments,
// and lays both out as those circuits read them. It is safe for concurrent use.
type Committed struct {
	learner *Learner
	table   *rowTable
	// weights is how the weights stand between runs.
	weights []carried
	// Step and Settle train. They are the segment and settle circuits, except under bgd. There a step
	// reads committed weights and adds its batch to carried sums, and settling reads both and updates.
	Step, Settle *ir.Circuit
}

// Committed needs circuit version 2.
func (l *Learner) Committed() (*Committed, error) {
	c := &Committed{learner: l}
	if l.version >= 2 && l.spec.Optimizer == BGD {
		return c, c.writeFullBatch()
	}
	r, err := l.runs()
	if err != nil {
		return nil, err
	}
	c.table, c.weights, c.Step, c.Settle = r.table, r.carried, r.segment, r.settle
	return c, nil
}

// matrixShapes lists each layer's weights, and then all the biases in one row.
func (l *Learner) matrixShapes() (all []carried) {
	units := 0
	for i, layer := range l.model.Layers {
		all = append(all, carried{name: fmt.Sprint("weights_", i+1), rows: layer.Units, columns: layer.Inputs})
		units += layer.Units
	}
	return append(all, carried{name: biasesInput, rows: 1, columns: units})
}

// EncodeWeights cuts flat weights into the matrices that a run starts from, by name.
func (c *Committed) EncodeWeights(flat []float64) map[string]ir.Vector {
	return c.learner.encodeMatrices(c.weights, flat)
}

// DecodeWeights is its inverse.
func (c *Committed) DecodeWeights(state map[string]ir.Vector) []float64 {
	return c.learner.decodeMatrices(c.weights, state)
}

func (l *Learner) encodeMatrices(shapes []carried, flat []float64) map[string]ir.Vector {
	state, rest := map[string]ir.Vector{}, l.weights.DecodeVector(l.weights.EncodeVector(flat...))
	var biases []float64
	for i, layer := range l.model.Layers {
		var matrix []float64
		for range layer.Units {
			matrix, biases = append(matrix, rest[:layer.Inputs]...), append(biases, rest[layer.Inputs])
			rest = rest[layer.Inputs+1:]
		}
		state[shapes[i].name] = shapes[i].format.EncodeVector(matrix...)
	}
	state[biasesInput] = shapes[len(shapes)-1].format.EncodeVector(biases...)
	return state
}

func (l *Learner) decodeMatrices(shapes []carried, state map[string]ir.Vector) []float64 {
	decode := func(c carried) []float64 { return c.format.DecodeVector(state[c.name]) }
	flat, biases := make([]float64, 0, countWeights(l.model.Layers)), decode(shapes[len(shapes)-1])
	for i, layer := range l.model.Layers {
		for unit := range slices.Chunk(decode(shapes[i]), layer.Inputs) {
			flat, biases = append(append(flat, unit...), biases[0]), biases[1:]
		}
	}
	return flat
}

// flat joins the matrices into flat weights.
func (l *Learner) flat(state []frontend.Tensor) frontend.Tensor {
	var flat []frontend.Tensor
	for _, p := range l.layers(state) {
		flat = append(flat, frontend.Concat(1, p.Weights, p.Bias.Reshape(-1, 1)).Reshape(-1))
	}
	return frontend.Concat(0, flat...)
}

// inFormat requires field elements to be a format's numbers, stored at a scale that is no coarser.
func inFormat(stored frontend.Tensor, scale int, format frontend.Format, reason string) frontend.Tensor {
	unit := field.Big(field.Pow2(scale - format.Scale()))
	integers := stored.Mul(stored.Builder().Elements(*unit.Inverse(&unit)))
	return integers.Times(math.Ldexp(1, -format.Scale())).Require(format, reason)
}

const nothingAssumed = "nothing, since the circuit checks it"

// Serve proves the mean prediction of some models for public features. The matrices of model m, from
// 1, are committed inputs whose names end in "_of_m". Its public signals are the prediction and the features.
func (c *Committed) Serve(members int) (*ir.Circuit, error) {
	l := c.learner
	b, ensemble := l.NewBuilder("serve"), make([]frontend.Tensor, max(members, 0))
	b.Part("inputs")
	for i := range ensemble {
		var state []frontend.Tensor
		for _, m := range c.weights {
			stored := b.Committed(fmt.Sprint(m.name, "_of_", i+1), frontend.Field(), nothingAssumed, m.rows, m.columns)
			state = append(state, inFormat(stored, m.format.Scale(), l.weights, "a weight is within its bound"))
		}
		ensemble[i] = l.flat(state)
	}
	b.Output("prediction", l.mean(l.declareFeatures(b.Public, "", 1), ensemble))
	return b.Compile()
}

// ServeInputs returns the public inputs of [Committed.Serve].
func (c *Committed) ServeInputs(row Row) (map[string]ir.Vector, error) {
	features := vectors{}
	return features, c.learner.encodeFeatures(features, "", c.learner.unlabeled([]Row{row}), 1)
}

// writeFullBatch has bgd's sums carried, so that an epoch can be cut into runs anywhere.
func (c *Committed) writeFullBatch() (err error) {
	l, s := c.learner, c.learner.spec
	if c.table, err = l.newRowTable(); err != nil {
		return err
	}
	c.weights = l.matrixShapes()
	for i := range c.weights {
		c.weights[i].format = l.weights
	}
	declareWeights := func(b *frontend.Builder) frontend.Tensor {
		var state []frontend.Tensor
		for _, m := range c.weights {
			state = append(state, b.Committed(m.name, m.format, startBasis, m.rows, m.columns))
		}
		return l.flat(state)
	}
	const sumBasis = "the step circuit: a start of zero, and the batches of at most max_rows rows"
	step, settle := l.NewBuilder("accumulate"), l.NewBuilder("update")
	batch := c.table.declare(step)
	batch.Features = batch.Features.Require(c.table.features, "a feature fits its format")
	batch.Labels = batch.Labels.Require(c.table.labels, "a label fits its format")
	var sums []frontend.Tensor
	for i, t := range l.Gradient(batch, declareWeights(step)).Tensors() {
		name, rows := fmt.Sprint("sum_", i+1), 1
		if shape := t.Shape(); len(shape) == 2 {
			rows = shape[0]
		}
		total := t.Format().SumOf((s.MaxRows + s.Batch - 1) / s.Batch)
		sum := step.Carried(name, total.After(longestRun, t.Format()), sumBasis, rows, t.Len()/rows)
		step.Carry(sum, t.Reshape(rows, -1), longestRun)
		sums = append(sums, settle.Committed(name, total, sumBasis, rows, t.Len()/rows).Reshape(t.Shape()...))
	}
	if c.Step, err = step.Compile(); err != nil {
		return err
	}
	next := l.Update(declareWeights(settle), Gradient{Sums: sums[:len(sums)-1], Kept: sums[len(sums)-1]}, s.MaxRows)
	for i, matrix := range matrices(flatten(l.params(next))) {
		settle.Publish(ports.NextPrefix+c.weights[i].name, matrix.Rescale(s.Precision))
	}
	c.Settle, err = settle.Compile()
	return err
}
