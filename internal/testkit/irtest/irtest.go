// Package irtest generates random IR programs, for tests of the compiler.
package irtest

import (
	"fmt"
	"math/big"
	"math/rand/v2"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// length is that of every value but a hash, so that any two fit together: as vectors, or as
// square matrices.
const side, length = 2, 4

type generator struct {
	*rand.Rand
	builder *ir.Builder
	values  []ir.Value
	inputs  ir.Inputs
}

// Program returns a circuit of about that many operations, and inputs that satisfy it.
func Program(seed uint64, size int) (*ir.Circuit, ir.Inputs) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 7)), builder: ir.NewBuilder(fmt.Sprint("random ", seed)), inputs: ir.Inputs{}}
	for i := range 3 {
		g.input(i)
	}
	for range size {
		g.operation()
	}
	for i := range 4 {
		g.emit(ir.Op{Kind: ir.Output, Name: fmt.Sprint("out", i)}, g.values[len(g.values)-1-g.IntN(len(g.values)/2)])
	}
	return g.builder.Circuit(), g.inputs
}

// emit drops an operation that the builder refuses, such as one that could overflow.
func (g *generator) emit(op ir.Op, args ...ir.Value) (ir.Value, bool) {
	op.Args, op.Source = args, ir.Source{Part: "random", File: "random.go", Line: len(g.values) + 1}
	v, err := g.builder.Emit(op)
	if err == nil && op.Kind != ir.Output && op.Kind != ir.AssertZero && g.builder.Type(v).Len == length {
		g.values = append(g.values, v)
	}
	return v, err == nil
}

func (g *generator) input(i int) {
	lo := g.Int64N(1<<g.IntN(20)) * int64(g.IntN(3)-1)
	span := g.Int64N(1 << g.IntN(24))
	name := fmt.Sprint("in", i)
	for range length {
		// The ends of an interval are where mistakes show.
		g.inputs[name] = append(g.inputs[name], field.Int(lo+[]int64{0, span, g.Int64N(span + 1)}[g.IntN(3)]))
	}
	g.emit(ir.Op{Kind: ir.Input, Name: name, Public: i == 0, Type: ir.Type{Len: length, Lo: big.NewInt(lo), Hi: big.NewInt(lo + span)}})
}

func (g *generator) pick() ir.Value { return g.values[g.IntN(len(g.values))] }

func (g *generator) constant(values ...int64) ir.Value {
	v, _ := g.emit(ir.Op{Kind: ir.Const, Consts: field.Ints(values...), Type: ir.Type{Len: length}})
	return v
}

func (g *generator) bit() ir.Value {
	if v, ok := g.emit(ir.Op{Kind: ir.Slice, Shift: g.IntN(6), Width: 1}, g.pick()); ok {
		return v
	}
	v, _ := g.emit(ir.Op{Kind: ir.IsZero}, g.pick())
	return v
}

func (g *generator) positive() ir.Value {
	low, ok := g.emit(ir.Op{Kind: ir.Slice, Width: 1 + g.IntN(9)}, g.pick())
	if !ok {
		low = g.bit()
	}
	v, _ := g.emit(ir.Op{Kind: ir.Add}, low, g.constant(1+g.Int64N(5)))
	return v
}

func (g *generator) layout() ir.Layout {
	return []ir.Layout{
		{Dims: []ir.Dim{{Size: side, Stride: 1}, {Size: side, Stride: side}}},
		{Offset: 1, Dims: []ir.Dim{{Size: side}, {Size: side, Stride: 1}}},
		{Dims: []ir.Dim{{Size: length, Stride: 1}}},
	}[g.IntN(3)]
}

func (g *generator) operation() {
	switch kind := ir.Const + ir.Kind(g.IntN(int(ir.Halves-ir.Const)+1)); kind {
	case ir.Const:
		g.constant([]int64{g.Int64N(3), g.Int64N(200) - 100, -3, 1}[:1+3*g.IntN(2)]...)
	case ir.Add, ir.Sub, ir.Mul, ir.MatMul:
		g.emit(ir.Op{Kind: kind, Rows: map[ir.Kind]int{ir.MatMul: side}[kind]}, g.pick(), g.pick())
	case ir.Select:
		g.emit(ir.Op{Kind: kind}, g.bit(), g.pick(), g.pick())
	case ir.View, ir.Fold:
		g.emit(ir.Op{Kind: kind, Layout: g.layout(), Type: ir.Type{Len: length}}, g.pick())
	case ir.Slice:
		g.emit(ir.Op{Kind: kind, Shift: g.IntN(30), Width: g.IntN(2) * g.IntN(20)}, g.pick())
	case ir.Divide:
		earlier := g.pick()
		if q, ok := g.emit(ir.Op{Kind: kind, Shift: g.IntN(5)}, g.pick(), g.positive()); ok && g.IntN(2) == 0 {
			difference, _ := g.emit(ir.Op{Kind: ir.Sub}, earlier, q)
			g.emit(ir.Op{Kind: ir.Slice, Shift: g.IntN(8)}, difference)
		}
	case ir.Gap:
		g.emit(ir.Op{Kind: kind, Rows: 1 + g.IntN(2)}, g.pick())
	case ir.Lookup:
		g.emit(ir.Op{Kind: kind, Consts: field.Ints(5, -7, g.Int64N(1000), 0)}, g.bit(), g.bit())
	case ir.Invert:
		g.emit(ir.Op{Kind: kind}, g.positive())
	case ir.Range, ir.AssertZero:
		g.requirement(kind)
	case ir.Concat, ir.Poseidon, ir.Halves:
		g.reshaping(kind)
	default:
		g.emit(ir.Op{Kind: kind}, g.pick())
	}
}

// requirement states something that holds for the chosen inputs.
func (g *generator) requirement(kind ir.Kind) {
	v := g.pick()
	if kind == ir.AssertZero {
		if zero, ok := g.emit(ir.Op{Kind: ir.Sub}, v, v); ok {
			g.emit(ir.Op{Kind: kind, Name: "a value equals itself"}, zero)
		}
		return
	}
	w, err := g.builder.Circuit().Run(g.inputs)
	if err != nil {
		panic(err)
	}
	t := ir.Type{Lo: field.Signed(w.Value(v)[0]), Hi: field.Signed(w.Value(v)[0])}
	for _, e := range w.Value(v) {
		if x := field.Signed(e); x.Cmp(t.Lo) < 0 {
			t.Lo = x
		} else if x.Cmp(t.Hi) > 0 {
			t.Hi = x
		}
	}
	t.Hi = new(big.Int).Add(t.Hi, big.NewInt(g.Int64N(2)*g.Int64N(1<<40)))
	g.emit(ir.Op{Kind: kind, Name: "a value is where it is", Type: t}, v)
}

// reshaping views a result of another length as one of the usual length.
func (g *generator) reshaping(kind ir.Kind) {
	op, args, stride := ir.Op{Kind: kind}, []ir.Value{g.pick()}, 2
	switch kind {
	case ir.Concat:
		op.Rows, args = side, append(args, g.pick())
	case ir.Poseidon:
		op.Consts, stride = field.Ints(g.Int64N(2)), 0
	}
	if kind != ir.Concat && g.IntN(3) > 0 {
		return // these two are large
	}
	if v, ok := g.emit(op, args...); ok {
		g.emit(ir.Op{Kind: ir.View, Layout: ir.Layout{Offset: stride / 2 * g.IntN(2), Dims: []ir.Dim{{Size: length, Stride: stride}}}}, v)
	}
}
