package irtest

import (
	"fmt"
	"math/big"
	"math/rand/v2"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// edgeBits are sizes at which a value, or a sum or product of two, stops fitting some machine type.
var edgeBits = []int{0, 1, 8, 15, 16, 29, 30, 31, 32, 33, 51, 52, 53, 54, 60, 61, 62, 63, 64, 65, 126, 127, 128, 192, 250}

// Edges makes a random circuit with every kind of operation, and inputs for it, whose values lie at and around
// the limits of machine integers. Its values are square matrices.
type Edges struct {
	Circuit *ir.Circuit

	random  *rand.Rand
	builder *ir.Builder
	side    int
	values  []ir.Value
}

// NewEdges tries that many operations, and leaves out those that the builder refuses.
func NewEdges(seed uint64, size int) *Edges {
	e := &Edges{random: rand.New(rand.NewPCG(seed, 11)), builder: ir.NewBuilder(fmt.Sprint("edges ", seed))}
	e.side = oneOf(e, 1, 2, 2, 3, 4, 9)
	e.input(ir.Input)
	carried := e.input(ir.Carried)
	e.input(ir.Committed)
	for range size {
		e.operation()
	}
	for range 8 { // the builder takes the first increment that fits
		e.emit(ir.Op{Kind: ir.Carry, Steps: 1}, carried, e.pick())
	}
	e.Circuit = e.builder.Circuit()
	return e
}

// Inputs differ at each call. A few break an interval, have a wrong length, or have a wrong name.
func (e *Edges) Inputs() ir.Inputs {
	inputs := ir.Inputs{}
	for _, op := range e.Circuit.Ops() {
		if !op.Kind.IsInput() {
			continue
		}
		values := e.numbers(op.Type)
		switch fault := e.random.IntN(200); {
		case fault == 0:
			values = values[1:]
		case fault == 1:
			inputs["stray"] = nil
		case fault < 4 && !op.Type.IsField():
			values[e.random.IntN(len(values))] = field.Big(new(big.Int).Add(op.Type.Hi, big.NewInt(1)))
		case fault < 6 && !op.Type.IsField():
			values[e.random.IntN(len(values))] = field.Big(new(big.Int).Sub(op.Type.Lo, big.NewInt(1)))
		}
		inputs[op.Name] = values
	}
	return inputs
}

func oneOf[T any](e *Edges, choices ...T) T { return choices[e.random.IntN(len(choices))] }

// numbers are of one size, mostly at its ends. Sometimes all are equal, which makes sums largest.
func (e *Edges) numbers(t ir.Type) []ir.Element {
	top := field.Pow2(oneOf(e, edgeBits...))
	out := make([]ir.Element, t.Len)
	equal := e.random.IntN(3) == 0
	for i := range out {
		v := new(big.Int).Mul(top, new(big.Int).SetUint64(e.random.Uint64()))
		v.Rsh(v, 64)
		v.Set(oneOf(e, v, v, top, top, top, new(big.Int)))
		if e.random.IntN(2) == 0 {
			v.Neg(v)
		}
		if v.Cmp(top) == 0 && e.random.IntN(2*t.Len) > 0 {
			v.Sub(v, big.NewInt(1))
		}
		switch {
		case t.IsField():
		case v.Cmp(t.Lo) < 0:
			v = t.Lo
		case v.Cmp(t.Hi) > 0:
			v = t.Hi
		}
		out[i] = field.Big(v)
		if equal {
			out[i] = out[0]
		}
	}
	return out
}

func (e *Edges) interval() ir.Type {
	top := field.Pow2(oneOf(e, edgeBits...))
	bottom, below := new(big.Int).Neg(top), new(big.Int).Sub(top, big.NewInt(1))
	t := oneOf(e, ir.Type{Lo: bottom, Hi: below}, ir.Type{Lo: bottom, Hi: top}, ir.Type{Lo: new(big.Int), Hi: top})
	if e.random.IntN(12) == 0 {
		t = oneOf(e, ir.Type{}, ir.Type{}, ir.Type{Lo: top, Hi: top}, ir.Type{Lo: bottom, Hi: bottom})
	}
	t.Len = e.side * e.side
	return t
}

func (e *Edges) name() string { return fmt.Sprint("v", len(e.builder.Circuit().Ops())) }

// emit returns another value in place of one that is refused.
func (e *Edges) emit(op ir.Op, args ...ir.Value) ir.Value {
	op.Args = args
	v, err := e.builder.Emit(op)
	if err != nil {
		return e.pick()
	}
	switch op.Kind {
	case ir.Output, ir.Publish, ir.AssertZero, ir.Carry:
	default:
		if e.builder.Type(v).Len == e.side*e.side {
			e.values = append(e.values, v)
		}
	}
	return v
}

func (e *Edges) pick() ir.Value { return oneOf(e, e.values...) }

func (e *Edges) input(kind ir.Kind) ir.Value {
	op := ir.Op{Kind: kind, Name: e.name(), Type: e.interval()}
	if kind != ir.Input {
		op.Rows, op.Basis = e.side, "the test"
	}
	return e.emit(op)
}

func (e *Edges) bit() ir.Value {
	return e.emit(ir.Op{Kind: ir.Slice, Shift: oneOf(e, 0, 1, 31, 63, 64), Width: 1}, e.pick())
}

func (e *Edges) positive() ir.Value {
	one := e.emit(ir.Op{Kind: ir.Const, Consts: field.Ints(1), Type: ir.Type{Len: e.side * e.side}})
	return e.emit(ir.Op{Kind: ir.Add}, one, e.emit(ir.Op{Kind: ir.Slice, Width: oneOf(e, edgeBits...)}, e.pick()))
}

// layout visits as many positions as a value has, among that many.
func (e *Edges) layout(length int) ir.Layout {
	rows, columns := oneOf(e, 0, 1, e.side), oneOf(e, 0, 1, e.side)
	l := ir.Layout{Dims: []ir.Dim{{Size: e.side, Stride: rows}, {Size: 1, Stride: 5}, {Size: e.side, Stride: columns}}}
	if e.side == 9 && e.random.IntN(2) == 0 {
		l.Dims = []ir.Dim{{Size: 3, Stride: 7}, {Size: 9, Stride: rows / 9}, {Size: 3, Stride: columns}}
	}
	l.Offset = e.random.IntN(max(length-(e.side-1)*(rows+columns), 1))
	return l
}

func (e *Edges) operation() {
	n := e.side * e.side
	switch op := (ir.Op{Kind: ir.Input + ir.Kind(e.random.IntN(int(ir.Publish)))}); op.Kind {
	case ir.Input, ir.Committed:
		e.input(op.Kind)
	case ir.Output:
		e.emit(ir.Op{Kind: op.Kind, Name: e.name()}, e.pick())
	case ir.Publish:
		e.emit(ir.Op{Kind: op.Kind, Name: e.name(), Rows: e.side}, e.pick())
	case ir.Const:
		e.emit(ir.Op{Kind: op.Kind, Consts: e.numbers(ir.Type{Len: oneOf(e, 1, n)}), Type: ir.Type{Len: n}})
	case ir.Add, ir.Sub, ir.Mul:
		e.emit(op, e.pick(), e.pick())
	case ir.MatMul:
		e.emit(ir.Op{Kind: op.Kind, Rows: e.side}, e.pick(), e.pick())
	case ir.Select:
		e.emit(op, e.bit(), e.pick(), e.pick())
	case ir.View, ir.Fold:
		e.emit(ir.Op{Kind: op.Kind, Layout: e.layout(n), Type: ir.Type{Len: n}}, e.pick())
	case ir.Concat:
		joined := e.emit(ir.Op{Kind: op.Kind, Rows: oneOf(e, 1, e.side, n)}, e.pick(), e.pick(), e.pick())
		e.emit(ir.Op{Kind: ir.View, Layout: e.layout(3 * n)}, joined)
	case ir.Slice:
		op.Shift, op.Width = oneOf(e, 0, oneOf(e, edgeBits...)), oneOf(e, 0, oneOf(e, edgeBits...))
		e.emit(op, e.pick())
	case ir.Divide:
		e.emit(ir.Op{Kind: op.Kind, Shift: oneOf(e, 0, 0, 1, oneOf(e, edgeBits...))}, e.pick(), e.positive())
	case ir.Gap:
		e.emit(ir.Op{Kind: op.Kind, Rows: oneOf(e, 1, e.side)}, e.pick())
	case ir.Lookup:
		e.emit(ir.Op{Kind: op.Kind, Consts: e.numbers(ir.Type{Len: 4})}, e.bit(), e.bit())
	case ir.Poseidon:
		e.emit(ir.Op{Kind: op.Kind, Consts: field.Ints(3)}, e.pick())
	case ir.Range, ir.AssertZero, ir.Invert:
		e.requirement(op.Kind)
	default:
		e.emit(op, e.pick())
	}
}

// requirement mostly holds, so that most runs reach their end.
func (e *Edges) requirement(kind ir.Kind) {
	op, v := ir.Op{Kind: kind, Name: e.name(), Type: e.interval()}, e.pick()
	switch {
	case e.random.IntN(12) == 0:
	case kind == ir.Range:
		op.Type = e.builder.Type(v)
	case kind == ir.AssertZero:
		v = e.emit(ir.Op{Kind: ir.Sub}, v, v)
	default:
		v = e.positive()
	}
	e.emit(op, v)
}
