package models

import (
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// Batch is some rows inside a circuit.
type Batch struct {
	Features frontend.Tensor // [rows, inputs]
	Labels   frontend.Tensor // [rows, outputs]
	Keep     frontend.Tensor // [rows, 1]; a row whose bit is 0 takes no part in the step
}

// Rule is a masking rule: how some secret, committed bits for each row change a batch.
type Rule struct {
	Name string
	// Bits is the number of mask bits in a row, and Neutral the value that changes nothing.
	Bits    int
	Neutral bool
	// Apply gets the mask as [rows, Bits].
	Apply func(batch Batch, mask frontend.Tensor) Batch
}

// Encode returns the rule's bits for that many slots, neutral where the rows give none.
func (r Rule) Encode(rows []Row, slots int) []ir.Element { return r.vector(rows, slots).Elements() }

func (r Rule) vector(rows []Row, slots int) ir.Vector {
	flat := slices.Repeat([]int64{int64(number(r.Neutral))}, slots*r.Bits)
	for i, row := range rows[:min(len(rows), slots)] {
		bits := row.Masks[r.Name]
		for j := range min(len(bits), r.Bits) {
			flat[i*r.Bits+j] = int64(number(bits[j]))
		}
	}
	return ir.Vector{Small: flat}
}

func (s *Spec) rule(name string) Rule {
	switch name {
	case FeatureMask:
		return Rule{Name: name, Bits: len(s.Features), Neutral: true, Apply: s.maskFeatures}
	case SampleMask:
		return Rule{Name: name, Bits: 1, Neutral: true, Apply: maskSamples}
	}
	return Rule{Name: name, Bits: s.Outputs(), Apply: s.maskClasses}
}

// maskFeatures ANDs each feature with its bit, and drops a row that has none left.
func (s *Spec) maskFeatures(batch Batch, mask frontend.Tensor) Batch {
	batch.Features = batch.Features.Mul(s.perInput(mask))
	batch.Keep = batch.Keep.And(mask.Any(1))
	return batch
}

// perInput repeats a text column's bit over its one-hot inputs.
func (s *Spec) perInput(mask frontend.Tensor) frontend.Tensor {
	if !slices.ContainsFunc(s.Features, func(c Column) bool { return c.Width() > 1 }) {
		return mask
	}
	columns := make([]frontend.Tensor, len(s.Features))
	for i, c := range s.Features {
		columns[i] = mask.Slice(1, i, i+1).Broadcast(mask.Len()/len(s.Features), c.Width())
	}
	return frontend.Concat(1, columns...)
}

func maskSamples(batch Batch, mask frontend.Tensor) Batch {
	batch.Keep = batch.Keep.And(mask)
	return batch
}

// maskClasses XORs the label bits. A one-hot label must keep its sum, and so stay one-hot.
func (s *Spec) maskClasses(batch Batch, mask frontend.Tensor) Batch {
	flipped := batch.Labels.Xor(mask)
	if s.Head() == SoftmaxHead {
		flipped.Sum(1).RequireEqual(batch.Labels.Sum(1), "a label is one-hot after the class mask")
	}
	batch.Labels = flipped
	return batch
}
