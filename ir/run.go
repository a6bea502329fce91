package ir

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
)

// ErrUnsatisfied marks inputs that break one of the circuit's requirements.
var ErrUnsatisfied = errors.New("the inputs do not satisfy the circuit")

// Inputs gives every input of a circuit by name.
type Inputs map[string][]Element

// Witness holds every value of one run. It is as secret as the inputs.
type Witness struct {
	circuit *Circuit
	values  [][]Element
}

// Circuit returns the circuit that was run.
func (w *Witness) Circuit() *Circuit { return w.circuit }

// Value returns the result of one operation. The caller must not modify it.
func (w *Witness) Value(v Value) []Element { return w.values[v] }

// Named returns an input or output, or nil if there is none of that name.
func (w *Witness) Named(name string) []Element {
	for v := range w.circuit.ops {
		if op := &w.circuit.ops[v]; op.Name == name && op.Kind.isNamed() {
			return w.values[v]
		}
	}
	return nil
}

// Public returns the elements of [Circuit.Public] in order.
func (w *Witness) Public() []Element {
	var out []Element
	for _, s := range w.circuit.Public() {
		out = append(out, w.values[s.Value]...)
	}
	return out
}

// Run evaluates the circuit. Its errors name a source line and a position, never a value.
func (c *Circuit) Run(inputs Inputs) (*Witness, error) {
	w := &Witness{circuit: c, values: make([][]Element, len(c.ops))}
	used := 0
	var args [][]Element
	for v := range c.ops {
		op := &c.ops[v]
		args = args[:0]
		for _, a := range op.Args {
			args = append(args, w.values[a])
		}
		if op.Kind.IsInput() {
			given := inputs[op.Name]
			if len(given) != op.Type.Len {
				return nil, lengthError(op, len(given))
			}
			args = append(args, slices.Clone(given))
			used++
		}
		if err := require(op, args); err != nil {
			return nil, err
		}
		w.values[v] = evaluate(op, args)
	}
	if used != len(inputs) {
		return nil, c.countError(len(inputs), used)
	}
	return w, nil
}

func lengthError(input *Op, given int) error {
	return fmt.Errorf("input %q needs %d elements, and has %d", input.Name, input.Type.Len, given)
}

func (c *Circuit) countError(given, wanted int) error {
	return fmt.Errorf("%d inputs were given, and circuit %q has %d; check their names", given, c.name, wanted)
}

// require enforces the operations that can fail.
func require(op *Op, args [][]Element) error {
	var broken func(Element) bool
	var cause string
	switch op.Kind {
	case Input, Committed, Carried, Range:
		if op.Type.IsField() {
			return nil
		}
		lo, span := field.Big(op.Type.Lo), field.Big(new(big.Int).Sub(op.Type.Hi, op.Type.Lo))
		cause, broken = "is out of range", func(e Element) bool { return e.Sub(&e, &lo).Cmp(&span) > 0 }
	case AssertZero:
		cause, broken = "fails", func(e Element) bool { return !e.IsZero() }
	case Invert:
		cause, broken = "is zero", func(e Element) bool { return e.IsZero() }
	default:
		return nil
	}
	if i := slices.IndexFunc(args[0], broken); i >= 0 {
		return fmt.Errorf("%w: %s: %s: element %d %s", ErrUnsatisfied, op.Source, op.Name, i, cause)
	}
	return nil
}

func evaluate(op *Op, args [][]Element) []Element {
	switch op.Kind {
	case Input, Committed, Carried, Output, Publish, Range, AssertZero, Widen:
		return args[0]
	case Poseidon:
		return []Element{poseidon.Hash(op.Consts[0], args[0]...)}
	case Invert:
		return fr.BatchInvert(args[0])
	}
	out := make(fr.Vector, op.Type.Len)
	switch op.Kind {
	case Add, Carry:
		out.Add(args[0], args[1])
	case Sub:
		out.Sub(args[0], args[1])
	case Mul:
		out.Mul(args[0], args[1])
	case View:
		for i, p := range op.Layout.Positions() {
			out[i] = args[0][p]
		}
	case Fold:
		for i, p := range op.Layout.Positions() {
			out[p].Add(&out[p], &args[0][i])
		}
	case Concat:
		out = out[:0]
		for row := range op.Rows {
			for _, a := range args {
				n := len(a) / op.Rows
				out = append(out, a[row*n:(row+1)*n]...)
			}
		}
	case MatMul:
		multiply(out, args[0], args[1], make(fr.Vector, len(args[0])/op.Rows))
	case Gap:
		gaps(out, args[0], op.Rows)
	default:
		for i := range out {
			out[i] = element(op, args, i)
		}
	}
	return out
}

// element evaluates the operations that work one element at a time.
func element(op *Op, args [][]Element, i int) (e Element) {
	switch op.Kind {
	case Const:
		return op.Constant(i)
	case Select:
		if args[0][i].IsOne() {
			return args[1][i]
		}
		return args[2][i]
	case Slice:
		return slice(field.Signed(args[0][i]), op.Shift, op.Width)
	case Divide:
		return field.FloorDiv(slice(field.Signed(args[0][i]), op.Shift, 0), args[1][i])
	case IsZero:
		if args[0][i].IsZero() {
			e.SetOne()
		}
	case Lookup:
		index := 0
		for bit, a := range args {
			index |= int(a[i].Uint64()) << bit
		}
		return op.Consts[index]
	case Halves:
		return slice(args[0][i/2].BigInt(new(big.Int)), i%2*HalfBits, HalfBits)
	}
	return e
}

func slice(v *big.Int, shift, width int) Element {
	v.Rsh(v, uint(shift))
	if width > 0 {
		v.Mod(v, field.Pow2(width))
	}
	return field.Big(v)
}

func gaps(out, a []Element, rows int) {
	n := len(out) / rows
	for start := 0; start < len(out); start += n {
		top := field.Largest(a[start : start+n])
		for i := start; i < start+n; i++ {
			out[i].Sub(&top, &a[i])
		}
	}
}

// multiply is given the memory for one column of b.
func multiply(out, a, b, column fr.Vector) {
	inner := len(column)
	rows, columns := len(a)/inner, len(b)/inner
	for j := range columns {
		for k := range column {
			column[k] = b[k*columns+j]
		}
		for i := range rows {
			out[i*columns+j] = field.Dot(column, a[i*inner:(i+1)*inner])
		}
	}
}
