package gates

import (
	"errors"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/ir"
)

// Outside is wires that lie under commitments which the verifier holds: those of a Committed input
// or a Publish, and of a Carried input or its Carry where that falls back to wires.
type Outside struct {
	Op    ir.Value
	Wires []Wire
}

// CarriedMatrix is a carried input that has no wires, since only matrix products read and change it.
// Its increment is Left * Right, of Rows x Inner and Inner x Columns.
type CarriedMatrix struct {
	Op ir.Value
	Shape
	Left, Right []Wire
}

// CarriedFactor says that a factor of a product is a carried matrix, or its transpose.
type CarriedFactor struct {
	Op         ir.Value
	Transposed bool
}

// bypass finds the carried inputs that need no wires.
type bypass struct {
	plan *Plan
	// matrix leads from such an input, and from its transposes, to the input.
	matrix map[ir.Value]CarriedFactor
	// increment leads from such an input to the product that is added to it.
	increment map[ir.Value]CarriedFactor
	// silent marks the values that get no wires.
	silent map[ir.Value]bool
}

func findBypass(plan *Plan) *bypass {
	b := &bypass{plan: plan, matrix: map[ir.Value]CarriedFactor{}, increment: map[ir.Value]CarriedFactor{}, silent: map[ir.Value]bool{}}
	readers := make([][]ir.Value, len(plan.ops))
	for v, op := range plan.ops {
		for _, a := range op.Args {
			readers[a] = append(readers[a], ir.Value(v))
		}
	}
	for v, op := range plan.ops {
		if op.Kind == ir.Carry {
			b.try(op.Args[0], ir.Value(v), readers)
		}
	}
	return b
}

func (b *bypass) try(carried, carry ir.Value, readers [][]ir.Value) {
	ops := b.plan.ops
	rows, columns := ops[carried].Rows, ops[carried].Type.Len/ops[carried].Rows
	views := map[ir.Value]CarriedFactor{carried: {Op: carried}}
	for _, reader := range readers[carried] {
		if b.transposes(&ops[reader], rows, columns) {
			views[reader] = CarriedFactor{Op: carried, Transposed: true}
		}
	}
	for view, factor := range views {
		for _, reader := range readers[view] {
			isView := view == carried && views[reader].Transposed
			isOwnCarry := reader == carry && ops[carry].Args[1] != view
			if !isView && !isOwnCarry && !b.readsAsMatrix(&ops[reader], view, factor) {
				return
			}
		}
	}
	increment, chain, ok := b.incrementOf(ops[carry].Args[1], rows, columns, readers)
	if !ok {
		return
	}
	b.increment[carried] = increment
	maps.Copy(b.matrix, views)
	for _, v := range slices.Concat(slices.Collect(maps.Keys(views)), chain) {
		b.silent[v] = true
	}
}

// readsAsMatrix reports whether an operation is a product that takes the value in the matrix's own shape.
func (b *bypass) readsAsMatrix(op *ir.Op, v ir.Value, factor CarriedFactor) bool {
	if op.Kind != ir.MatMul {
		return false
	}
	s := b.plan.Shape(op)
	_, left := b.oriented(factor, s.Rows, s.Inner)
	_, right := b.oriented(factor, s.Inner, s.Columns)
	return (op.Args[0] != v || left) && (op.Args[1] != v || right)
}

// oriented fits a carried matrix to a factor's shape. A vector is its own transpose in memory, so
// the optimiser leaves no view of one.
func (b *bypass) oriented(factor CarriedFactor, rows, columns int) (CarriedFactor, bool) {
	own := b.plan.ops[factor.Op].Rows
	if min(rows, columns) == 1 && (own == rows || own == columns) {
		return CarriedFactor{Op: factor.Op, Transposed: own != rows}, true
	}
	if factor.Transposed {
		return factor, own == columns
	}
	return factor, own == rows
}

// incrementOf accepts a product, or its transpose, that nothing else reads. Its factors must have
// wires, so that a claim on a carried matrix leads to commitments in one step.
func (b *bypass) incrementOf(v ir.Value, rows, columns int, readers [][]ir.Value) (product CarriedFactor, chain []ir.Value, ok bool) {
	ops := b.plan.ops
	product, chain = CarriedFactor{Op: v}, []ir.Value{v}
	if b.transposes(&ops[v], columns, rows) {
		product = CarriedFactor{Op: ops[v].Args[0], Transposed: true}
		chain = append(chain, product.Op)
	}
	op := &ops[product.Op]
	if op.Kind != ir.MatMul || slices.ContainsFunc(chain, func(v ir.Value) bool { return len(readers[v]) != 1 }) {
		return product, nil, false
	}
	isCarried := func(v ir.Value) bool {
		if kind := ops[v].Kind; kind == ir.View || kind == ir.Fold {
			v = ops[v].Args[0]
		}
		return ops[v].Kind == ir.Carried
	}
	if min(rows, columns) == 1 && (op.Rows == rows || op.Rows == columns) {
		product.Transposed = op.Rows != rows
	}
	want := rows
	if product.Transposed {
		want = columns
	}
	return product, chain, op.Rows == want && !slices.ContainsFunc(op.Args, isCarried)
}

// transposes reports whether an operation is the transpose of a matrix of that shape.
func (b *bypass) transposes(op *ir.Op, rows, columns int) bool {
	if op.Kind != ir.View && op.Kind != ir.Fold {
		return false
	}
	// A view of the start of a larger matrix can have the same positions.
	if n := rows * columns; op.Type.Len != n || op.Layout.Len() != n || b.plan.ops[op.Args[0]].Type.Len != n {
		return false
	}
	if op.Kind == ir.Fold { // it says where each element goes, and a view where each comes from
		rows, columns = columns, rows
	}
	for i, position := range op.Layout.Positions() {
		if position != i%rows*columns+i/rows {
			return false
		}
	}
	return true
}

func transposed(wires []Wire, rows int) []Wire {
	columns := len(wires) / rows
	return each(len(wires), func(i int) Wire { return wires[i%rows*columns+i/rows] })
}

// carriedFactors returns which factors of a product are carried matrices, or nil for each that is not.
func (b *bypass) carriedFactors(op *ir.Op) (left, right *CarriedFactor) {
	s := b.plan.Shape(op)
	find := func(v ir.Value, rows, columns int) *CarriedFactor {
		factor, carried := b.matrix[v]
		if !carried {
			return nil
		}
		factor, _ = b.oriented(factor, rows, columns)
		return &factor
	}
	return find(op.Args[0], s.Rows, s.Inner), find(op.Args[1], s.Inner, s.Columns)
}

// outside lowers the operations on committed and carried values. Inputs get no range check.
func (l *lowerer) outside(op *ir.Op, args [][]Wire) []Wire {
	if op.Kind == ir.Carry && l.bypass.silent[op.Args[0]] {
		l.carryMatrix(op.Args[0])
		return nil
	}
	wires := each(op.Type.Len, func(i int) Wire {
		switch op.Kind {
		case ir.Publish:
			return l.copyOf(args[0][i])
		case ir.Carry:
			return l.copyOf(l.add(args[0][i], args[1][i]))
		}
		return l.gate(Gate{Kind: Input, From: int32(i)})
	})
	l.Outside = append(l.Outside, Outside{Op: l.op, Wires: wires})
	return wires
}

func (l *lowerer) carryMatrix(carried ir.Value) {
	increment := l.bypass.increment[carried]
	product := &l.ops[increment.Op]
	s := l.plan.Shape(product)
	m := CarriedMatrix{Op: carried, Shape: s, Left: l.wires[product.Args[0]], Right: l.wires[product.Args[1]]}
	if increment.Transposed {
		m.Rows, m.Columns = s.Columns, s.Rows
		m.Left, m.Right = transposed(m.Right, s.Inner), transposed(m.Left, s.Rows)
	}
	l.Matrices = append(l.Matrices, m)
}

// NativeOptions takes long limbs unless the circuit is too small to repay their table.
func NativeOptions(c *ir.Circuit, bits bool) Options {
	elements := 0
	for _, op := range c.Ops() {
		elements += op.Type.Len
	}
	switch {
	case bits:
		return Options{Native: true}
	case elements < 1<<14, !c.Instanced() && elements < 1<<18:
		return Options{Native: true, TableBits: 8}
	}
	return Options{Native: true, TableBits: 12}
}

// checkShapes holds the bypass to the IR a second time, since a matrix of the wrong shape would have
// its argument read other commitments than its own.
func (c *Circuit) checkShapes() error {
	fits := func(f *CarriedFactor, wires []Wire, rows, columns int) bool {
		if f == nil {
			return len(wires) == rows*columns
		}
		if f.Transposed {
			rows, columns = columns, rows
		}
		op := &c.Source.Ops()[f.Op]
		return op.Rows == rows && op.Type.Len == rows*columns
	}
	all := true
	for _, p := range c.Products {
		all = all && fits(p.CarriedA, p.A, p.Rows, p.Inner) && fits(p.CarriedB, p.B, p.Inner, len(p.C)/p.Rows)
	}
	for _, m := range c.Matrices {
		all = all && fits(&CarriedFactor{Op: m.Op}, nil, m.Rows, m.Columns)
		all = all && fits(nil, m.Left, m.Rows, m.Inner) && fits(nil, m.Right, m.Inner, m.Columns)
	}
	if !all {
		return errors.New("a matrix product was lowered in the wrong shape; please report this fault in zkuc")
	}
	return nil
}
