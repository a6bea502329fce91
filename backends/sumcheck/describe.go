package sumcheck

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
)

// Digest identifies all that a proof of the circuit enforces and assumes, whatever its source lines.
func (c *Circuit) Digest() [32]byte { return c.digest }

func (c *Circuit) hash() [32]byte {
	constraints := c.system.Digest()
	return sha256.Sum256(codec.Encode(func(w *codec.Codec) {
		numbers := func(values ...int) {
			for _, v := range values {
				w.Int(&v, math.MaxInt32)
			}
		}
		w.Header("sumcheck circuit", 1)
		w.Fixed(constraints[:])
		// The forms stand in the order in which the lookups, products and matrices below read them.
		codec.List(w, &c.system.Read, func(f *form) {
			codec.List(w, (*[]gates.Term)(f), func(t *gates.Term) {
				numbers(int(t.Wire))
				w.Element(&t.Coeff)
			})
		})
		codec.List(w, &c.lowered.Lookups, func(l *gates.Lookup) { numbers(l.Bits) })
		codec.List(w, &c.products, func(p *product) {
			numbers(p.Rows, p.Inner, p.Columns)
			for _, f := range []*gates.CarriedFactor{p.left.carried, p.right.carried} {
				use := cmp.Or(f, &gates.CarriedFactor{Op: gates.NoOp})
				numbers(int(use.Op) + 1)
				w.Bool(&use.Transposed)
			}
		})
		codec.List(w, &c.matrices, func(m *matrix) { numbers(int(m.op), m.Rows, m.Inner, m.Columns) })
		codec.List(w, &c.rows, func(r *rowSource) { numbers(int(r.op)+1, r.index, r.width) })
		codec.List(w, &c.places, func(p *place) { numbers(int(p.row)+1, int(p.column)) })
		// What the caller must establish is part of what a proof means.
		assumptions := c.lowered.Source.Assumptions()
		codec.List(w, &assumptions, func(a *ir.Assumption) {
			interval := fmt.Sprint(a.Type.Lo, a.Type.Hi)
			w.String(&interval)
		})
		ports := c.ports()
		codec.List(w, &ports, func(p *port) {
			w.String(&p.name)
			w.Bool(&p.output)
			numbers(int(p.op), p.rows, p.width, p.steps)
		})
	}))
}

// Stats is the cost of one instance.
type Stats struct {
	// Constraints counts the quadratic and linear ones, and Advice the values that the prover commits to.
	Constraints, Lookups, Advice, PublicInputs int
	// MatrixProducts counts those with an argument of their own, increments included.
	MatrixProducts int
	// Parts divides Constraints and Lookups among the parts named in the frontend.
	Parts map[string]int
	// CarriedAsWires names the carried inputs that are committed in every instance, because something
	// other than a matrix product reads or changes them.
	CarriedAsWires []string
}

// Stats counts exactly.
func (c *Circuit) Stats() Stats {
	if c.isZero() {
		return Stats{}
	}
	s := Stats{
		Constraints: len(c.system.Rows), Lookups: len(c.lookups), Advice: len(c.advice), PublicInputs: c.system.Public,
		MatrixProducts: len(c.products) + len(c.matrices), Parts: map[string]int{},
	}
	for _, row := range c.system.Rows {
		s.Parts[c.lowered.Origin(row.Op).Part]++
	}
	for _, lookup := range c.lowered.Lookups {
		s.Parts[c.lowered.Origin(lookup.Op).Part]++
	}
	for _, o := range c.lowered.Outside {
		if op := c.op(o.Op); op.Kind == ir.Carried {
			s.CarriedAsWires = append(s.CarriedAsWires, op.Name)
		}
	}
	return s
}
