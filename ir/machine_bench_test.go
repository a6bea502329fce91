package ir_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

const batch, pixels, units, classes = 32, 784, 32, 10

// network has the shape and the sizes of a training step, on generated values. It learns nothing.
type network struct {
	builder *ir.Builder
	random  *rand.Rand
	inputs  map[string]ir.Vector
}

func (n *network) emit(op ir.Op, args ...ir.Value) ir.Value {
	op.Args = args
	return testkit.Must(n.builder.Emit(op))
}

// input is proven to have more bits than it uses.
func (n *network) input(kind ir.Kind, name string, length, used, proven int) ir.Value {
	values := make([]int64, length)
	for i := range values {
		values[i] = n.random.Int64N(2<<used) - 1<<used
	}
	n.inputs[name] = ir.Vector{Small: values}
	t := ir.Type{Len: length, Lo: new(big.Int).Neg(field.Pow2(proven)), Hi: field.Pow2(proven)}
	return n.emit(ir.Op{Kind: kind, Name: name, Type: t, Rows: 1, Basis: "the test"})
}

func (n *network) view(v ir.Value, rows, columns ir.Dim) ir.Value {
	return n.emit(ir.Op{Kind: ir.View, Layout: ir.Layout{Dims: []ir.Dim{rows, columns}}}, v)
}

func (n *network) transposed(v ir.Value, rows, columns int) ir.Value {
	return n.view(v, ir.Dim{Size: columns, Stride: 1}, ir.Dim{Size: rows, Stride: columns})
}

func (n *network) product(rows int, a, b ir.Value) ir.Value {
	return n.emit(ir.Op{Kind: ir.MatMul, Rows: rows}, a, b)
}

func (n *network) slice(v ir.Value, shift, width int) ir.Value {
	return n.emit(ir.Op{Kind: ir.Slice, Shift: shift, Width: width}, v)
}

// activation squares its operand, which passes 64 bits, and divides that back to 20.
func (n *network) activation(v ir.Value) ir.Value {
	square := n.emit(ir.Op{Kind: ir.Mul}, v, v)
	three := n.emit(ir.Op{Kind: ir.Const, Consts: field.Ints(3), Type: n.builder.Type(v)})
	third := n.slice(n.emit(ir.Op{Kind: ir.Divide, Shift: 40}, square, three), 0, 20)
	gap := n.slice(n.emit(ir.Op{Kind: ir.Gap, Rows: batch}, v), 20, 20)
	return n.emit(ir.Op{Kind: ir.Select}, n.slice(v, 62, 1), third, gap)
}

func newNetwork(weightBits int) (*ir.Circuit, map[string]ir.Vector) {
	n := &network{builder: ir.NewBuilder("network"), random: rand.New(rand.NewPCG(1, 2)), inputs: map[string]ir.Vector{}}
	rows := n.input(ir.Committed, "rows", batch*(pixels+classes), 8, 8)
	first := n.input(ir.Carried, "first", units*pixels, weightBits, 70)
	second := n.input(ir.Carried, "second", classes*units, 40, 70)
	x := n.view(rows, ir.Dim{Size: batch, Stride: pixels + classes}, ir.Dim{Size: pixels, Stride: 1})
	hidden := n.activation(n.product(batch, x, n.transposed(first, units, pixels)))
	signal := n.activation(n.slice(n.product(batch, hidden, n.transposed(second, classes, units)), 20, 0))
	hiddenSignal := n.slice(n.product(batch, signal, second), 40, 20)
	n.emit(ir.Op{Kind: ir.Carry, Steps: 64}, first, n.product(units, n.transposed(hiddenSignal, batch, units), x))
	n.emit(ir.Op{Kind: ir.Carry, Steps: 64}, second, n.product(classes, n.transposed(signal, batch, classes), hidden))
	return n.builder.Circuit(), n.inputs
}

func TestMachineRunsANetworkWithoutAllocating(t *testing.T) {
	for _, weightBits := range []int{28, 50} {
		c, inputs := newNetwork(weightBits)
		m := c.NewMachine()
		if !agree(t, c, m, inputs) {
			t.Fatal("the inputs were refused")
		}
		if n := testing.AllocsPerRun(3, func() { testkit.NoError(t, m.Run(inputs)) }); n != 0 {
			t.Errorf("with weights of %d bits, a run allocates %v times", weightBits, n)
		}
	}
}

// floatStep is the first layer's product and update alone, so less than a whole step in float64.
func floatStep(x, weights, signals []float64) {
	for i := range batch {
		row := x[i*pixels:][:pixels]
		for j := range units {
			sum := 0.0
			for k, w := range weights[j*pixels:][:pixels] {
				sum += w * row[k]
			}
			signals[i*units+j] = sum
		}
	}
	for i, signal := range signals {
		row, unit := x[i/units*pixels:][:pixels], weights[i%units*pixels:][:pixels]
		for k, v := range row {
			unit[k] -= signal * v
		}
	}
}

func BenchmarkNetwork(b *testing.B) {
	for name, weightBits := range map[string]int{"machine": 28, "machine with sums past 64 bits": 50} {
		c, inputs := newNetwork(weightBits)
		m := c.NewMachine()
		testkit.NoError(b, m.Run(inputs))
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				testkit.NoError(b, m.Run(inputs))
			}
		})
	}
	b.Run("interpreter", func(b *testing.B) {
		c, vectors := newNetwork(28)
		inputs := ir.Inputs{}
		for name, v := range vectors {
			inputs[name] = v.Elements()
		}
		for b.Loop() {
			testkit.Must(c.Run(inputs))
		}
	})
	b.Run("float64", func(b *testing.B) {
		x, weights, signals := make([]float64, batch*pixels), make([]float64, units*pixels), make([]float64, batch*units)
		for b.Loop() {
			floatStep(x, weights, signals)
		}
	})
}
