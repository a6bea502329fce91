package determine

import (
	"slices"

	"github.com/zkuc/zkuc/ir"
)

// cell is one element of an IR value.
type cell struct {
	value ir.Value
	index int
}

// marks holds something for each cell. A value has no slice until one of its cells is marked.
type marks[T comparable] struct {
	ops     []ir.Op
	byValue [][]T
}

func newMarks[T comparable](ops []ir.Op) marks[T] { return marks[T]{ops, make([][]T, len(ops))} }

func (m marks[T]) touches(v ir.Value) bool { return m.byValue[v] != nil }

func (m marks[T]) at(c cell) (mark T) {
	if m.touches(c.value) {
		mark = m.byValue[c.value][c.index]
	}
	return mark
}

// set ignores the zero mark, and never replaces an earlier one.
func (m marks[T]) set(c cell, mark T) {
	var none T
	if mark == none || m.at(c) != none {
		return
	}
	if !m.touches(c.value) {
		m.byValue[c.value] = make([]T, m.ops[c.value].Type.Len)
	}
	m.byValue[c.value][c.index] = mark
}

// forward passes the marks of an operation's operands to the cells that depend on them, but for
// those that block refuses.
func (m marks[T]) forward(v ir.Value, block func(cell) bool) {
	if !slices.ContainsFunc(m.ops[v].Args, m.touches) {
		return
	}
	eachGroup(m.ops, v, func(operands, results []cell) {
		var none, mark T
		for i := 0; i < len(operands) && mark == none; i++ {
			mark = m.at(operands[i])
		}
		for _, result := range results {
			if mark != none && !block(result) {
				m.set(result, mark)
			}
		}
	})
}

// backward passes the marks of an operation's cells to the cells that they depend on.
func (m marks[T]) backward(v ir.Value) {
	if !m.touches(v) {
		return
	}
	eachGroup(m.ops, v, func(operands, results []cell) {
		var none, mark T
		for i := 0; i < len(results) && mark == none; i++ {
			mark = m.at(results[i])
		}
		for _, operand := range operands {
			m.set(operand, mark)
		}
	})
}

// eachGroup lists an operation's dependencies: in a group, every result depends on every operand.
func eachGroup(ops []ir.Op, v ir.Value, visit func(operands, results []cell)) {
	op := &ops[v]
	length := func(arg int) int { return ops[op.Args[arg]].Type.Len }
	switch op.Kind {
	case ir.View:
		for i, position := range op.Layout.Positions() {
			visit([]cell{{op.Args[0], position}}, []cell{{v, i}})
		}
	case ir.Fold:
		for i, position := range op.Layout.Positions() {
			visit([]cell{{op.Args[0], i}}, []cell{{v, position}})
		}
	case ir.Concat:
		next := 0
		for row := range op.Rows {
			for arg, part := range op.Args {
				width := length(arg) / op.Rows
				for _, operand := range strided(part, row*width, width, 1) {
					visit([]cell{operand}, []cell{{v, next}})
					next++
				}
			}
		}
	case ir.MatMul:
		inner, columns := length(0)/op.Rows, op.Type.Len/op.Rows
		for row := range op.Rows {
			visit(strided(op.Args[0], row*inner, inner, 1), strided(v, row*columns, columns, 1))
		}
		for column := range columns {
			visit(strided(op.Args[1], column, inner, columns), strided(v, column, op.Rows, columns))
		}
	case ir.Gap:
		width := op.Type.Len / op.Rows
		for row := range op.Rows {
			visit(strided(op.Args[0], row*width, width, 1), strided(v, row*width, width, 1))
		}
	case ir.Poseidon:
		visit(strided(op.Args[0], 0, length(0), 1), []cell{{v, 0}})
	case ir.Halves:
		for i := range length(0) {
			visit([]cell{{op.Args[0], i}}, strided(v, 2*i, 2, 1))
		}
	default:
		operands := make([]cell, len(op.Args))
		for i := range op.Type.Len {
			for arg, operand := range op.Args {
				operands[arg] = cell{operand, i}
			}
			visit(operands, []cell{{v, i}})
		}
	}
}

func strided(v ir.Value, first, count, stride int) []cell {
	cells := make([]cell, count)
	for i := range cells {
		cells[i] = cell{v, first + i*stride}
	}
	return cells
}
