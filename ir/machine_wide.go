package ir

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/ir/internal/matrix"
)

// evaluateWide takes operands and results of any size.
func (m *Machine) evaluateWide(s *step) {
	switch op := s.op; op.Kind {
	case Slice:
		s.out.writeWords(func(i int) field.Words {
			w := s.args[0].words(i).Shifted(op.Shift)
			if op.Width > 0 {
				return w.Low(op.Width)
			}
			return w
		})
	case Divide:
		s.out.writeWords(func(i int) field.Words {
			return m.divider.Floor(s.args[0].words(i).Shifted(op.Shift), s.args[1].words(i))
		})
	case Halves:
		a := s.args[0].elements()
		s.out.writeWords(func(i int) field.Words {
			return field.Words(a[i/2].Bits()).Shifted(i % 2 * HalfBits).Low(HalfBits)
		})
	case IsZero:
		out := s.out.writeSmall(1)
		clear(out)
		for i, e := range s.args[0].elements() {
			if e.IsZero() {
				out[i] = 1
			}
		}
	default:
		s.evaluateInField(s.out.writeWide())
		s.out.narrow()
	}
}

func (s *step) evaluateInField(out fr.Vector) {
	arg := func(i int) []Element { return s.args[i].elements() }
	switch op := s.op; op.Kind {
	case Const:
		fill(out, op.Consts[0])
		copy(out, op.Consts)
	case Add, Carry:
		out.Add(arg(0), arg(1))
	case Sub:
		out.Sub(arg(0), arg(1))
	case Mul:
		out.Mul(arg(0), arg(1))
	case Select:
		copy(out, arg(2))
		chosen := arg(1)
		for i, bit := range s.args[0].small {
			if bit == 1 {
				out[i] = chosen[i]
			}
		}
	case View:
		gather(&s.walk, out, arg(0))
	case Fold:
		s.walk.scatterWide(out, arg(0))
	case Concat:
		column := 0
		for i := range s.args {
			column = place(out, arg(i), op.Rows, column)
		}
	case Gap:
		gaps(out, arg(0), op.Rows)
	case Lookup:
		for i := range out {
			index := int64(0)
			for bit, a := range s.args {
				index |= a.small[i] << bit
			}
			out[i] = op.Consts[index]
		}
	case Poseidon:
		out[0] = poseidon.Hash(op.Consts[0], arg(0)...)
	case Invert:
		invert(out, arg(0))
	}
}

// invert is fr.BatchInvert into given memory, for elements that are not zero.
func invert(out, a []Element) {
	product := fr.One()
	for i := range a {
		out[i] = product
		product.Mul(&product, &a[i])
	}
	product.Inverse(&product)
	for i := len(a) - 1; i >= 0; i-- {
		out[i].Mul(&out[i], &product)
		product.Mul(&product, &a[i])
	}
}

// multiply evaluates a MatMul in 64 bits, 128 bits or the field: the first that holds every sum.
func (m *Machine) multiply(s *step) {
	a, b := s.args[0], s.args[1]
	shape := matrix.Shape{Rows: s.op.Rows, Inner: a.length / s.op.Rows, Columns: s.out.length / s.op.Rows}
	left := matrix.Factor{Entries: a.small, Bits: a.measure()}
	right := matrix.Factor{Entries: b.small, Bits: b.measure()}
	switch bound := min(s.proven, shape.Bits(left.Bits, right.Bits)); {
	case !a.isSmall() || !b.isSmall() || bound > 127:
		m.column = slices.Grow(m.column[:0], shape.Inner)
		multiply(s.out.writeWide(), a.elements(), b.elements(), m.column[:shape.Inner])
		s.out.narrow()
	case bound <= smallBits:
		m.multiplier.Multiply(s.out.writeSmall(bound), shape, left, right)
	default:
		m.longs = slices.Grow(m.longs[:0], s.out.length)[:s.out.length]
		m.multiplier.MultiplyLong(m.longs, shape, left, right)
		s.out.writeWords(func(i int) field.Words {
			sign := uint64(int64(m.longs[i].High) >> 63)
			return field.Words{m.longs[i].Low, m.longs[i].High, sign, sign}
		})
	}
}
