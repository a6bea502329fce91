package sumcheck

import (
	"math"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// program computes, for one instance, the wires that are committed and the forms that the arguments
// read. It works in machine integers, and in the field only for a step that does not fit.
type program struct {
	steps []step
	terms []programTerm
	// registers counts the values. The first are the gates' wires.
	registers int

	// These list registers.
	a, b, lookups []gates.Wire
	operands      map[*product][2][]gates.Wire
}

// step is a gate that something needs. A sum reads terms[from:to].
type step struct {
	kind     gates.Kind
	out      gates.Wire
	a, b     gates.Wire
	from, to int32
	source   ir.Value
}

type programTerm struct {
	wire  gates.Wire
	small int64 // the coefficient, or spilled
	coeff *fr.Element
}

// spilled marks a value that is no machine integer.
const spilled = math.MinInt64

func narrowed(e *fr.Element) int64 {
	if small, ok := vector.Narrow(e); ok {
		return small
	}
	return spilled
}

func (c *Circuit) newProgram() *program {
	l := c.lowered
	p := &program{registers: len(l.Gates), operands: map[*product][2][]gates.Wire{}}
	needed := make([]bool, len(l.Gates))
	for _, w := range c.system.Gates {
		needed[w] = true
	}
	for _, o := range l.Outside {
		for _, w := range o.Wires {
			needed[w] = needed[w] || l.Gates[w].Kind == gates.Copy
		}
	}
	for w := len(l.Gates) - 1; w >= 0; w-- {
		if g := &l.Gates[w]; needed[w] {
			needed[g.A], needed[g.B] = true, true
			for _, t := range g.Terms {
				needed[t.Wire] = true
			}
		}
	}
	for w := range l.Gates {
		if needed[w] {
			p.addGate(l, gates.Wire(w))
		}
	}
	for _, row := range c.quadratic {
		p.a, p.b = append(p.a, p.addForm(c, row.A)), append(p.b, p.addForm(c, row.B))
	}
	p.lookups = p.addForms(c, c.lookups)
	addProduct := func(m *product) {
		p.operands[m] = [2][]gates.Wire{p.addForms(c, m.left.forms), p.addForms(c, m.right.forms)}
	}
	for i := range c.products {
		addProduct(&c.products[i])
	}
	for i := range c.matrices {
		addProduct(&c.matrices[i].product)
	}
	return p
}

func (p *program) addGate(l *gates.Circuit, w gates.Wire) {
	g := &l.Gates[w]
	s := step{kind: g.Kind, out: w, a: g.A, b: g.B, from: g.From, to: g.From + g.Width, source: g.Op}
	if g.Kind == gates.Linear || g.Kind == gates.Largest {
		s.from, s.to = p.addTerms(g.Terms, func(w gates.Wire) gates.Wire { return w })
	}
	p.steps = append(p.steps, s)
}

func (p *program) addTerms(terms []gates.Term, register func(gates.Wire) gates.Wire) (from, to int32) {
	from = int32(len(p.terms))
	for i := range terms {
		t := &terms[i]
		p.terms = append(p.terms, programTerm{wire: register(t.Wire), small: narrowed(&t.Coeff), coeff: &t.Coeff})
	}
	return from, int32(len(p.terms))
}

// addForm returns the register of a form. It is computed from the variables, as the verifier reads it.
func (p *program) addForm(c *Circuit, f form) gates.Wire {
	if len(f) == 1 && f[0].Coeff == one {
		return c.system.Gates[f[0].Wire]
	}
	s := step{kind: gates.Linear, out: gates.Wire(p.registers)}
	s.from, s.to = p.addTerms(f, func(variable gates.Wire) gates.Wire { return c.system.Gates[variable] })
	p.steps = append(p.steps, s)
	p.registers++
	return s.out
}

func (p *program) addForms(c *Circuit, forms []form) []gates.Wire {
	registers := make([]gates.Wire, len(forms))
	for i, f := range forms {
		registers[i] = p.addForm(c, f)
	}
	return registers
}

// registers holds one run of a program. A value is in wide where small says spilled.
type registers struct {
	*program
	small []int64
	wide  []fr.Element
}

func (p *program) newRegisters() *registers {
	return &registers{program: p, small: make([]int64, p.registers), wide: make([]fr.Element, p.registers)}
}

func (r *registers) element(w gates.Wire) fr.Element {
	if r.small[w] == spilled {
		return r.wide[w]
	}
	return field.Int(r.small[w])
}

func (r *registers) set(w gates.Wire, e fr.Element) { r.small[w], r.wide[w] = narrowed(&e), e }

// run takes the inputs and the matrix products' results from the IR's own evaluation.
func (r *registers) run(values []ir.Vector, tamper gates.Tamper) {
	for i := range r.steps {
		s := &r.steps[i]
		r.small[s.out] = r.inIntegers(s, values)
		if r.small[s.out] == spilled {
			r.set(s.out, r.inField(s, values))
		}
		if tamper != nil && s.kind != gates.Linear {
			r.set(s.out, tamper(s.out, r.element(s.out)))
		}
	}
}

// inIntegers returns spilled wherever an operand or the result does not fit.
func (r *registers) inIntegers(s *step, values []ir.Vector) int64 {
	a, b := r.small[s.a], r.small[s.b]
	switch s.kind {
	case gates.Unit:
		return 1
	case gates.Input, gates.Entry:
		if v := &values[s.source]; v.Wide == nil {
			return v.Small[s.from]
		}
	case gates.Linear:
		return r.sum(r.terms[s.from:s.to])
	case gates.Product:
		return checkedProduct(a, b)
	case gates.Copy:
		return a
	case gates.Digits:
		if a >= 0 {
			return a >> s.from & (1<<(s.to-s.from) - 1)
		}
	case gates.Reciprocal:
		if a >= -1 && a <= 1 {
			return a
		}
	case gates.Quotient:
		if a != spilled && b > 0 {
			return a/b + a%b>>63 // rounds down
		}
	}
	return spilled
}

func checkedProduct(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	signedHigh := int64(high) - a>>63&b - b>>63&a
	if signedHigh != int64(low)>>63 || a == spilled || b == spilled {
		return spilled
	}
	return int64(low)
}

func (r *registers) sum(terms []programTerm) (sum int64) {
	for i := range terms {
		value := r.small[terms[i].wire]
		if value == 0 {
			continue
		}
		product := checkedProduct(value, terms[i].small)
		next := sum + product
		if product == spilled || (sum^next)&(product^next) < 0 {
			return spilled
		}
		sum = next
	}
	return sum
}

func (r *registers) inField(s *step, values []ir.Vector) (e fr.Element) {
	switch s.kind {
	case gates.Input, gates.Entry:
		return values[s.source].Slice(int(s.from), int(s.from)+1).Elements()[0]
	case gates.Linear:
		for _, t := range r.terms[s.from:s.to] {
			e = add(e, mul(r.element(t.wire), *t.coeff))
		}
	case gates.Product:
		return mul(r.element(s.a), r.element(s.b))
	case gates.Copy:
		return r.element(s.a)
	case gates.Digits:
		e.SetUint64(field.Digits(r.element(s.a), int(s.from), int(s.to-s.from)))
	case gates.Reciprocal:
		e = r.element(s.a)
		e.Inverse(&e)
	case gates.Quotient:
		return field.FloorDiv(r.element(s.a), r.element(s.b))
	case gates.Largest:
		var row []fr.Element
		for _, t := range r.terms[s.from:s.to] {
			row = append(row, r.element(t.wire))
		}
		return field.Largest(row)
	}
	return e
}

// pick copies out some registers.
func (r *registers) pick(wires []gates.Wire) vector.Mixed {
	m := vector.Mixed{Small: make([]int64, len(wires))}
	for i, w := range wires {
		if small := r.small[w]; small != spilled {
			m.Small[i] = small
		} else {
			m.Wide = append(m.Wide, vector.Cell{At: i, Value: r.wide[w]})
		}
	}
	return m
}
