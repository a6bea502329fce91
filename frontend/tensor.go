package frontend

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/ir"
)

// Tensor is an array of fixed-point numbers in a circuit, stored row by row. Operations return
// new tensors. Element-wise ones broadcast as NumPy does.
type Tensor struct {
	b     *Builder
	value ir.Value
	shape []int
	scale int
	node  *node
	name  string // for error messages only
}

func size(shape []int) int {
	n := 1
	for _, d := range shape {
		n *= d
	}
	return n
}

// Builder returns the builder that made t. After a mistake that may be nil, whose methods do nothing.
func (t Tensor) Builder() *Builder { return t.b }

// failedRank is the most dimensions that an operation takes.
const failedRank = 8

// Shape returns the dimensions. A single number has none. A tensor that a mistake left unset has
// eight of size 1, so that code which indexes them runs on to [Builder.Compile] and its error.
func (t Tensor) Shape() []int {
	if t.b == nil {
		return slices.Repeat([]int{1}, failedRank)
	}
	return slices.Clone(t.shape)
}

// Named returns t with a phrase, such as "the keys", by which error messages call it. The name
// lasts through [Tensor.Reshape] and [Tensor.T], and is no part of the circuit.
func (t Tensor) Named(name string) Tensor {
	t.name = name
	return t
}

// described is t's shape, with its name if it has one.
func (t Tensor) described() string {
	if t.name == "" {
		return fmt.Sprint(t.shape)
	}
	return fmt.Sprintf("%v (%s)", t.shape, t.name)
}

// Len is the number of elements.
func (t Tensor) Len() int { return size(t.shape) }

// Format returns t's scale and the bounds that the compiler has proven.
func (t Tensor) Format() Format {
	if !t.b.usable() {
		return Format{}
	}
	bounds := t.bounds()
	return Format{lo: bounds.Lo, hi: bounds.Hi, scale: t.scale, isField: bounds.IsField()}
}

func (t Tensor) bounds() ir.Type { return t.b.ir.Type(t.value) }

// magnitude is the bit length of t's integers without their sign, and 0 for field elements.
func (t Tensor) magnitude() int {
	if !t.b.usable() || t.bounds().IsField() {
		return 0
	}
	return t.bounds().Magnitude()
}

// Reshape keeps the elements in order. One dimension may be -1, and is then worked out.
func (t Tensor) Reshape(shape ...int) Tensor {
	if !t.b.usable() {
		return Tensor{}
	}
	shape = slices.Clone(shape)
	if free := slices.Index(shape, -1); free >= 0 && size(shape) < 0 {
		shape[free] = t.Len() / -size(shape)
	}
	if !t.b.validShape(shape) || size(shape) != t.Len() {
		return t.b.fail("the shape %s cannot become %v", t.described(), shape)
	}
	out := t
	out.shape = shape
	return out.derive(func(g Tensor, _ int) Tensor { return g.Reshape(t.shape...) }, t)
}

// dims is the layout that visits a tensor of this shape in order.
func dims(shape []int) []ir.Dim {
	out, stride := make([]ir.Dim, len(shape)), 1
	for i, d := range slices.Backward(shape) {
		out[i] = ir.Dim{Size: d, Stride: stride}
		stride *= d
	}
	return out
}

// view and fold are each other's gradient.
func (t Tensor) view(layout ir.Layout) Tensor {
	shape := make([]int, len(layout.Dims))
	for i, d := range layout.Dims {
		shape[i] = d.Size
	}
	out := t.b.emit(ir.Op{Kind: ir.View, Layout: layout}, shape, t.scale, t)
	return out.derive(func(g Tensor, _ int) Tensor { return g.fold(layout, t.shape) }, t)
}

func (t Tensor) fold(layout ir.Layout, shape []int) Tensor {
	out := t.b.emit(ir.Op{Kind: ir.Fold, Layout: layout, Type: ir.Type{Len: size(shape)}}, shape, t.scale, t)
	return out.derive(func(g Tensor, _ int) Tensor { return g.view(layout).Reshape(t.shape...) }, t)
}

// axis resolves a negative axis, which counts from the last.
func (t Tensor) axis(axis int) (int, bool) {
	if axis < -len(t.shape) || axis >= len(t.shape) {
		t.b.fail("the shape %s has no axis %d", t.described(), axis)
		return 0, false
	}
	return (axis + len(t.shape)) % len(t.shape), t.b.usable()
}

// Slice keeps positions [from, to) along an axis. Axis -1 is the last.
func (t Tensor) Slice(axis, from, to int) Tensor {
	axis, ok := t.axis(axis)
	if !ok || from < 0 || to <= from || to > t.shape[axis] {
		return t.b.fail("the shape %s has no positions [%d, %d) on axis %d", t.described(), from, to, axis)
	}
	layout := ir.Layout{Dims: dims(t.shape)}
	layout.Offset, layout.Dims[axis].Size = from*layout.Dims[axis].Stride, to-from
	return t.view(layout)
}

// T transposes a matrix.
func (t Tensor) T() Tensor {
	if len(t.shape) != 2 {
		return t.b.fail("only a matrix can be transposed, not the shape %s", t.described())
	}
	if t.b.roundsSignals() && t.node.transposed != nil {
		// A back end leaves carried weights uncommitted only if it sees them, or one transpose of them.
		return t.node.transposed.Named(t.name)
	}
	d := dims(t.shape)
	out := t.view(ir.Layout{Dims: []ir.Dim{d[1], d[0]}}).Named(t.name)
	if out.node != nil {
		out.node.transposed = &t
	}
	return out
}

// Broadcast repeats t along its axes of size 1, and along new leading axes.
func (t Tensor) Broadcast(shape ...int) Tensor {
	if slices.Equal(shape, t.shape) {
		return t
	}
	extra := len(shape) - len(t.shape)
	if extra < 0 {
		return t.b.fail("the shape %s cannot be broadcast to %v", t.described(), shape)
	}
	own, layout := dims(t.shape), ir.Layout{Dims: make([]ir.Dim, len(shape))}
	for i, d := range shape {
		layout.Dims[i].Size = d
		if i < extra || t.shape[i-extra] == 1 {
			continue
		}
		if t.shape[i-extra] != d {
			return t.b.fail("the shape %s cannot be broadcast to %v", t.described(), shape)
		}
		layout.Dims[i].Stride = own[i-extra].Stride
	}
	return t.view(layout)
}

// broadcast brings tensors to one shape.
func broadcast(tensors ...Tensor) []Tensor {
	var shape []int
	for _, t := range tensors {
		tensors[0].b.usable(t)
		for len(shape) < len(t.shape) {
			shape = append([]int{1}, shape...)
		}
		for i, d := range t.shape {
			at := len(shape) - len(t.shape) + i
			shape[at] = max(shape[at], d)
		}
	}
	out := make([]Tensor, len(tensors))
	for i, t := range tensors {
		out[i] = t.Broadcast(shape...)
	}
	return out
}

// Sum adds along an axis, which keeps a size of 1.
func (t Tensor) Sum(axis int) Tensor {
	axis, ok := t.axis(axis)
	if !ok {
		return Tensor{}
	}
	shape := t.Shape()
	shape[axis] = 1
	layout := ir.Layout{Dims: dims(shape)}
	layout.Dims[axis] = ir.Dim{Size: t.shape[axis]}
	return t.fold(layout, shape)
}

// Concat joins tensors along an axis. Their other dimensions must agree.
func Concat(axis int, tensors ...Tensor) Tensor {
	if len(tensors) == 0 {
		return Tensor{}
	}
	first := tensors[0]
	axis, ok := first.axis(axis)
	if !ok || !first.b.usable(tensors...) {
		return Tensor{}
	}
	shape, starts := first.Shape(), []int{0}
	for i, t := range tensors {
		if len(t.shape) != len(shape) || !slices.Equal(t.shape[:axis], shape[:axis]) || !slices.Equal(t.shape[axis+1:], shape[axis+1:]) {
			return t.b.fail("the shapes %s and %s cannot be joined on axis %d", first.described(), t.described(), axis)
		}
		starts = append(starts, starts[i]+t.shape[axis])
	}
	shape[axis] = starts[len(tensors)]
	parts := align(tensors...)
	out := first.b.emit(ir.Op{Kind: ir.Concat, Rows: size(shape[:axis])}, shape, parts[0].scale, parts...)
	return out.derive(func(g Tensor, i int) Tensor { return g.Slice(axis, starts[i], starts[i+1]) }, parts...)
}
