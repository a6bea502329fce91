package models

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
)

// RowWidth is the length of an encoded row.
func (c *Committed) RowWidth() int { return c.table.width }

// MaskRows rounds rows and applies their masks, as [Pass.EncodeRows] does.
func (c *Committed) MaskRows(rows []Row) ([]ir.Vector, error) {
	return c.table.encode(c.table.masking.NewMachine(), rows)
}

// EncodeRow lays out a row that is rounded and masked already, as [Committed.DecodeRow] gives it.
func (c *Committed) EncodeRow(row Row) ir.Vector {
	t, cells := c.table, make([]int64, 0, c.table.width)
	if row.Absent {
		return ir.Vector{Small: cells[:t.width]}
	}
	store := func(values []float64, format frontend.Format) {
		unit := math.Ldexp(1, format.Scale())
		for _, v := range values {
			cells = append(cells, int64(v*unit))
		}
	}
	store(row.Features, t.features)
	store(row.Labels, t.labels)
	cells = append(cells, 1)
	known := row.Masks[FeatureMask]
	for column := range t.width - len(cells) {
		cells = append(cells, int64(number(known == nil || known[column])))
	}
	return ir.Vector{Small: cells}
}

// DecodeRow takes [Committed.RowWidth] integers. The row has a feature mask only if it lacks a cell.
func (c *Committed) DecodeRow(cells []int64) Row {
	t, s := c.table, c.learner.spec
	load := func(n int, format frontend.Format) []float64 {
		values, unit := make([]float64, n), math.Ldexp(1, -format.Scale())
		for i := range values {
			values[i] = float64(cells[i]) * unit
		}
		cells = cells[n:]
		return values
	}
	row := Row{Features: load(s.Inputs(), t.features)}
	row.Labels = load(s.Outputs(), t.labels)
	row.Absent = cells[0] == 0
	if slices.Contains(cells[1:], 0) {
		known := row.mask(FeatureMask, len(cells)-1, false)
		for column := range known {
			known[column] = cells[1+column] != 0
		}
	}
	return row
}

// split cuts committed rows into their stored integers. Known is unset without the feature mask.
func (c *Committed) split(rows frontend.Tensor) (batch Batch, known frontend.Tensor) {
	inputs, outputs := c.learner.spec.Inputs(), c.learner.spec.Outputs()
	batch = Batch{
		Features: rows.Slice(1, 0, inputs),
		Labels:   rows.Slice(1, inputs, inputs+outputs),
		Keep:     rows.Slice(1, inputs+outputs, inputs+outputs+1).Require(frontend.Bit(), "a row is kept or not"),
	}
	if c.masksFeatures() {
		known = rows.Slice(1, inputs+outputs+1, c.table.width)
	}
	return batch, known
}

func (c *Committed) masksFeatures() bool { return slices.Contains(c.learner.spec.Masks, FeatureMask) }

// Form shows that the committed input "rows", which is one row, is well formed: every value lies in
// its column's format, categories and classes are one-hot, and a cleared bit covers only zeros.
func (c *Committed) Form() (*ir.Circuit, error) {
	s, b := c.learner.spec, c.learner.NewBuilder("form")
	b.Part("inputs")
	batch, known := c.split(b.Committed(ports.Rows, frontend.Field(), nothingAssumed, 1, c.table.width))
	zero, offset := b.Const(0), 0
	for _, column := range s.Features {
		stored := batch.Features.Slice(1, offset, offset+column.Width())
		values := inFormat(stored, c.table.features.Scale(), column.format(), "a feature fits its format")
		if column.Width() > 1 {
			requireOneCategory(values)
		}
		offset += column.Width()
	}
	batch.Labels = inFormat(batch.Labels, c.table.labels.Scale(), s.Labels[0].format(), "a label fits its format")
	s.requireOneHot(batch)
	batch.Labels.Mul(batch.Keep.Not()).RequireEqual(zero, "a dropped row has no label")
	cleared := batch.Keep.Not()
	if c.masksFeatures() {
		known = known.Require(frontend.Bit(), "a cell is known or not")
		known.Sum(1).Mul(cleared).RequireEqual(zero, "a dropped row has no known cell")
		cleared = s.perInput(known.Not())
	}
	batch.Features.Mul(cleared).RequireEqual(zero, "a forgotten cell is zero")
	return b.Compile()
}

// RequestWidths counts a row's bits in the two committed inputs of [Committed.Apply].
func (c *Committed) RequestWidths() (forget, flips int) {
	for _, rule := range c.learner.rules {
		if rule.Name == ClassMask {
			flips += rule.Bits
		} else {
			forget += rule.Bits
		}
	}
	return forget, flips
}

// RequestBits lays out one row's masks for [Committed.Apply]. A bit is 1 where it changes something.
// Dropping a row forgets each of its cells too.
func (c *Committed) RequestBits(masks map[string][]bool) (forget, flips []int64) {
	dropped := slices.Contains(masks[SampleMask], false)
	for _, rule := range c.learner.rules {
		bits, given := make([]int64, rule.Bits), masks[rule.Name]
		for i := range bits {
			bits[i] = int64(number(i < len(given) && given[i] != rule.Neutral || dropped && rule.Name == FeatureMask))
		}
		if rule.Name == ClassMask {
			flips = bits
		} else {
			forget = append(forget, bits...)
		}
	}
	return forget, flips
}

// Apply publishes as "next_rows" what a request makes of that many well-formed "rows", and keeps them
// well formed. The committed inputs "forget" and "flips" each hold all the rows' bits in one row, and
// are there only if the spec has such masks.
//
// A new bit is the old one times something, so what is forgotten cannot come back. A request's bit
// need be a bit only where it counts: on a cell that is still known, or on a row that is kept.
func (c *Committed) Apply(rows int) (*ir.Circuit, error) {
	l, s := c.learner, c.learner.spec
	b := l.NewBuilder("apply")
	b.Part("masks")
	batch, known := c.split(b.Committed(ports.Rows, c.table.format, rowsBasis, rows, c.table.width))
	declare := func(name string, width int) (t frontend.Tensor) {
		if width == 0 {
			return t
		}
		return b.Committed(name, frontend.Field(), nothingAssumed, 1, rows*width).Reshape(rows, width)
	}
	forgetWidth, flipsWidth := c.RequestWidths()
	forget, flips, offset := declare(ports.Forget, forgetWidth), declare(ports.Flips, flipsWidth), 0
	for _, rule := range l.rules {
		if rule.Name == ClassMask {
			continue
		}
		mask := b.Const(1).Sub(forget.Slice(1, offset, offset+rule.Bits))
		offset += rule.Bits
		if rule.Name == FeatureMask {
			known = known.Mul(mask).Require(frontend.Bit(), "a feature mask holds bits")
			batch = rule.Apply(batch, known)
		} else {
			batch = rule.Apply(batch, mask.Require(frontend.Bit(), "a sample mask holds bits"))
		}
	}
	if flipsWidth > 0 {
		batch.Labels = batch.Labels.Require(frontend.Bit(), "a label is a bit")
		batch = s.maskClasses(batch, flips.Mul(batch.Keep).Require(frontend.Bit(), "a class mask holds bits"))
	}
	parts := []frontend.Tensor{batch.Features.Mul(batch.Keep), batch.Labels.Mul(batch.Keep), batch.Keep}
	if c.masksFeatures() { // then a dropped row's cells are forgotten one by one, which saves a product for each
		known.Sum(1).Mul(batch.Keep.Not()).RequireEqual(b.Const(0), "a dropped row has no known cell")
		parts[0], parts = batch.Features, append(parts, known)
	}
	b.Publish(ports.NextPrefix+ports.Rows, frontend.Concat(1, parts...))
	return b.Compile()
}
