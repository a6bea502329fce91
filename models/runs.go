package models

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
)

const biasesInput = "biases"

// What establishes each assumed interval.
const (
	rowsBasis  = "each row's form, which must be proved or checked when the row is first committed"
	startBasis = "the public initial weights, or the settle circuit, which saturates what it publishes"
	endBasis   = "the segment circuit: a start within weight_bound, and one run of bounded increments"
)

const (
	// probeBits is how far beyond weight_bound the probe's weights reach, so that every clamp takes effect.
	probeBits = 20
	// maxInputScale bounds the fractional bits that an increment has beyond a signal's.
	maxInputScale = 32
)

// carried is a matrix that stays exact during a run: a layer's weights, or all the biases in one row.
type carried struct {
	name          string
	rows, columns int
	// format holds the matrix throughout a run, and increment what one step adds.
	format, increment frontend.Format
}

// runs is the training step of circuit version 2.
type runs struct {
	*Learner
	table   *rowTable
	carried []carried // each layer's weights, then the biases
	// features and labels are the formats in which a step sees them.
	features, labels frontend.Format
	segment, settle  *ir.Circuit
}

// SegmentCircuit is one step of circuit version 2, for a back end that proves many instances at once.
// It has the committed input "rows", one for each slot of the batch, as [Pass.EncodeRows] gives them.
// Its carried inputs are "weights_1", "weights_2" and so on, and "biases".
func (l *Learner) SegmentCircuit() (*ir.Circuit, error) {
	r, err := l.runs()
	if err != nil {
		return nil, err
	}
	return r.segment, nil
}

// SettleCircuit ends a run of [Learner.SegmentCircuit]. Its committed inputs are the ends of the
// carried ones, under the same names, and "decay" is public. It publishes each as the next run starts
// from it, as "next_weights_1" and so on: decayed unless it is a bias, rounded, and saturated.
func (l *Learner) SettleCircuit() (*ir.Circuit, error) {
	r, err := l.runs()
	if err != nil {
		return nil, err
	}
	return r.settle, nil
}

// SettleDecay is the public input of [Learner.SettleCircuit] after a run of that many steps.
func (l *Learner) SettleDecay(steps int) ir.Element {
	return l.spec.decayFormat().Encode(l.spec.decay(max(steps, 0)))[0]
}

func (l *Learner) newRuns() (r *runs, err error) {
	switch {
	case l.version < 2:
		return nil, errors.New("the segment and settle circuits belong to circuit version 2; choose that version")
	case !l.trainsInRuns():
		return nil, fmt.Errorf("spec %q: bgd updates once an epoch, and has no segment or settle circuit; "+
			"use the step circuit, or optimizer msgd", l.spec.Name)
	}
	r = &runs{Learner: l}
	if r.table, err = l.newRowTable(); err != nil {
		return nil, err
	}
	if err := r.probe(); err != nil {
		return nil, err
	}
	if r.segment, err = r.segmentCircuit(); err != nil {
		return nil, err
	}
	r.settle, err = r.settleCircuit()
	return r, err
}

// probe finds the formats. A carried matrix takes its scale and its reach from its increment, and
// those show only once a step has been written, so it writes one on weights that are far too wide.
func (r *runs) probe() error {
	r.carried = r.matrixShapes()
	b, scale := r.NewBuilder("probe"), r.spec.signalFormat().Scale()
	_, boundBits := math.Frexp(r.spec.WeightBound)
	state := make([]frontend.Tensor, len(r.carried))
	for i, c := range r.carried {
		state[i] = b.Carried(c.name, frontend.Fixed(scale+boundBits+probeBits, scale), startBasis, c.rows, c.columns)
	}
	batch := r.table.declare(b)
	r.features, r.labels = batch.Features.Format(), batch.Labels.Format()
	for i, increment := range r.increments(batch, state) {
		own := min(max(increment.Format().Scale(), scale), scale+maxInputScale)
		c := &r.carried[i]
		c.increment = increment.Rescale(own).Format()
		c.format = r.weights.After(r.RunSteps(), c.increment)
	}
	return b.Err()
}

// layers cuts the carried matrices into the model's parameters.
func (l *Learner) layers(state []frontend.Tensor) []Params {
	params, biases, offset := make([]Params, len(l.model.Layers)), state[len(state)-1].Reshape(-1), 0
	for i, layer := range l.model.Layers {
		params[i] = Params{
			Weights: state[i].Named("the weights of " + layer.title(i)),
			Bias:    biases.Slice(0, offset, offset+layer.Units).Named("the bias of " + layer.title(i)),
		}
		offset += layer.Units
	}
	return params
}

// matrices is the inverse of layers.
func matrices(tensors []frontend.Tensor) (state []frontend.Tensor) {
	var biases []frontend.Tensor
	for i := 0; i < len(tensors); i += 2 {
		state, biases = append(state, tensors[i]), append(biases, tensors[i+1])
	}
	return append(state, frontend.Concat(0, biases...).Reshape(1, -1))
}

// increments is what one step on a masked batch adds to each carried matrix.
func (r *runs) increments(batch Batch, state []frontend.Tensor) []frontend.Tensor {
	b := state[0].Builder()
	r.spec.roundSignals(b)
	batch = r.isolated(batch)
	b.Part("model")
	params := r.layers(state)
	loss := r.loss(r.forward(batch.Features, params), batch.Labels)
	return matrices(loss.Increments(batch.Keep, r.spec.LearningRate, flatten(params)...))
}

// boundedIncrements holds them to the formats that the probe found. For dense layers that adds nothing.
func (r *runs) boundedIncrements(batch Batch, state []frontend.Tensor) []frontend.Tensor {
	increments := r.increments(batch, state)
	for i, c := range r.carried {
		increments[i] = increments[i].Saturate(c.increment)
	}
	return increments
}

// settled returns the matrices at a run's end as weights of the spec's format.
func (r *runs) settled(ends []frontend.Tensor, decay frontend.Tensor) []frontend.Tensor {
	decay.Builder().Part("update")
	out := make([]frontend.Tensor, len(ends))
	for i, end := range ends {
		if r.carried[i].name != biasesInput {
			end = end.Mul(decay)
		}
		out[i] = end.Saturate(r.weights)
	}
	return out
}

func (r *runs) segmentCircuit() (*ir.Circuit, error) {
	b := r.NewBuilder("segment")
	batch := r.table.declare(b)
	state := make([]frontend.Tensor, len(r.carried))
	for i, c := range r.carried {
		state[i] = b.Carried(c.name, c.format, startBasis, c.rows, c.columns)
	}
	for i, increment := range r.boundedIncrements(batch, state) {
		b.Carry(state[i], increment, r.RunSteps())
	}
	return b.Compile()
}

func (r *runs) settleCircuit() (*ir.Circuit, error) {
	b := r.NewBuilder("settle")
	b.Part("inputs")
	ends := make([]frontend.Tensor, len(r.carried))
	for i, c := range r.carried {
		ends[i] = b.Committed(c.name, c.format, endBasis, c.rows, c.columns)
	}
	for i, next := range r.settled(ends, b.Public(ports.Decay, r.spec.decayFormat())) {
		c := r.carried[i]
		b.Publish(ports.NextPrefix+c.name, next.Rescale(c.format.Scale()))
	}
	return b.Compile()
}

// descend writes the steps of one stand-alone proof, on flat weights. It settles as training does:
// after each full run, and at the end.
func (r *runs) descend(weights frontend.Tensor, batches []Batch) frontend.Tensor {
	b, state := weights.Builder(), matrices(flatten(r.params(weights)))
	for run := range slices.Chunk(batches, r.RunSteps()) {
		for _, batch := range run {
			state = r.stepped(batch, state)
		}
		decay := b.Elements(r.SettleDecay(len(run))).Times(math.Ldexp(1, -r.spec.decayFormat().Scale()))
		state = r.settled(state, decay)
	}
	return r.flat(state)
}

// stepped gives every value the interval that it has in the segment circuit, so that the compiler
// rounds both alike. Those intervals are implied, so their checks are optimised away.
func (r *runs) stepped(batch Batch, state []frontend.Tensor) []frontend.Tensor {
	const reason = "a value fits the segment circuit's format"
	batch.Features, batch.Labels = batch.Features.Require(r.features, reason), batch.Labels.Require(r.labels, reason)
	widened := make([]frontend.Tensor, len(state))
	for i, c := range r.carried {
		widened[i] = state[i].Require(c.format, reason).Exact()
	}
	next := r.boundedIncrements(batch, widened)
	for i := range next {
		next[i] = state[i].Add(next[i])
	}
	return next
}
