package frontend

import (
	"math/big"

	"github.com/zkuc/zkuc/ir"
)

// Committed declares a secret matrix whose rows lie under commitments that the verifier holds. The
// circuit assumes the format and does not enforce it; the basis says what establishes it.
func (b *Builder) Committed(name string, format Format, basis string, rows, columns int) Tensor {
	return b.assumed(ir.Op{Kind: ir.Committed, Name: name, Basis: basis, Rows: rows}, format, columns)
}

// Carried declares a secret matrix that is the last instance's plus the increment given to
// [Builder.Carry]. The format must hold it throughout a run; see [Format.After]. The basis says what
// bounds it at a run's start. The result is [Tensor.Exact].
func (b *Builder) Carried(name string, format Format, basis string, rows, columns int) Tensor {
	return b.assumed(ir.Op{Kind: ir.Carried, Name: name, Basis: basis, Rows: rows}, format, columns).Exact()
}

func (b *Builder) assumed(op ir.Op, format Format, columns int) Tensor {
	shape := []int{op.Rows, columns}
	if !b.validFormat(format) || !b.validShape(shape) {
		return Tensor{}
	}
	op.Type = format.of(size(shape))
	return b.emit(op, shape, format.scale)
}

// Carry adds an increment to a carried input for the next instance, in runs of at most that many.
// It rescales neither, so they must have one scale.
func (b *Builder) Carry(carried, increment Tensor, steps int) {
	if !b.usable(carried, increment) {
		return
	}
	if carried.scale != increment.scale {
		b.fail("a carried value has the scale %d, and its increment %d; declare it at the increment's", carried.scale, increment.scale)
		return
	}
	b.emit(ir.Op{Kind: ir.Carry, Steps: steps}, carried.shape, carried.scale, carried, increment.Broadcast(carried.shape...))
}

// Publish makes public a commitment to each row of a matrix, as integers at its scale.
func (b *Builder) Publish(name string, t Tensor) {
	if !b.usable(t) || len(t.shape) != 2 {
		b.fail("only a matrix can be published, not the shape %s", t.described())
		return
	}
	b.emit(ir.Op{Kind: ir.Publish, Name: name, Rows: t.shape[0]}, t.shape, t.scale, t)
}

// After returns the format of a number of this one plus up to that many increments, at the finer scale.
func (f Format) After(steps int, increment Format) Format {
	if f.isField || increment.isField {
		return Field()
	}
	if !f.valid() || !increment.valid() {
		return Format{}
	}
	scale := max(f.scale, increment.scale)
	end := func(start, each *big.Int, outwards int) *big.Int {
		sum := new(big.Int).Lsh(start, uint(scale-f.scale))
		if each.Sign() != outwards {
			return sum
		}
		drift := new(big.Int).Mul(each, big.NewInt(int64(steps)))
		return sum.Add(sum, drift.Lsh(drift, uint(scale-increment.scale)))
	}
	return Format{lo: end(f.lo, increment.lo, -1), hi: end(f.hi, increment.hi, 1), scale: scale}
}

// Integers returns t's stored integers as whole numbers, so that tensors of several scales can
// share a committed row. It passes no gradient.
func (t Tensor) Integers() Tensor { return t.at(0) }
