package gates

import (
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

var one, minusOne = field.Int(1), field.Int(-1)

// emitter appends gates for the current operation, and folds constants as it goes.
type emitter struct {
	*Circuit
	op ir.Value
}

func plus(w Wire) Term                   { return Term{w, one} }
func minus(w Wire) Term                  { return Term{w, minusOne} }
func times(w Wire, factor *big.Int) Term { return Term{w, field.Big(factor)} }

func (e *emitter) gate(g Gate) Wire {
	g.Op = e.op
	e.Gates = append(e.Gates, g)
	return Wire(len(e.Gates) - 1)
}

func (e *emitter) constant(v field.Element) Wire { return e.linear(Term{One, v}) }

// affine reads a wire as scale*base + offset, with base One for a constant. Longer sums stay
// whole, since PLONK would pay for each copy.
func (e *emitter) affine(w Wire) (base Wire, scale, offset field.Element) {
	if w == One {
		return One, scale, one
	}
	g := &e.Gates[w]
	if g.Kind != Linear || len(g.Terms) > 2 || len(g.Terms) == 2 && g.Terms[1].Wire != One {
		return w, one, offset
	}
	for _, t := range g.Terms {
		if t.Wire == One {
			offset = t.Coeff
		} else {
			base, scale = t.Wire, t.Coeff
		}
	}
	return base, scale, offset
}

func (e *emitter) constantValue(w Wire) (field.Element, bool) {
	base, _, offset := e.affine(w)
	return offset, base == One
}

// linear sums the terms. The constant, if any, comes last.
func (e *emitter) linear(terms ...Term) Wire {
	kept := make([]Term, 0, len(terms))
	var constant field.Element
	for _, t := range terms {
		base, scale, offset := e.affine(t.Wire)
		if !offset.IsZero() {
			constant.Add(&constant, offset.Mul(&offset, &t.Coeff))
		}
		if base != One && !t.Coeff.IsZero() {
			kept = append(kept, Term{base, *scale.Mul(&scale, &t.Coeff)})
		}
	}
	if !constant.IsZero() {
		kept = append(kept, Term{One, constant})
	}
	if len(kept) == 1 && kept[0].Coeff.IsOne() {
		return kept[0].Wire
	}
	return e.gate(Gate{Kind: Linear, Terms: kept})
}

func (e *emitter) add(a, b Wire) Wire { return e.linear(plus(a), plus(b)) }
func (e *emitter) sub(a, b Wire) Wire { return e.linear(plus(a), minus(b)) }

func (e *emitter) mul(a, b Wire) Wire {
	if c, ok := e.constantValue(a); ok {
		return e.linear(Term{b, c})
	}
	if c, ok := e.constantValue(b); ok {
		return e.linear(Term{a, c})
	}
	return e.gate(Gate{Kind: Product, A: a, B: b})
}

func (e *emitter) requireZero(w Wire, label string) {
	if c, ok := e.constantValue(w); !ok || !c.IsZero() {
		e.Checks = append(e.Checks, Check{Relation: Zero, A: w, Op: e.op, Label: label})
	}
}

func (e *emitter) requireBoolean(w Wire, label string) {
	e.Checks = append(e.Checks, Check{Relation: Boolean, A: w, Op: e.op, Label: label})
}

func (e *emitter) requireProduct(a, b, c Wire, label string) {
	e.Checks = append(e.Checks, Check{Relation: Times, A: a, B: b, C: c, Op: e.op, Label: label})
}
