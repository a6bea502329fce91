package models

import (
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
)

// rowTable lays out a masked row for its commitment: the features, the labels and the keep bit, and
// under the feature mask a bit for each column, which is 1 while the cell is known. A dropped row is
// all zeros, as padding is.
type rowTable struct {
	*Learner
	// masking applies the rules to a batch. Its one output is the rows.
	masking *ir.Circuit
	width   int
	// format holds every stored integer, and the others what the rules make of a batch.
	format, features, labels frontend.Format
}

func (l *Learner) newRowTable() (t *rowTable, err error) {
	s, b := l.spec, l.NewBuilder("masking")
	masked, masks := l.declareMasked(b, "", l.declareJoined(b))
	parts := []frontend.Tensor{masked.Features.Integers(), masked.Labels.Integers(), masked.Keep}
	if i := slices.Index(s.Masks, FeatureMask); i >= 0 {
		parts = append(parts, masks[i].Tensor)
	}
	rows := frontend.Concat(1, parts...).Mul(masked.Keep)
	b.Output(ports.Rows, rows)
	t = &rowTable{Learner: l, width: rows.Len() / s.Batch, format: rows.Format()}
	t.features, t.labels = masked.Features.Format(), masked.Labels.Format()
	t.masking, err = b.Compile()
	return t, err
}

// declareJoined is DeclareBatch with all the features in one input, which is faster to fill and to run.
func (l *Learner) declareJoined(b *frontend.Builder) Batch {
	s := l.spec
	batch := Batch{
		Features: b.Secret("features", s.featureFormat(), s.Batch, s.Inputs()),
		Labels:   b.Secret("labels", s.Labels[0].format(), s.Batch, s.Outputs()),
		Keep:     b.Secret("present", frontend.Bit(), s.Batch, 1),
	}
	offset := 0
	for _, c := range s.Features {
		if c.Width() > 1 {
			requireOneCategory(batch.Features.Slice(1, offset, offset+c.Width()))
		}
		offset += c.Width()
	}
	s.requireOneHot(batch)
	return batch
}

// mask returns the "rows" input for up to a batch of rows. It is valid until the machine runs again.
func (t *rowTable) mask(masking *ir.Machine, rows []Row) (ir.Vector, error) {
	inputs, err := t.maskingInputs(rows)
	if err != nil {
		return ir.Vector{}, err
	}
	if err := masking.Run(inputs); err != nil {
		return ir.Vector{}, err
	}
	return masking.Value(t.masking.Public()[0].Value), nil
}

func (t *rowTable) encode(masking *ir.Machine, rows []Row) ([]ir.Vector, error) {
	out := make([]ir.Vector, 0, len(rows))
	for chunk := range slices.Chunk(rows, t.spec.Batch) {
		batch, err := t.mask(masking, chunk)
		if err != nil {
			return nil, err
		}
		for i := range chunk {
			out = append(out, batch.Slice(i*t.width, (i+1)*t.width).Clone())
		}
	}
	return out, nil
}

// maskingInputs fills the masking circuit for up to a batch of rows.
func (t *rowTable) maskingInputs(rows []Row) (vectors, error) {
	s := t.spec
	if err := s.checkRows(rows, s.Batch); err != nil {
		return nil, err
	}
	if err := t.checkMasks(rows); err != nil {
		return nil, err
	}
	outputs := s.Outputs()
	labels, present := make([]float64, s.Batch*outputs), make([]int64, s.Batch)
	for i, row := range rows {
		if !row.Absent {
			copy(labels[i*outputs:], row.Labels)
			present[i] = 1
		}
	}
	inputs := vectors{
		"features": s.joinedFeatures(rows),
		"labels":   s.Labels[0].format().EncodeVector(labels...),
		"present":  {Small: present},
	}
	for _, rule := range t.rules {
		inputs["mask_"+rule.Name] = rule.vector(rows, s.Batch)
	}
	return inputs, nil
}

// joinedFeatures rounds each cell to its column's format, and stores it at the scale that all share.
// Neighbouring columns of one format are encoded together.
func (s *Spec) joinedFeatures(rows []Row) ir.Vector {
	inputs, scale := s.Inputs(), s.featureFormat().Scale()
	out, from, to := make([]int64, s.Batch*inputs), 0, 0
	for i, c := range s.Features {
		to += c.Width()
		if i+1 < len(s.Features) && s.Features[i+1].Bits == c.Bits {
			continue
		}
		format := c.format()
		shift := scale - format.Scale()
		for n, row := range rows {
			for j, v := range format.EncodeVector(row.Features[from:to]...).Small {
				out[n*inputs+from+j] = v << shift
			}
		}
		from = to
	}
	return ir.Vector{Small: out}
}

// declare adds the committed rows to a circuit. They have one interval, so bits are checked again
// to tell the compiler that they are bits.
func (t *rowTable) declare(b *frontend.Builder) Batch {
	s := t.spec
	b.Part("inputs")
	rows := b.Committed(ports.Rows, t.format, rowsBasis, s.Batch, t.width)
	columns := func(from, n int, format frontend.Format) frontend.Tensor {
		return rows.Slice(1, from, from+n).Times(math.Ldexp(1, -format.Scale()))
	}
	batch := Batch{
		Features: columns(0, s.Inputs(), t.features),
		Labels:   columns(s.Inputs(), s.Outputs(), t.labels),
		Keep:     columns(s.Inputs()+s.Outputs(), 1, frontend.Bit()).Require(frontend.Bit(), "a row is kept or not"),
	}
	if s.Head() != RegressionHead {
		batch.Labels = batch.Labels.Require(t.labels, "a label is a bit")
	}
	return batch
}

// join lays up to a batch of encoded rows one after another, and pads them with zeros.
func (t *rowTable) join(rows []ir.Vector) (ir.Vector, error) {
	if len(rows) > t.spec.Batch {
		return ir.Vector{}, fmt.Errorf("%d rows were given, and a step holds %d", len(rows), t.spec.Batch)
	}
	if i := slices.IndexFunc(rows, func(row ir.Vector) bool { return row.Len() != t.width }); i >= 0 {
		return ir.Vector{}, fmt.Errorf("row %d has %d elements, and an encoded row has %d", i+1, rows[i].Len(), t.width)
	}
	if slices.ContainsFunc(rows, func(row ir.Vector) bool { return row.Wide != nil }) {
		wide := make([]ir.Element, t.spec.Batch*t.width)
		for i, row := range rows {
			copy(wide[i*t.width:], row.Elements())
		}
		return ir.Vector{Wide: wide}, nil
	}
	small := make([]int64, t.spec.Batch*t.width)
	for i, row := range rows {
		copy(small[i*t.width:], row.Small)
	}
	return ir.Vector{Small: small}, nil
}
