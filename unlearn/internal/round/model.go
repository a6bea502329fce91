package round

import (
	"fmt"
	"slices"
	"sync"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Model is a spec with its rehearsal circuits, built when first needed.
type Model struct {
	Learner *models.Learner
	Spec    *models.Spec

	rehearsals map[string]func() (*ir.Circuit, error)
	zeroSum    func() (Opening, error)
}

// NewModel builds nothing yet.
func NewModel(l *models.Learner) *Model {
	spec := l.Spec()
	m := &Model{Learner: l, Spec: spec, rehearsals: map[string]func() (*ir.Circuit, error){}}
	for _, name := range Names(spec) {
		m.rehearsals[name] = sync.OnceValues(func() (*ir.Circuit, error) { return build(l, name, true) })
	}
	m.zeroSum = sync.OnceValues(m.newZeroSum)
	return m
}

// Opening is what a commitment hides: rows, or lists of numbers.
type Opening struct {
	Rows       []models.Row
	Values     [][]field.Element
	Blinder    field.Element
	Commitment field.Element
}

// Weights reads an opening of weights.
func (m *Model) Weights(o Opening) models.Opening {
	return models.Opening{Weights: m.Learner.WeightFormat().Decode(o.Values[0]), Blinder: o.Blinder}
}

// The initial weights and the empty sum are public, and have the blinder 0.

func (m *Model) initialWeights() (o Opening, err error) {
	weights := m.Learner.InitialWeights()
	o.Values = [][]field.Element{m.Learner.WeightFormat().Encode(weights...)}
	o.Commitment, err = m.Learner.Commitment(weights, o.Blinder)
	return o, err
}

func (m *Model) newZeroSum() (o Opening, err error) {
	if m.Spec.Optimizer != models.BGD {
		return o, nil
	}
	w := newWriter(m.Learner, "zero")
	sum, _ := w.openSum(sumPart)
	w.Output("commitment", w.committed[sumPart])
	for _, t := range sum.Tensors() {
		o.Values = append(o.Values, make([]field.Element, t.Len()))
	}
	c, err := w.Compile()
	if err != nil {
		return o, err
	}
	inputs := ir.Inputs{}
	o.fillValues(inputs, sumPart)
	witness, err := c.Run(inputs)
	if err == nil {
		o.Commitment = witness.Public()[0]
	}
	return o, err
}

// SumLengths gives the sizes of the lists in a gradient sum.
func (m *Model) SumLengths() (lengths []int, err error) {
	sum, err := m.zeroSum()
	for _, values := range sum.Values {
		lengths = append(lengths, len(values))
	}
	return lengths, err
}

func (m *Model) publicCommitments() (initial, zero field.Element, err error) {
	weights, err := m.initialWeights()
	if err != nil {
		return initial, zero, err
	}
	sum, err := m.zeroSum()
	return weights.Commitment, sum.Commitment, err
}

func (o *Opening) fillValues(inputs ir.Inputs, name part) {
	inputs[name.blinder()] = []field.Element{o.Blinder}
	for i, values := range o.Values {
		inputs[name.list(i)] = values
	}
}

// Ratchet is a block's secret, which moves one way with each apply proof.
type Ratchet [32]byte

// Next cannot be undone.
func (r Ratchet) Next(project [32]byte) Ratchet {
	return domain.Hash("zkuc/ratchet/1", project[:], r[:])
}

// Blinder hides the block's state at this step.
func (r Ratchet) Blinder(project [32]byte) field.Element {
	return domain.Element("zkuc/state-blinder/1", project[:], r[:])
}

// Stepped is a block's state after an apply proof that leaves these rows.
func Stepped(project [32]byte, before scheme.State, rows []models.Row) scheme.State {
	next := Ratchet(before.Secret).Next(project)
	return scheme.State{Rows: rows, Secret: next[:]}
}

// SignatureOf is all zeros for the empty request, whose signature is never looked at.
func SignatureOf(r scheme.Request) (signature eddsa.Signature) {
	copy(signature[:], r.Seal)
	return signature
}

// Transition is what an apply proof would establish. Its mark is the commitment after.
type Transition struct {
	scheme.Transition
	Before  field.Element
	Message field.Element // what the owner signs
}

// Advance applies a request without checking its signature or its round.
func (m *Model) Advance(project [32]byte, b Block, state scheme.State, request scheme.Request) (Transition, error) {
	zeros := make([]field.Element, 2)
	inputs := ir.Inputs{}
	for _, in := range m.applyInputs(project, &b, request.Round, 0, false, zeros, zeros) {
		inputs[in.name] = in.values
	}
	for _, pad := range commitments(m.Spec, Apply) {
		if pad == padPart || pad == watchPadPart {
			(&Opening{Values: [][]field.Element{zeros[:1]}}).fillValues(inputs, pad)
		}
	}
	if err := m.fillApply(inputs, project, state, request); err != nil {
		return Transition{}, err
	}
	w, err := m.rehearse(Apply, inputs)
	if err != nil {
		return Transition{}, err
	}
	after := scheme.Transition{State: Stepped(project, state, m.rowsAfter(w, len(state.Rows))), Mark: w.Named(afterPart.commitment())[0]}
	return Transition{Transition: after, Before: w.Named(beforePart.commitment())[0], Message: w.Named("message")[0]}, nil
}

func (m *Model) rehearse(circuit string, inputs ir.Inputs) (*ir.Witness, error) {
	c, err := m.rehearsals[circuit]()
	if err != nil {
		return nil, err
	}
	return c.Run(inputs)
}

func (m *Model) fillApply(inputs ir.Inputs, project [32]byte, state scheme.State, request scheme.Request) error {
	size := m.Spec.Protocol.BlockRows
	if len(request.Masks) > len(state.Rows) {
		return fmt.Errorf("the request has %d rows, and the block %d", len(request.Masks), len(state.Rows))
	}
	if err := m.Learner.EncodeBatch(inputs, beforePart.rows(0), state.Rows, size); err != nil {
		return err
	}
	ratchet := Ratchet(state.Secret)
	inputs[beforePart.blinder()] = []field.Element{ratchet.Blinder(project)}
	inputs[afterPart.blinder()] = []field.Element{ratchet.Next(project).Blinder(project)}
	asked := make([]models.Row, len(request.Masks))
	for i, masks := range request.Masks {
		asked[i].Masks = masks
	}
	for _, rule := range m.Learner.Rules() {
		inputs["request_"+rule.Name] = rule.Encode(asked, size)
		if rule.Name == models.FeatureMask {
			bits := rule.Encode(state.Rows, size)
			clear(bits[len(state.Rows)*rule.Bits:])
			inputs["feature_bits"] = bits
		}
	}
	r, s := SignatureOf(request).Inputs()
	inputs["request_round"], inputs["signature_r"], inputs["signature_s"] = whole(request.Round), r[:], []field.Element{s}
	return nil
}

func (m *Model) rowsAfter(w *ir.Witness, count int) []models.Row {
	formats := m.Learner.Packed(models.Batch{})
	features, labels := formats[0].Format.Decode(w.Named("features")), formats[1].Format.Decode(w.Named("labels"))
	bits := frontend.Bit().Decode(w.Named("bits"))
	rows, inputs, outputs, columns := make([]models.Row, count), m.Spec.Inputs(), m.Spec.Outputs(), len(m.Spec.Features)
	for i := range rows {
		rows[i] = models.Row{Features: features[i*inputs:][:inputs], Labels: labels[i*outputs:][:outputs], Absent: w.Named("keep")[i].IsZero()}
		if len(bits) > 0 && slices.Contains(bits[i*columns:][:columns], 0) {
			kept := make([]bool, columns)
			for j := range kept {
				kept[j] = bits[i*columns+j] == 1
			}
			rows[i].Masks = map[string][]bool{models.FeatureMask: kept}
		}
	}
	return rows
}
