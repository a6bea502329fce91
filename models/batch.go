package models

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

var notInNames = regexp.MustCompile(`[^A-Za-z0-9]+`)

// signalNames turns column names into identifiers that are safe in any target language.
func (s *Spec) signalNames() []string {
	var out []string
	taken := map[string]bool{}
	for i, c := range slices.Concat(s.Features, s.Labels) {
		prefix := "x"
		if i >= len(s.Features) {
			prefix = "y"
		}
		word := strings.Trim(notInNames.ReplaceAllString(c.Name, "_"), "_")
		name := prefix + "_" + word[:min(len(word), 40)]
		if word == "" || taken[name] {
			name = fmt.Sprintf("%s%d%s", prefix, i+1, strings.TrimRight(name[1:], "_"))
		}
		out, taken[name] = append(out, name), true
	}
	return out
}

func (c Column) format() frontend.Format {
	if c.Bits == 0 {
		return frontend.Bit()
	}
	return frontend.Fixed(c.Bits, c.Bits-1)
}

// featureFormat holds every feature, so that rows pack the same before and after masking.
func (s *Spec) featureFormat() frontend.Format {
	bits, oneHot := 0, false
	for _, c := range s.Features {
		bits, oneHot = max(bits, c.Bits), oneHot || c.Bits == 0
	}
	switch {
	case bits == 0:
		return frontend.Bit()
	case oneHot:
		return frontend.Fixed(bits+1, bits-1) // to reach 1 itself
	}
	return frontend.Fixed(bits, bits-1)
}

// declareFeatures adds one input for each column, and joins them.
func (l *Learner) declareFeatures(declare func(string, frontend.Format, ...int) frontend.Tensor, prefix string, rows int) frontend.Tensor {
	columns := make([]frontend.Tensor, len(l.spec.Features))
	for i, c := range l.spec.Features {
		if columns[i] = declare(prefix+l.names[i], c.format(), rows, c.Width()); c.Width() > 1 {
			requireOneCategory(columns[i])
		}
	}
	return frontend.Concat(1, columns...)
}

// DeclareBatch adds rows to a circuit as secret inputs, whose names start with the prefix.
// [Learner.EncodeBatch] fills them.
func (l *Learner) DeclareBatch(b *frontend.Builder, prefix string, rows int) Batch {
	s := l.spec
	b.Part("inputs")
	batch := Batch{Features: l.declareFeatures(b.Secret, prefix, rows)}
	labels := make([]frontend.Tensor, len(s.Labels))
	for i, c := range s.Labels {
		labels[i] = b.Secret(prefix+l.names[len(s.Features)+i], c.format(), rows, s.Outputs()/len(s.Labels))
	}
	batch.Labels, batch.Keep = frontend.Concat(1, labels...), b.Secret(prefix+"present", frontend.Bit(), rows, 1)
	s.requireOneHot(batch)
	return batch
}

func requireOneCategory(column frontend.Tensor) {
	column.Sum(1).Require(frontend.Bit(), "a text column has at most one category")
}

func (s *Spec) requireOneHot(batch Batch) {
	if s.Head() == SoftmaxHead {
		batch.Labels.Sum(1).RequireEqual(batch.Keep, "a label is one-hot")
	}
}

// Packed lists a batch's parts with the formats in which they are committed.
func (l *Learner) Packed(batch Batch) []frontend.Packed {
	return []frontend.Packed{
		{Tensor: batch.Features, Format: l.spec.featureFormat()},
		{Tensor: batch.Labels, Format: l.spec.Labels[0].format()},
		{Tensor: batch.Keep, Format: frontend.Bit()},
	}
}

// EncodeBatch fills the inputs of [Learner.DeclareBatch]. Slots beyond the rows are absent.
func (l *Learner) EncodeBatch(inputs ir.Inputs, prefix string, rows []Row, slots int) error {
	values := vectors{}
	err := l.encodeBatch(values, prefix, rows, slots)
	values.addTo(inputs)
	return err
}

// vectors is a circuit's inputs as an [ir.Machine] takes them.
type vectors map[string]ir.Vector

func (v vectors) addTo(inputs ir.Inputs) {
	for name, vector := range v {
		inputs[name] = vector.Elements()
	}
}

func (l *Learner) encodeBatch(inputs vectors, prefix string, rows []Row, slots int) error {
	s := l.spec
	if err := l.encodeFeatures(inputs, prefix, rows, slots); err != nil {
		return err
	}
	width := s.Outputs() / len(s.Labels)
	for i, c := range s.Labels {
		inputs[prefix+l.names[len(s.Features)+i]] = encode(c.format(), rows, slots, width, func(r *Row) []float64 {
			if r.Absent {
				return nil
			}
			return r.Labels[i*width:]
		})
	}
	inputs[prefix+"present"] = encode(frontend.Bit(), rows, slots, 1, func(r *Row) []float64 { return []float64{number(!r.Absent)} })
	return nil
}

func (l *Learner) encodeFeatures(inputs vectors, prefix string, rows []Row, slots int) error {
	if err := l.spec.checkRows(rows, slots); err != nil {
		return err
	}
	offset := 0
	for i, c := range l.spec.Features {
		inputs[prefix+l.names[i]] = encode(c.format(), rows, slots, c.Width(), func(r *Row) []float64 { return r.Features[offset:] })
		offset += c.Width()
	}
	return nil
}

func (s *Spec) checkRows(rows []Row, slots int) error {
	if len(rows) > slots {
		return fmt.Errorf("%d rows were given, and the circuit holds %d", len(rows), slots)
	}
	features, labels := s.Inputs(), s.Outputs()
	for i, r := range rows {
		if len(r.Features) != features || len(r.Labels) != labels {
			return fmt.Errorf("row %d has %d features and %d labels, and spec %q needs %d and %d", i+1, len(r.Features), len(r.Labels), s.Name, features, labels)
		}
		if slices.ContainsFunc(r.Features, outsideUnit) || slices.ContainsFunc(r.Labels, outsideUnit) {
			return fmt.Errorf("row %d has a value outside [-1, 1]; rows are in scaled units", i+1)
		}
	}
	return nil
}

func outsideUnit(v float64) bool { return !(v >= -1 && v <= 1) }

func encode(format frontend.Format, rows []Row, slots, width int, values func(*Row) []float64) ir.Vector {
	flat := make([]float64, slots*width)
	for i := range rows {
		copy(flat[i*width:(i+1)*width], values(&rows[i]))
	}
	return format.EncodeVector(flat...)
}

// declareMasked adds the rules' bits as secret inputs, and applies them.
func (l *Learner) declareMasked(b *frontend.Builder, prefix string, batch Batch) (Batch, []frontend.Packed) {
	b.Part("masks")
	var masks []frontend.Packed
	for _, rule := range l.rules {
		mask := b.Secret(prefix+"mask_"+rule.Name, frontend.Bit(), batch.Keep.Len(), rule.Bits)
		callUser(b, func() { batch = rule.Apply(batch, mask) })
		masks = append(masks, frontend.Packed{Tensor: mask, Format: frontend.Bit()})
	}
	return batch, masks
}

// encodeMasked fills the inputs of DeclareBatch and declareMasked.
func (l *Learner) encodeMasked(inputs vectors, prefix string, rows []Row, slots int) error {
	if err := l.encodeBatch(inputs, prefix, rows, slots); err != nil {
		return err
	}
	if err := l.checkMasks(rows); err != nil {
		return err
	}
	for _, rule := range l.rules {
		inputs[prefix+"mask_"+rule.Name] = rule.vector(rows, slots)
	}
	return nil
}

func (l *Learner) checkMasks(rows []Row) error {
	for i, row := range rows {
		for name, bits := range row.Masks {
			// A mask that no rule reads would be a request silently ignored.
			if !slices.ContainsFunc(l.rules, func(r Rule) bool { return r.Name == name && r.Bits == len(bits) }) {
				return fmt.Errorf("row %d has a mask %q of %d bits, and no rule has that name and size", i+1, name, len(bits))
			}
		}
	}
	return nil
}
