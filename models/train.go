package models

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/ir"
)

// Schedule lists the rows of each step of a whole training. Each epoch is a shuffle from the
// seed, and with BGD it is one step.
func (s *Spec) Schedule(rows int, seed uint64) [][]int {
	if s.Optimizer == BGD {
		return slices.Repeat([][]int{schedule.InOrder(rows)}, s.Epochs)
	}
	return schedule.Batches(binary.BigEndian.AppendUint64(nil, seed), rows, s.Batch, s.Epochs)
}

// Trained is the result of training without a proof.
type Trained struct {
	Weights   []float64
	Saturated []Saturation
}

// Saturation says that weights of a layer reached the spec's weight_bound. Under circuit version 2
// only the steps that end a run are counted.
type Saturation struct {
	Layer     string
	FirstStep int // from 1
	Steps     int
}

// Train runs the steps natively, with the arithmetic of the circuits. If observe is not nil, it
// sees the weights after each step. Under circuit version 2 those are decayed, rounded and saturated
// only after every [Learner.RunSteps] steps, and after the last.
func (l *Learner) Train(rows []Row, steps [][]int, observe func(step int, weights []float64)) (*Trained, error) {
	return l.TrainFrom(RowSlice(rows), steps, observe)
}

// TrainFrom is [Learner.Train] for rows that are built a batch at a time.
func (l *Learner) TrainFrom(rows RowSource, steps [][]int, observe func(step int, weights []float64)) (*Trained, error) {
	largest := l.spec.Batch
	for _, step := range steps {
		largest = max(largest, len(step))
		if slices.ContainsFunc(step, func(i int) bool { return i < 0 || i >= rows.Len() }) {
			return nil, fmt.Errorf("the schedule names a row outside the %d given", rows.Len())
		}
	}
	if l.trainsInRuns() {
		return l.trainInRuns(rows, steps, observe)
	}
	stepper, err := l.newStepper(largest)
	if err != nil {
		return nil, err
	}
	t := &Trained{Weights: l.InitialWeights()}
	for n, step := range steps {
		if t.Weights, err = stepper.step(rows, step, t.Weights); err != nil {
			return nil, err
		}
		for _, layer := range l.SaturatedLayers(t.Weights) {
			t.noteSaturation(layer, n+1)
		}
		if observe != nil {
			observe(n+1, t.Weights)
		}
	}
	return t, nil
}

// SaturatedLayers names the layers that have a weight at the spec's bound.
func (l *Learner) SaturatedLayers(weights []float64) (names []string) {
	for _, layer := range l.model.Layers {
		n := min(layer.Units*(layer.Inputs+1), len(weights))
		if slices.ContainsFunc(weights[:n], func(w float64) bool { return w <= l.weightLo || w >= l.weightHi }) {
			names = append(names, layer.Name)
		}
		weights = weights[n:]
	}
	return names
}

func (t *Trained) noteSaturation(layer string, step int) {
	if i := slices.IndexFunc(t.Saturated, func(s Saturation) bool { return s.Layer == layer }); i >= 0 {
		t.Saturated[i].Steps++
		return
	}
	t.Saturated = append(t.Saturated, Saturation{Layer: layer, FirstStep: step, Steps: 1})
}

// stepper splits a step into gradients and an update, so that a full batch of any size fits.
// The sums are exact, so the split changes no bit.
type stepper struct {
	*Learner
	gradient, update  *ir.Circuit
	summing, updating *ir.Machine
}

func (l *Learner) newStepper(rows int) (s stepper, err error) {
	s.Learner = l
	b := l.NewBuilder("gradient")
	masked, _ := l.declareMasked(b, "", l.DeclareBatch(b, "", l.spec.Batch))
	g := l.Gradient(masked, l.DeclareWeights(b, weightsBefore))
	for i, sum := range g.Tensors() {
		b.Output(fmt.Sprint("sum", i), sum)
	}
	if s.gradient, err = b.Compile(); err != nil {
		return s, err
	}
	u := l.NewBuilder("update")
	chunks := (rows + l.spec.Batch - 1) / l.spec.Batch
	total := g.Declare(u, chunks, func(i int) string { return fmt.Sprint("sum", i) })
	u.Output("after", l.Update(l.DeclareWeights(u, weightsBefore), total, rows))
	if s.update, err = u.Compile(); err != nil {
		return s, err
	}
	s.summing, s.updating = s.gradient.NewMachine(), s.update.NewMachine()
	return s, nil
}

func (s stepper) step(rows RowSource, indices []int, weights []float64) ([]float64, error) {
	encoded := s.weights.EncodeVector(weights...)
	totals := vectors{weightsBefore: encoded}
	for _, signal := range s.gradient.Public() {
		totals[signal.Name] = ir.Vector{Small: make([]int64, signal.Len)}
	}
	for chunk := range slices.Chunk(indices, s.spec.Batch) {
		inputs := vectors{weightsBefore: encoded}
		if err := s.encodeMasked(inputs, "", pick(rows, chunk), s.spec.Batch); err != nil {
			return nil, err
		}
		if err := s.summing.Run(inputs); err != nil {
			return nil, err
		}
		for _, signal := range s.gradient.Public() {
			sum := s.summing.Value(signal.Value)
			if len(indices) > s.spec.Batch {
				sum = plus(totals[signal.Name], sum)
			}
			totals[signal.Name] = sum
		}
	}
	if err := s.updating.Run(totals); err != nil {
		return nil, err
	}
	return s.weights.DecodeVector(onlyOutput(s.update, s.updating)), nil
}

// plus adds in the field, where a sum cannot overflow, and reuses total's memory.
func plus(total, more ir.Vector) ir.Vector {
	sum := total.Elements()
	for i, v := range more.Elements() {
		sum[i].Add(&sum[i], &v)
	}
	return ir.Vector{Wide: sum}
}

func onlyOutput(c *ir.Circuit, m *ir.Machine) ir.Vector { return m.Value(c.Public()[0].Value) }
