// Package sumcheck proves IR circuits in zero knowledge with no keys and no set-up, many instances at
// once. It needs only that discrete logarithms on BN254's G1 are hard, and SHA-512 as a random oracle.
// docs/sumcheck.md has the protocol and its arguments.
//
// [Circuit.Prove] and [Circuit.Verify] serve one instance. For many, and for committed and carried
// inputs, [Circuit.Solve] gives a witness, and [Prove] and [Verify] take any number of statements.
package sumcheck

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// ErrInvalid marks a proof that was checked and refused.
var ErrInvalid = verdict.ErrInvalid

const (
	// adviceWidth is the length of the prover's own rows. Longer ones make a shorter proof, and a
	// slower opening.
	adviceWidth = 1 << 12
	// maxRowWidth limits a row under a commitment from outside.
	maxRowWidth = 1 << 16
)

// Circuit is a compiled circuit. It is safe for concurrent use.
//
// An instance is a list of variables. Everything that the protocol reads of it is a form, which is a
// sum of variables with constant coefficients.
type Circuit struct {
	lowered *gates.Circuit
	system  *r1cs.System
	digest  [32]byte

	// quadratic constraints require A * B = C, and linear ones that a form is 0.
	quadratic []r1cs.Row
	linear    []form
	lookups   []form
	products  []product
	matrices  []matrix

	// rows lists the rows in which an instance's secret variables are committed, and places where each is.
	rows   []rowSource
	places []place
	advice []gates.Wire

	program func() *program
}

type form = r1cs.Combination

// factor is a matrix in a product: forms row by row, or a carried matrix.
type factor struct {
	forms   []form
	carried *gates.CarriedFactor
}

// product requires left * right = result.
type product struct {
	gates.Shape
	left, right factor
	result      []form
}

// matrix is a carried input that is committed only at the ends of a run. Each instance adds left * right.
type matrix struct {
	product
	op ir.Value
}

// rowSource is one row of each instance. It holds advice if op is gates.NoOp, and otherwise part
// of that operation's value.
type rowSource struct {
	op           ir.Value
	index, width int
}

// place is where a variable stands. In publicRow, column 0 is the constant 1.
type place struct{ row, column int32 }

const publicRow = -1

// Options says how to lower a circuit.
type Options struct {
	// Bits checks ranges bit by bit, and not by lookups. That is slower.
	Bits bool
}

// Compile lowers a circuit. The result depends on nothing else.
func Compile(source *ir.Circuit, options Options) (*Circuit, error) {
	if err := checkSource(source); err != nil {
		return nil, err
	}
	lowered, err := gates.Lower(source, gates.NativeOptions(source, options.Bits))
	if err != nil {
		return nil, err
	}
	c := &Circuit{lowered: lowered}
	if err := c.flatten(); err != nil {
		return nil, fmt.Errorf("circuit %q: %w", source.Name(), err)
	}
	c.placeVariables()
	c.digest = c.hash()
	c.program = sync.OnceValue(c.newProgram)
	return c, nil
}

func checkSource(source *ir.Circuit) error {
	if source == nil || len(source.Public()) == 0 && !source.Instanced() {
		return errors.New("the circuit has no output, public input or committed value, so a proof would say nothing; add one")
	}
	carried := map[ir.Value]bool{}
	for _, op := range source.Ops() {
		if op.Kind == ir.Carry {
			carried[op.Args[0]] = true
		}
	}
	for v, op := range source.Ops() {
		if op.Kind == ir.Carried && !carried[ir.Value(v)] {
			return fmt.Errorf("%s: the carried input %q has no increment; give it one with Carry", op.Source, op.Name)
		}
		if hasRows(op.Kind) && op.Type.Len/op.Rows > maxRowWidth {
			return fmt.Errorf("%s: a row of %q has %d values, and the limit is %d; cut it into more rows", op.Source, op.Name, op.Type.Len/op.Rows, maxRowWidth)
		}
	}
	return nil
}

func hasRows(k ir.Kind) bool { return k == ir.Committed || k == ir.Carried || k == ir.Publish }

// flatten turns every wire that an argument reads into a form.
func (c *Circuit) flatten() (err error) {
	l := c.lowered
	var read []gates.Wire
	var fill []func()
	want := func(forms *[]form, wires []gates.Wire) {
		from := len(read)
		read = append(read, wires...)
		fill = append(fill, func() { *forms = c.system.Read[from:][:len(wires)] })
	}
	looked := make([]gates.Wire, len(l.Lookups))
	for i, lookup := range l.Lookups {
		looked[i] = lookup.Wire
	}
	want(&c.lookups, looked)
	c.products, c.matrices = make([]product, len(l.Products)), make([]matrix, len(l.Matrices))
	for i, from := range l.Products {
		p := &c.products[i]
		p.Shape = gates.Shape{Rows: from.Rows, Inner: from.Inner, Columns: len(from.C) / from.Rows}
		p.left.carried, p.right.carried = from.CarriedA, from.CarriedB
		want(&p.left.forms, from.A)
		want(&p.right.forms, from.B)
		want(&p.result, from.C)
	}
	for i, from := range l.Matrices {
		m := &c.matrices[i]
		m.op, m.Shape = from.Op, from.Shape
		want(&m.left.forms, from.Left)
		want(&m.right.forms, from.Right)
	}
	c.system, err = r1cs.BuildReading(l, read)
	if err != nil {
		return err
	}
	for _, f := range fill {
		f()
	}
	for _, row := range c.system.Rows {
		if len(row.A) == 0 || len(row.B) == 0 {
			c.linear = append(c.linear, row.C)
		} else {
			c.quadratic = append(c.quadratic, row)
		}
	}
	return nil
}

func (c *Circuit) placeVariables() {
	outside := map[gates.Wire]place{}
	for _, o := range c.lowered.Outside {
		rows := c.holder(o.Op).Rows
		width, first := len(o.Wires)/rows, len(c.rows)
		for i := range rows {
			c.rows = append(c.rows, rowSource{op: o.Op, index: i, width: width})
		}
		for i, w := range o.Wires {
			outside[w] = place{row: int32(first + i/width), column: int32(i % width)}
		}
	}
	first := len(c.rows)
	for variable, w := range c.system.Gates {
		p, isOutside := outside[w]
		switch {
		case variable <= c.system.Public:
			p = place{row: publicRow, column: int32(variable)}
		case !isOutside:
			p = place{row: int32(first + len(c.advice)/adviceWidth), column: int32(len(c.advice) % adviceWidth)}
			c.advice = append(c.advice, w)
		}
		c.places = append(c.places, p)
	}
	for from := 0; from < len(c.advice); from += adviceWidth {
		c.rows = append(c.rows, rowSource{op: gates.NoOp, index: from / adviceWidth, width: min(adviceWidth, len(c.advice)-from)})
	}
}

func (c *Circuit) op(v ir.Value) *ir.Op { return &c.lowered.Source.Ops()[v] }

// holder is the operation that names a committed value and gives its rows: for a Carry, its input.
func (c *Circuit) holder(v ir.Value) *ir.Op {
	if op := c.op(v); op.Kind == ir.Carry {
		return c.op(op.Args[0])
	}
	return c.op(v)
}

func (c *Circuit) matrixOf(op ir.Value) int {
	return slices.IndexFunc(c.matrices, func(m matrix) bool { return m.op == op })
}

// Determined shows that an instance's inputs fix every wire that matters, or names one that they do
// not, in an error that is [ErrInvalid]. It takes the intervals of [ir.Circuit.Assumptions] as given.
func (c *Circuit) Determined() error {
	if c.isZero() {
		return errNotCompiled
	}
	return determine.Check(c.lowered)
}

var errNotCompiled = errors.New("the circuit must come from Compile")

func (c *Circuit) isZero() bool { return c == nil || c.system == nil }
