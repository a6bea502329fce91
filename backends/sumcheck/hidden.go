package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// The hiding layer. Before anything else the prover commits to a list of uniform pads. It then sends
// each value plus a pad of its own, which is uniform and shows nothing. The verifier knows the value
// as "what was sent, less that pad", computes with such expressions, and collects the equations that
// it would have checked. They are proved at the end, as one equation on the committed pads.
//
// A value is bound once it is sent, because its pad was bound before.

// hidden is a constant plus a sum of pads with known coefficients.
type hidden struct {
	constant fr.Element
	pads     []padTerm
}

type padTerm struct {
	index int
	coeff fr.Element
}

var (
	one      = field.Int(1)
	minusOne = field.Int(-1)
)

func known(constant fr.Element) hidden { return hidden{constant: constant} }

func (h hidden) plus(other hidden) hidden {
	return hidden{constant: add(h.constant, other.constant), pads: slices.Concat(h.pads, other.pads)}
}

func (h hidden) minus(other hidden) hidden { return h.plus(other.times(minusOne)) }

func (h hidden) times(factor fr.Element) hidden {
	out := hidden{constant: mul(h.constant, factor), pads: make([]padTerm, len(h.pads))}
	for i, t := range h.pads {
		out.pads[i] = padTerm{index: t.index, coeff: mul(t.coeff, factor)}
	}
	return out
}

// weighted is the sum of the values, each times its weight.
func weighted(values []hidden, weights fr.Vector) (sum hidden) {
	for i, h := range values {
		scaled := h.times(weights[i])
		sum.constant, sum.pads = add(sum.constant, scaled.constant), append(sum.pads, scaled.pads...)
	}
	return sum
}

func add(a, b fr.Element) fr.Element { return *a.Add(&a, &b) }
func sub(a, b fr.Element) fr.Element { return *a.Sub(&a, &b) }
func mul(a, b fr.Element) fr.Element { return *a.Mul(&a, &b) }

// nextPad is a uniform value that the verifier does not know.
func (v *verifier) nextPad() (index int) {
	v.padsUsed++
	return v.padsUsed - 1
}

// receive reads one value under a fresh pad.
func (v *verifier) receive(offered fr.Element) hidden {
	index := v.nextPad()
	sent := v.transcript.Element(add(offered, v.prover.pad(index)))
	return hidden{constant: sent, pads: []padTerm{{index: index, coeff: minusOne}}}
}

// triple requires a * b = c.
type triple struct{ a, b, c hidden }

// requireZero and requireProduct note an equation. Its name says what a failure would mean.
func (v *verifier) requireZero(name string, h hidden) {
	if v.enforces(check{name: name, zero: h}) {
		v.zeros = append(v.zeros, h)
	}
}

func (v *verifier) requireProduct(name string, a, b, c hidden) {
	if t := (triple{a: a, b: b, c: c}); v.enforces(check{name: name, triple: t}) {
		v.triples = append(v.triples, t)
	}
}

// linearise turns all the product equations into two linear ones.
//
// Under random weights they are one inner product, which a sumcheck reduces to a(r) * b(r). That is
// linear once a(r) is known. So a first triple (d, 1, d) is added, where d is a pad. It holds for any
// d, and makes a(r) uniform, so that the prover can reveal it.
func (v *verifier) linearise() {
	disguise := hidden{pads: []padTerm{{index: v.nextPad(), coeff: one}}}
	triples := append([]triple{{a: disguise, b: known(one), c: disguise}}, v.triples...)
	weights := field.Powers(v.transcript.Challenge(), len(triples))
	var a, b, c []hidden
	for i, t := range triples {
		a, b, c = append(a, t.a.times(weights[i])), append(b, t.b), append(c, t.c)
	}
	prover := v.prover.innerProduct(a, b)
	r, claim := v.sumcheck(prover, weighted(c, weights), shape{columns: vector.Bits(len(triples))}, nil)
	offered, _ := prover.ends()
	revealed, eq := v.transcript.Element(offered), vector.Eq(r.columns, len(triples))
	v.requireZero("the revealed factor", weighted(a, eq).minus(known(revealed)))
	v.requireZero("the batch of products", weighted(b, eq).times(revealed).minus(claim))
}
