package models

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// Names of secret inputs.
const (
	weightsBefore = "weights"
	blinderBefore = "blinder_before"
	blinderAfter  = "blinder_after"
)

// chunks is the number of batches in one proof. A full-batch step sums them; otherwise each is a step.
func (l *Learner) chunks() int {
	if l.spec.Optimizer == BGD {
		return (l.spec.MaxRows + l.spec.Batch - 1) / l.spec.Batch
	}
	return l.steps
}

// StepRows is the number of rows that [Learner.StepCircuit] holds.
func (l *Learner) StepRows() int { return l.chunks() * l.spec.Batch }

func (l *Learner) chunkPrefix(i int) string {
	if l.chunks() == 1 {
		return ""
	}
	return fmt.Sprintf("b%d_", i+1)
}

// descend declares the batches and their masks, and returns the weights after training on them.
func (l *Learner) descend(b *frontend.Builder, weights frontend.Tensor) (after frontend.Tensor, data, masks []frontend.Packed, err error) {
	declare := func(i int) Batch {
		batch := l.DeclareBatch(b, l.chunkPrefix(i), l.spec.Batch)
		masked, bits := l.declareMasked(b, l.chunkPrefix(i), batch)
		data, masks = append(data, l.Packed(batch)...), append(masks, bits...)
		return masked
	}
	if l.trainsInRuns() {
		r, err := l.runs()
		if err != nil {
			return after, nil, nil, err
		}
		// The rules come first, so that they round as they do in the rows of a segment.
		batches := make([]Batch, l.chunks())
		for i := range batches {
			batches[i] = declare(i)
		}
		return r.descend(weights, batches), data, masks, nil
	}
	var sum Gradient
	for i := range l.chunks() {
		if g := l.Gradient(declare(i), weights); l.spec.Optimizer == BGD {
			sum = sum.Plus(g)
		} else {
			weights = l.Update(weights, g, l.spec.Batch)
		}
	}
	if l.spec.Optimizer == BGD {
		weights = l.Update(weights, sum, l.StepRows())
	}
	return weights, data, masks, nil
}

// StepCircuit is the paper's statement. Its public signals are hiding commitments to the rows, to
// their masks, and to the weights before and after. It proves that the new weights are the masked
// step, or steps, from the old.
func (l *Learner) StepCircuit() (*ir.Circuit, error) {
	if l.chunks() > maxChunks {
		return nil, fmt.Errorf("spec %q: max_rows makes %d batches, and one step circuit holds %d; lower max_rows, raise batch, or train in rounds, which prove each batch apart", l.spec.Name, l.chunks(), maxChunks)
	}
	b := l.NewBuilder("step")
	before := l.DeclareWeights(b, weightsBefore)
	after, data, masks, err := l.descend(b, before)
	if err != nil {
		return nil, err
	}
	commitBatch(b, data, masks)
	b.Output("weights_before", l.CommitWeights(b.Secret(blinderBefore, frontend.Field()), before))
	b.Output("weights_after", l.CommitWeights(b.Secret(blinderAfter, frontend.Field()), after))
	return b.Compile()
}

func commitBatch(b *frontend.Builder, data, masks []frontend.Packed) {
	b.Part("hashing")
	if masks == nil {
		masks = []frontend.Packed{{Tensor: b.Const(0), Format: frontend.Bit()}}
	}
	b.Output("batch_commitment", frontend.Commit("zkuc/batch/1", b.Secret("blinder_batch", frontend.Field()), data...))
	b.Output("mask_commitment", frontend.Commit("zkuc/masks/1", b.Secret("blinder_masks", frontend.Field()), masks...))
}

func freshBlinders(inputs ir.Inputs, names ...string) {
	for _, name := range names {
		inputs[name] = []ir.Element{frontend.NewBlinder()}
	}
}

// descentCircuit is the step circuit without its commitments, and with the new weights as its output.
func (l *Learner) descentCircuit() (*ir.Circuit, error) {
	b := l.NewBuilder("descent")
	after, _, _, err := l.descend(b, l.DeclareWeights(b, weightsBefore))
	if err != nil {
		return nil, err
	}
	b.Output("after", after)
	return b.Compile()
}

// Opening is weights with the blinder of their commitment. It is secret.
type Opening struct {
	Weights []float64
	Blinder ir.Element
}

// StepInputs returns the inputs of [Learner.StepCircuit] for up to [Learner.StepRows] rows, and
// the opening of its weights_after. The other blinders are fresh. To chain proofs, pass one's
// opening to the next.
func (l *Learner) StepInputs(rows []Row, before Opening) (ir.Inputs, Opening, error) {
	if len(rows) > l.StepRows() {
		return nil, Opening{}, fmt.Errorf("%d rows were given, and the step circuit holds %d; for bgd, raise training.max_rows and compile again", len(rows), l.StepRows())
	}
	values := vectors{weightsBefore: l.weights.EncodeVector(before.Weights...)}
	batches := append(slices.Collect(slices.Chunk(rows, l.spec.Batch)), make([][]Row, l.chunks())...)
	for i := range l.chunks() {
		if err := l.encodeMasked(values, l.chunkPrefix(i), batches[i], l.spec.Batch); err != nil {
			return nil, Opening{}, err
		}
	}
	c, err := l.descent()
	if err != nil {
		return nil, Opening{}, err
	}
	machine := c.NewMachine()
	if err := machine.Run(values); err != nil {
		return nil, Opening{}, err
	}
	opening := Opening{Weights: l.weights.DecodeVector(onlyOutput(c, machine)), Blinder: frontend.NewBlinder()}
	inputs := ir.Inputs{}
	values.addTo(inputs)
	freshBlinders(inputs, "blinder_batch", "blinder_masks")
	inputs[blinderBefore], inputs[blinderAfter] = []ir.Element{before.Blinder}, []ir.Element{opening.Blinder}
	return inputs, opening, nil
}
