package gates

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Program is what solving needs of a circuit, in flat lists that are used as they lie in a file. It has no
// checks, so nothing but verifying a proof shows that its values are right.
type Program struct {
	source *ir.Circuit
	// steps has a kind and two operands for each gate; see [Program.add].
	steps codec.Words
	// terms has a wire and an index into constants, for the Linear and Largest gates in their order.
	terms     codec.Words
	constants []field.Element
	// lookups has a wire and the bits of its table.
	lookups   codec.Words
	challenge Wire
}

const (
	stepWords, pairWords = 3, 2
	// Every program's first constants need no multiplication.
	indexOfOne, indexOfMinusOne = 0, 1
	// A Digits step has From and Width in one operand.
	widthBits = 8
)

// Program flattens a circuit that is not Native.
func (c *Circuit) Program() *Program {
	p := &Program{source: c.Source, challenge: c.Challenge, constants: []field.Element{one, minusOne}}
	indices := map[field.Element]uint32{one: indexOfOne, minusOne: indexOfMinusOne}
	for w := range c.Gates {
		p.add(&c.Gates[w], indices)
	}
	for _, lookup := range c.Lookups {
		p.lookups.Append(uint32(lookup.Wire), uint32(lookup.Bits))
	}
	return p
}

func (p *Program) add(g *Gate, indices map[field.Element]uint32) {
	kind, a, b := g.Kind, uint32(g.A), uint32(g.B)
	switch kind {
	case Input, Entry: // the interpreter has multiplied the matrices already
		kind, a, b = Input, uint32(g.Op), uint32(g.From)
	case Linear, Largest:
		a = uint32(len(g.Terms))
	case Digits:
		b = uint32(g.From<<widthBits | g.Width)
	case Count:
		a, b = uint32(g.From), uint32(g.Width)
	}
	p.steps.Append(uint32(kind), a, b)
	for _, t := range g.Terms {
		index, known := indices[t.Coeff]
		if !known {
			index = uint32(len(p.constants))
			indices[t.Coeff], p.constants = index, append(p.constants, t.Coeff)
		}
		p.terms.Append(uint32(t.Wire), index)
	}
}

// NewProgram returns an empty program, to be read by Describe.
func NewProgram(source *ir.Circuit) *Program { return &Program{source: source} }

// Len counts the gates.
func (p *Program) Len() int { return p.steps.Len() / stepWords }

func (p *Program) step(w int) (kind, a, b uint32) {
	return p.steps.At(stepWords * w), p.steps.At(stepWords*w + 1), p.steps.At(stepWords*w + 2)
}

// Describe is the program's format. A program that it has read runs without a panic, in time that is linear
// in its size.
func (p *Program) Describe(c *codec.Codec) {
	want := fingerprint(p.source)
	got := want
	c.Fixed(got[:])
	if got != want {
		c.Failf("is made from another circuit")
	}
	challenge := int(p.challenge)
	c.Int(&challenge, math.MaxInt32)
	c.Elements(&p.constants)
	c.Words(&p.steps, stepWords)
	c.Words(&p.terms, pairWords)
	c.Words(&p.lookups, pairWords)
	if !c.Reading() || !c.OK() {
		return
	}
	p.challenge = Wire(challenge)
	if challenge >= p.Len() || !p.validSteps() || !p.validLookups() {
		c.Failf("a gate reads what is not there")
	}
}

func (p *Program) validSteps() bool {
	ops, wires := p.source.Ops(), uint32(p.Len())
	term, terms := 0, p.terms.Len()/pairWords
	for w := range p.Len() {
		kind, a, b := p.step(w)
		valid := false
		switch kind {
		case uint32(Unit), uint32(Challenge):
			valid = true
		case uint32(Input):
			valid = a < uint32(len(ops)) && b < uint32(ops[a].Type.Len)
		case uint32(Linear), uint32(Largest):
			valid = a <= uint32(terms-term) && (a > 0 || kind == uint32(Linear))
			term += int(a)
		case uint32(Product), uint32(Ratio), uint32(Quotient), uint32(Copy), uint32(Reciprocal):
			valid = a < wires && b < wires
		case uint32(Digits):
			valid = a < wires && b>>widthBits < 256
		case uint32(Count):
			valid = b <= maxTableBits && a < 1<<b
		}
		if !valid {
			return false
		}
	}
	for i := range terms {
		if p.terms.At(pairWords*i) >= wires || p.terms.At(pairWords*i+1) >= uint32(len(p.constants)) {
			return false
		}
	}
	return true
}

func (p *Program) validLookups() bool {
	for i := 0; i < p.lookups.Len(); i += pairWords {
		if p.lookups.At(i) >= uint32(p.Len()) || p.lookups.At(i+1) > maxTableBits {
			return false
		}
	}
	return true
}

// fingerprint hashes what the operations compute. It leaves out their source lines, which move between builds.
func fingerprint(c *ir.Circuit) [sha256.Size]byte {
	var data []byte
	numbers := func(values ...int) {
		for _, v := range values {
			data = binary.AppendVarint(data, int64(v))
		}
	}
	for v := range c.Ops() {
		op := &c.Ops()[v]
		numbers(int(op.Kind), op.Type.Len, op.Rows, op.Shift, op.Width, op.Layout.Offset)
		numbers(len(op.Args), len(op.Layout.Dims), len(op.Consts))
		for _, a := range op.Args {
			numbers(int(a))
		}
		for _, d := range op.Layout.Dims {
			numbers(d.Size, d.Stride)
		}
		for i := range op.Consts {
			for _, word := range op.Consts[i] {
				data = binary.LittleEndian.AppendUint64(data, word)
			}
		}
		if !op.Type.IsField() {
			data = op.Type.Hi.Append(append(op.Type.Lo.Append(data, 16), ' '), 16)
		}
		if op.Public {
			data = append(data, '+')
		}
		data = append(data, '\n')
	}
	return sha256.Sum256(data)
}
