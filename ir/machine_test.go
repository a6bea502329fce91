package ir_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

// narrowed is the form that a machine must give.
func narrowed(elements []ir.Element) ir.Vector {
	var small []int64
	for _, e := range elements {
		v := field.Signed(e)
		if !v.IsInt64() {
			return ir.Vector{Wide: elements}
		}
		small = append(small, v.Int64())
	}
	return ir.Vector{Small: small}
}

func same(a, b ir.Vector) bool { return slices.Equal(a.Small, b.Small) && slices.Equal(a.Wide, b.Wide) }

// agree runs the machine and the interpreter, compares every value and error, and reports whether they succeeded.
func agree(t *testing.T, c *ir.Circuit, m *ir.Machine, given map[string]ir.Vector) bool {
	t.Helper()
	inputs := ir.Inputs{}
	for name, v := range given {
		inputs[name] = v.Clone().Elements()
	}
	w, want := c.Run(inputs)
	got := m.Run(given)
	if fmt.Sprint(got) != fmt.Sprint(want) || errors.Is(got, ir.ErrUnsatisfied) != errors.Is(want, ir.ErrUnsatisfied) {
		t.Fatalf("%s: the machine says %v, and the interpreter %v", c.Name(), got, want)
	}
	for name, v := range given {
		if !slices.Equal(v.Elements(), inputs[name]) {
			t.Fatalf("%s: the run changed input %s", c.Name(), name)
		}
	}
	if want != nil {
		return false
	}
	for v, op := range c.Ops() {
		if got, want := m.Value(ir.Value(v)), narrowed(w.Value(ir.Value(v))); !same(got, want) {
			t.Fatalf("%s: %%%d = %s %v is %v, not %v", c.Name(), v, op.Kind, op.Args, got, want)
		}
	}
	return true
}

// agreeOnEdges uses one machine for several runs, so that its values change form, and returns how many succeeded.
func agreeOnEdges(t *testing.T, edges *irtest.Edges, runs int) (successes int) {
	t.Helper()
	c := edges.Circuit
	m := c.NewMachine()
	carry := slices.IndexFunc(c.Ops(), func(op ir.Op) bool { return op.Kind == ir.Carry })
	var carried ir.Vector
	for run := range runs {
		given := map[string]ir.Vector{}
		for name, elements := range edges.Inputs() {
			given[name] = narrowed(elements)
			if run%3 == 0 {
				given[name] = ir.Vector{Wide: elements}
			}
		}
		if carried.Len() > 0 && run%4 != 0 {
			given[c.Ops()[c.Ops()[carry].Args[0]].Name] = carried
		}
		if !agree(t, c, m, given) {
			continue
		}
		successes++
		if carry >= 0 {
			carried = m.Value(ir.Value(carry))
		}
	}
	return successes
}

func TestMachineEqualsInterpreterAtTheEdges(t *testing.T) {
	const seeds, runs = 300, 8
	successes, kinds := 0, map[ir.Kind]bool{}
	for seed := range uint64(seeds) {
		edges := irtest.NewEdges(seed, 40)
		successes += agreeOnEdges(t, edges, runs)
		for _, op := range edges.Circuit.Ops() {
			kinds[op.Kind] = true
		}
	}
	if len(kinds) != int(ir.Carry) {
		t.Errorf("the circuits use %d of %d operations", len(kinds), ir.Carry)
	}
	if successes < seeds*runs/3 || successes > seeds*runs*19/20 {
		t.Errorf("%d of %d runs succeeded, so values or errors were hardly compared", successes, seeds*runs)
	}
}

// Random circuits seldom put the extreme values into each operation, so this does it for every pair of sizes.
func TestMachineAtEachOverflow(t *testing.T) {
	b := ir.NewBuilder("overflows")
	emit := func(op ir.Op, args ...ir.Value) ir.Value {
		op.Args = args
		return testkit.Must(b.Emit(op))
	}
	wide := ir.Type{Len: 6, Lo: new(big.Int).Neg(field.Pow2(100)), Hi: field.Pow2(100)}
	x, y := emit(ir.Op{Kind: ir.Input, Name: "x", Type: wide}), emit(ir.Op{Kind: ir.Input, Name: "y", Type: wide})
	for _, kind := range []ir.Kind{ir.Add, ir.Sub, ir.Mul} {
		emit(ir.Op{Kind: kind}, x, y)
	}
	for _, rows := range []int{1, 2, 3} {
		emit(ir.Op{Kind: ir.MatMul, Rows: rows}, x, y)
	}
	joined := emit(ir.Op{Kind: ir.Concat, Rows: 1}, x, y)
	emit(ir.Op{Kind: ir.Gap, Rows: 1}, joined)
	for _, dims := range [][]ir.Dim{{{Size: 12}}, {{Size: 3, Stride: 1}, {Size: 4, Stride: 3}}} {
		emit(ir.Op{Kind: ir.Fold, Layout: ir.Layout{Dims: dims}, Type: ir.Type{Len: 12}}, joined)
	}
	one := emit(ir.Op{Kind: ir.Const, Consts: field.Ints(1), Type: wide})
	emit(ir.Op{Kind: ir.Divide}, x, emit(ir.Op{Kind: ir.Add}, one, emit(ir.Op{Kind: ir.Slice, Width: 62}, y)))
	// Its interval fits in 64 bits, and its sum need not.
	top := ir.Type{Len: 6, Lo: big.NewInt(0), Hi: big.NewInt(math.MaxInt64)}
	emit(ir.Op{Kind: ir.Carry, Steps: 1}, emit(ir.Op{Kind: ir.Carried, Name: "z", Type: top, Rows: 1, Basis: "b"}), one)

	largest := ir.Vector{Small: slices.Repeat([]int64{math.MaxInt64}, 6)}
	var ends []ir.Vector
	for _, n := range []int{0, 1, 2, 29, 30, 31, 32, 52, 53, 54, 59, 60, 61, 62, 63} {
		for _, v := range []int64{-1 << n, ^(-1 << n), -1 << n / 3} {
			ends = append(ends, ir.Vector{Small: slices.Repeat([]int64{v}, 6)})
		}
	}
	c := b.Circuit()
	m := c.NewMachine()
	for _, x := range ends {
		for _, y := range ends {
			if !agree(t, c, m, map[string]ir.Vector{"x": x, "y": y, "z": largest}) {
				t.Fatal("the inputs were refused")
			}
		}
	}
}

func FuzzMachine(f *testing.F) {
	f.Add(uint64(1000), uint8(20))
	f.Add(uint64(1001), uint8(120))
	f.Fuzz(func(t *testing.T, seed uint64, size uint8) { agreeOnEdges(t, irtest.NewEdges(seed, int(size)), 6) })
}
