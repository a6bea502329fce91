package models

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/ir"
)

const predictionChunk = 64

// infer returns predictions at the spec's precision: a scaled value, or probabilities.
func (l *Learner) infer(features, weights frontend.Tensor) frontend.Tensor {
	weights.Builder().Part("model")
	outputs := l.forward(features, l.params(weights))
	return l.spec.Head().predict(l.spec.unamplified(outputs)).Rescale(l.spec.Precision)
}

// Predict returns the model's outputs for each row under its masks, in fixed point and scaled
// units. With several models it returns their mean.
func (l *Learner) Predict(rows []Row, ensemble ...[]float64) ([][]float64, error) {
	return l.PredictFrom(RowSlice(rows), ensemble...)
}

// PredictFrom is [Learner.Predict] for rows that are built a few at a time.
func (l *Learner) PredictFrom(rows RowSource, ensemble ...[]float64) ([][]float64, error) {
	slots := predictionChunk
	if l.spec.Kind == Custom {
		slots = 1 // as in a proof, should the model mix rows
	}
	b := l.NewBuilder("predictions")
	masked, _ := l.declareMasked(b, "", l.DeclareBatch(b, "", slots))
	inputs, members := vectors{}, make([]frontend.Tensor, len(ensemble))
	for i, weights := range ensemble {
		members[i] = l.DeclareWeights(b, member("weights", i, len(ensemble)))
		inputs[member("weights", i, len(ensemble))] = l.weights.EncodeVector(weights...)
	}
	b.Output("prediction", l.mean(masked.Features, members).Named(l.model.result()).Reshape(slots, l.spec.Outputs()))
	c, err := b.Compile()
	if err != nil {
		return nil, err
	}
	var out [][]float64
	machine := c.NewMachine()
	for chunk := range slices.Chunk(schedule.InOrder(rows.Len()), slots) {
		if err := l.encodeMasked(inputs, "", l.unlabeled(pick(rows, chunk)), slots); err != nil {
			return nil, err
		}
		if err := machine.Run(inputs); err != nil {
			return nil, err
		}
		out = slices.AppendSeq(out, slices.Chunk(l.weights.DecodeVector(onlyOutput(c, machine)), l.spec.Outputs()))
	}
	return out[:rows.Len()], nil
}

// unlabeled marks rows absent and drops their class masks, so that they need no valid label.
func (l *Learner) unlabeled(rows []Row) []Row {
	out := make([]Row, len(rows))
	for i, row := range rows {
		out[i] = Row{Features: row.Features, Labels: make([]float64, l.spec.Outputs()), Absent: true}
		for name, bits := range row.Masks {
			if name != ClassMask {
				copy(out[i].mask(name, len(bits), false), bits)
			}
		}
	}
	return out
}

func (l *Learner) mean(features frontend.Tensor, members []frontend.Tensor) (sum frontend.Tensor) {
	for i, weights := range members {
		if p := l.infer(features, weights); i == 0 {
			sum = p
		} else {
			sum = sum.Add(p)
		}
	}
	if len(members) > 1 {
		sum = sum.Div(sum.Builder().Const(float64(len(members))), l.spec.Precision)
	}
	return sum
}

func member(name string, i, members int) string {
	if members == 1 {
		return name
	}
	return fmt.Sprintf("%s_%d", name, i+1)
}

// PredictCircuit proves that a prediction came from the models under some commitments: one
// model, or an ensemble whose predictions are averaged. Its public signals are the commitments,
// the prediction, and one row's features.
func (l *Learner) PredictCircuit(members int) (*ir.Circuit, error) {
	b := l.NewBuilder("predict")
	ensemble := make([]frontend.Tensor, max(members, 0))
	for i := range ensemble {
		ensemble[i] = l.DeclareWeights(b, member("weights", i, members))
		b.Output(member("model", i, members), l.CommitWeights(b.Secret(member("blinder", i, members), frontend.Field()), ensemble[i]))
	}
	b.Part("inputs")
	b.Output("prediction", l.mean(l.declareFeatures(b.Public, "", 1), ensemble))
	return b.Compile()
}

// PredictInputs returns the inputs of [Learner.PredictCircuit].
func (l *Learner) PredictInputs(row Row, ensemble ...Opening) (ir.Inputs, error) {
	inputs := ir.Inputs{}
	for i, o := range ensemble {
		inputs[member("weights", i, len(ensemble))] = l.weights.Encode(o.Weights...)
		inputs[member("blinder", i, len(ensemble))] = []ir.Element{o.Blinder}
	}
	features := vectors{}
	err := l.encodeFeatures(features, "", l.unlabeled([]Row{row}), 1)
	features.addTo(inputs)
	return inputs, err
}

// DecodePrediction reads the public signals of a valid [Learner.PredictCircuit] proof, in scaled units.
func (l *Learner) DecodePrediction(public []ir.Element) (features, outputs []float64) {
	s := l.spec
	if len(public) < s.Inputs()+s.Outputs() {
		return nil, nil
	}
	rest := public[len(public)-s.Inputs():]
	outputs = l.weights.Decode(public[len(public)-s.Inputs()-s.Outputs():][:s.Outputs()])
	for _, c := range s.Features {
		features, rest = append(features, c.format().Decode(rest[:c.Width()])...), rest[c.Width():]
	}
	return features, outputs
}
